import { onAbort } from '../base/signals.ts';

/** An answer whose headers have come. Its body is read once, or else it is closed. */
export interface Answer {
  readonly headers: Headers;
  chunks(): AsyncGenerator<Uint8Array>;
  close(): void;
}

/** `failure` says what a fault in reading means, and `close` fires `signal`. */
export function answerOf(
  response: Response,
  signal: AbortSignal,
  failure: (error: unknown) => unknown,
  close: () => void,
): Answer {
  const read = bodyReader(response, signal);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      for (let chunk = await read(); chunk !== undefined; chunk = await read()) yield chunk;
    } catch (error) {
      throw failure(error);
    } finally {
      close();
    }
  }
  return { headers: response.headers, chunks, close };
}

export async function bytesOf(answer: Answer): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of answer.chunks()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/**
 * Gives the next chunk, or `undefined` at the end. With `redirect: 'error'`, fetch forgets its signal at the first garbage
 * collection after the headers (https://github.com/nodejs/undici/issues/4627), so the body is cancelled from here.
 */
function bodyReader({ body }: Response, signal: AbortSignal): () => Promise<Uint8Array | undefined> {
  const reader = body?.getReader();
  onAbort(signal, () => void reader?.cancel().catch(() => {}));
  return async () => {
    const step = await reader?.read();
    // A body that is cancelled seems to have come to its end.
    signal.throwIfAborted();
    return step?.value;
  };
}
