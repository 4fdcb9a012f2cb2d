/** One request, as a route sees it. */

import { isUtf8 } from 'node:buffer';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Database } from '../api/database.ts';
import { aborted, DeweyError, invalidArgument, messageOf, throwIfAborted } from '../base/errors.ts';
import { isPlainObject, wrongArgument } from '../base/options.ts';
import { onAbort, Stopper } from '../base/signals.ts';
import { AnswerWriter, GATHER_LENGTH, type Pieces } from './answer-writer.ts';
import type { ServerLimits } from './options.ts';
import { decoded, type Parameters, parametersOf } from './parameters.ts';
import { pastLimit, Refusal } from './problems.ts';
import type { Route } from './route.ts';
import type { Service } from './service.ts';
import type { Session } from './session.ts';

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const LINES_TYPE = 'application/x-ndjson';

export class Call {
  readonly service: Service;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  /** Fires when the client has gone. */
  readonly gone: AbortSignal;
  /** Fires then too, and when the client calls the request off and waits to hear whether that was in time. */
  signal: AbortSignal;
  /** Those of the query string, in the types that the route declares. */
  readonly parameters: Parameters;
  /** Whether the server and the token allow it. */
  readonly mayWrite: boolean;
  /** The body, if the route declares one. */
  text = '';
  /** The transaction that the request names. */
  session: Session | undefined;
  readonly #route: Route;
  #heldBytes = 0;
  #forgetId: (() => void) | undefined;

  constructor(service: Service, route: Route, reply: FastifyReply, signal: AbortSignal, mayWrite: boolean) {
    this.service = service;
    this.request = reply.request;
    this.reply = reply;
    this.gone = signal;
    this.signal = signal;
    this.parameters = parametersOf(route, reply.request.url);
    this.mayWrite = mayWrite;
    this.#route = route;
  }

  get db(): Database {
    return this.service.db;
  }

  get limits(): ServerLimits {
    return this.service.limits;
  }

  /** What stands for the `*` of the route's path. */
  get name(): string {
    const [path] = this.request.url.split('?', 1);
    return decoded(path.replace(/^https?:\/\/[^/]*/, '')).slice(this.#route.path.length - 1);
  }

  /** The body as a JSON object. No body counts as an empty one. */
  json(): Record<string, unknown> {
    let value: unknown;
    try {
      value = this.text === '' ? {} : JSON.parse(this.text);
    } catch (error) {
      throw invalidArgument(`The body is not JSON: ${messageOf(error)}.`);
    }
    if (!isPlainObject(value)) throw wrongArgument('The body', 'a JSON object', value);
    return value as Record<string, unknown>;
  }

  accepts(type: string): boolean {
    return this.request.headers.accept?.includes(type) ?? false;
  }

  /** Counts memory toward `bufferedBytes`, until the request has been answered. */
  hold(bytes: number): void {
    const { service } = this;
    this.#heldBytes += bytes;
    service.bufferedBytes += bytes;
    if (service.bufferedBytes <= this.limits.bufferedBytes) return;
    throw pastLimit(503, 'the bytes of all bodies and results in memory', this.limits, 'bufferedBytes');
  }

  /** Lets another request stop this one by that id. */
  goBy(id: string): void {
    const { stoppable } = this.service;
    const stopper = new Stopper(this.gone);
    this.signal = stopper.signal;
    stoppable.set(id, stopper);
    this.#forgetId = () => {
      stopper.release();
      stoppable.delete(id);
    };
  }

  release(): void {
    this.#forgetId?.();
    this.session?.leave();
    this.service.bufferedBytes -= this.#heldBytes;
    this.#heldBytes = 0;
  }

  async readBody(): Promise<void> {
    const { headers, raw } = this.request;
    if (headers['content-encoding'] !== undefined) throw unknownCoding();
    const length = Number(headers['content-length']);
    const chunks: Buffer[] = [];
    // A short body comes in one packet with its headers, and has been parsed by then.
    await afterPolling();
    if (length <= this.limits.bodyBytes && raw.readableLength === length) {
      this.hold(length);
      chunks.push(raw.read() ?? Buffer.alloc(0));
    } else {
      for await (const chunk of this.chunks('bodyBytes')) {
        this.hold(chunk.length);
        chunks.push(chunk);
      }
    }
    const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    if (!isUtf8(bytes)) throw new DeweyError('ENCODING', 'The body is not UTF-8. Send it in that encoding.');
    this.text = bytes.toString();
  }

  /** The body as it arrives. Leaving it early does not end the connection, so that the request can be answered. */
  async *chunks(limit: 'bodyBytes' | 'documentBytes'): AsyncGenerator<Buffer> {
    const { raw } = this.request;
    const check = (bytes: number): void => {
      if (bytes > this.limits[limit]) throw pastLimit(413, 'the bytes of this body', this.limits, limit, 'Send less');
    };
    check(Number(raw.headers['content-length']));
    for (let bytes = 0; ; ) {
      const chunk: Buffer | null = raw.read();
      if (chunk !== null) {
        bytes += chunk.length;
        check(bytes);
        yield chunk;
      } else if (raw.complete) return;
      else await this.awaitClient(raw, 'readable');
    }
  }

  /** Counts a further part of an answer that is sent whole, which so far has `bytes` in all. */
  holdResult(partBytes: number, bytes: number): void {
    if (bytes > this.limits.resultBytes) {
      throw pastLimit(422, 'the bytes of a result', this.limits, 'resultBytes', 'Ask for less, stream it with iterate');
    }
    this.hold(partBytes);
  }

  /** Sends a whole answer, whose memory has been counted. */
  send(type: string, body: string | Buffer): Promise<void> | undefined {
    if (body.length <= GATHER_LENGTH) return void this.reply.type(type).send(body);
    this.reply.header('content-length', Buffer.byteLength(body));
    return this.stream(type, [body]);
  }

  /**
   * Sends the answer as fast as the client takes it. A failure before the first piece is answered as any other. A
   * later one is sent as `trailer` makes it, or else breaks the connection, so that a part is never taken for the whole.
   */
  stream(type: string, pieces: Pieces, trailer?: (error: unknown) => string): Promise<void> {
    return new AnswerWriter(this).send(type, pieces, trailer);
  }

  /** Fails if the client goes, or keeps us waiting for `stallMs`. */
  awaitClient(stream: NodeJS.EventEmitter, event: 'readable' | 'drain' | 'finish'): Promise<void> {
    const { signal, limits } = this;
    throwIfAborted(signal);
    return new Promise((resolve, reject) => {
      const settle = (error?: Error): void => {
        clearTimeout(timer);
        unsubscribe?.();
        stream.off(event, proceed);
        if (error === undefined) resolve();
        else reject(error);
      };
      const proceed = (): void => settle();
      const giveUp = (): void =>
        settle(pastLimit(408, 'the milliseconds for which a client stalls', limits, 'stallMs', 'Do not pause'));
      const timer = setTimeout(giveUp, limits.stallMs);
      const unsubscribe = onAbort(signal, () => settle(aborted(signal)));
      stream.on(event, proceed);
    });
  }
}

let polled: Promise<void> | undefined;

/**
 * Requests that came together wait for the same promise, and so go through each later step together. Running all their
 * queries and then all their writes keeps the processor's caches warm.
 */
function afterPolling(): Promise<void> {
  polled ??= new Promise((resolve) => {
    setImmediate(() => {
      polled = undefined;
      resolve();
    });
  });
  return polled;
}

export function unknownCoding(): Refusal {
  return new Refusal(415, 'INVALID_ARGUMENT', 'Only a document may have a Content-Encoding, and only gzip.');
}
