import type { OutgoingHttpHeaders } from 'node:http';
import { throwIfAborted } from '../base/errors.ts';
import type { Call } from './call.ts';
import { problemOf } from './problems.ts';

/** An answer is written in pieces of at most this, so that a slow reader can be told from one that has stopped. */
const WRITE_BYTES = 256 * 1024;
/** Short pieces of text are gathered up to this, or until the next keeps us waiting. */
export const GATHER_LENGTH = 32 * 1024;

export type Pieces = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** Writes one answer past fastify, straight to its connection. `Call.stream` says how it fails. */
export class AnswerWriter {
  readonly #call: Call;
  #gathered = '';
  #flusher: NodeJS.Immediate | undefined;

  constructor(call: Call) {
    this.#call = call;
  }

  async send(type: string, pieces: Pieces, trailer: ((error: unknown) => string) | undefined): Promise<void> {
    const call = this.#call;
    const { reply } = call;
    const begin = (): void => {
      if (reply.sent) return;
      reply
        .type(type)
        .hijack()
        .raw.writeHead(reply.statusCode, reply.getHeaders() as OutgoingHttpHeaders);
    };
    try {
      for await (const piece of pieces) {
        begin();
        if (call.request.method === 'HEAD') break;
        await this.#write(piece);
      }
      begin();
      reply.raw.end(this.#takeGathered());
      if (!reply.raw.writableFinished) await call.awaitClient(reply.raw, 'finish');
    } catch (error) {
      if (!reply.sent) throw error;
      if (!call.signal.aborted) call.service.report(error);
      const rest = this.#takeGathered();
      if (trailer === undefined || reply.raw.writableEnded || problemOf(error).status === 408) reply.raw.destroy();
      else await call.awaitClient(reply.raw.end(rest + trailer(error)), 'finish').catch(() => reply.raw.destroy());
    }
  }

  async #write(piece: string | Uint8Array): Promise<void> {
    const call = this.#call;
    const { raw } = call.reply;
    if (raw.writableNeedDrain) await call.awaitClient(raw, 'drain');
    throwIfAborted(call.signal);
    if (typeof piece === 'string') {
      this.#gathered += piece;
      this.#flusher ??= setImmediate(() => raw.write(this.#takeGathered()));
      if (this.#gathered.length < GATHER_LENGTH) return;
    }
    const bytes = typeof piece === 'string' ? Buffer.from(this.#takeGathered()) : piece;
    for (let at = 0; at < bytes.length; at += WRITE_BYTES) {
      if (!raw.write(bytes.subarray(at, at + WRITE_BYTES))) await call.awaitClient(raw, 'drain');
    }
  }

  #takeGathered(): string {
    const text = this.#gathered;
    clearImmediate(this.#flusher);
    this.#flusher = undefined;
    this.#gathered = '';
    return text;
  }
}
