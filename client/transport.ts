/**
 * Requests to one server, and all the ways in which they fail as `DeweyError`s.
 *
 * TRANSPORT-1: a write that fails with any code but `COMMIT_UNKNOWN` has changed nothing. So its signal does not cut the
 *              connection: the server is asked to stop, and its answer tells whether that was in time.
 */
import { HEADER } from '../api/wire/headers.ts';
import { aborted, DeweyError, messageOf, throwIfAborted } from '../base/errors.ts';
import { onAbort, pause } from '../base/signals.ts';
import { type Answer, answerOf, bytesOf } from './answer.ts';
import { clientClosed, isUnsent, refusalOf, Unanswered } from './failures.ts';
import type { Shared } from './shared.ts';

const STOP_RETRY_MS = 50;
/** After that long without an answer to a write that was called off, its connection is cut. */
const STOP_WAIT_MS = 10_000;

export interface Request {
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Percent-encoded. */
  readonly path: string;
  readonly parameters?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly json?: unknown;
  readonly upload?: Upload;
  readonly signal?: AbortSignal | undefined;
  /** It may change something. */
  readonly writes?: boolean;
  readonly idempotencyKey?: string | undefined;
  /** It changes nothing, but only the primary can answer it. */
  readonly needsPrimary?: boolean;
  /** Makes the request anew, if its upload is a stream that can be read once more. */
  readonly again?: (() => Promise<Request>) | undefined;
  /** It asks about the server, and tells nothing of what the client has read. */
  readonly isProbe?: boolean;
  /** It belongs to the ending of a transaction, which goes on while the client closes. */
  readonly outlastsClose?: boolean;
}

export interface Upload {
  readonly body: Uint8Array | ReadableStream<Uint8Array>;
  /** Until it has all been sent, the server cannot have stored it. */
  readonly isSent: boolean;
  /** Why its source could not be read. */
  readonly failure: unknown;
}

export class Transport {
  /** With no slash at its end. */
  readonly url: string;
  /** The watchdog counts them, and each answer starts the count again. */
  silentTicks = 0;
  readonly #headers: Readonly<Record<string, string>>;
  readonly #shared: Shared;
  /** Of the requests whose answers have not ended, apart from probes. */
  readonly #awaited = new Set<AbortController>();

  constructor(url: string, token: string | undefined, shared: Shared) {
    this.url = url;
    this.#headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
    this.#shared = shared;
  }

  get isAwaited(): boolean {
    return this.#awaited.size > 0;
  }

  /** Cuts its requests, which fail as if the connection had broken. */
  abandon(reason: Error): void {
    for (const controller of this.#awaited) controller.abort(reason);
    this.#awaited.clear();
  }

  async json<Result>(request: Request): Promise<Result> {
    const reading = this.#json(request);
    if (request.writes) this.#shared.writes.add(reading);
    return (await reading.finally(() => this.#shared.writes.delete(reading))) as Result;
  }

  async open(request: Request): Promise<Answer> {
    const { signal, writes, outlastsClose } = request;
    if (!outlastsClose) this.#shared.checkOpen();
    if (writes && this.#shared.openings.size > 0) await Promise.allSettled(this.#shared.openings);
    throwIfAborted(signal);
    const controller = new AbortController();
    const cut = (): void => controller.abort();
    const id = writes && signal ? crypto.randomUUID() : undefined;
    const stop = id === undefined ? cut : () => void this.#stop(id, controller);
    // Closing waits for a write, unless that is still reading its source.
    const cutUnlessSent = (): unknown => outlastsClose || (writes && request.upload?.isSent !== false) || cut();
    const subscriptions = [onAbort(signal, stop), onAbort(this.#shared.closed, cutUnlessSent)];
    const close = (): void => {
      for (const unsubscribe of subscriptions) unsubscribe?.();
      this.#awaited.delete(controller);
      cut();
    };
    if (!request.isProbe) {
      this.#awaited.add(controller);
      this.#shared.onRequest?.();
    }
    const failure = (error: unknown): unknown => this.#failure(error, request);
    try {
      const response = await this.#send(request, id, controller.signal);
      this.silentTicks = 0;
      if (!response.ok) throw await refusalOf(response);
      if (!request.isProbe) this.#note(response.headers);
      return answerOf(response, controller.signal, failure, close);
    } catch (error) {
      const thrown = failure(error);
      close();
      throw thrown;
    }
  }

  #note(headers: Headers): void {
    this.#shared.heard(Number(headers.get(HEADER.sequence)));
    this.#shared.isStale = headers.has(HEADER.stale);
  }

  async #json(request: Request): Promise<unknown> {
    const text = (await bytesOf(await this.open(request))).toString();
    try {
      const value = JSON.parse(text);
      if (!request.isProbe) this.#shared.heard(value.sequence);
      return value;
    } catch {
      throw this.#failure(new Error('its answer is not that of a deweydb server'), request);
    }
  }

  #send(
    { method, path, parameters, headers, json, upload, idempotencyKey }: Request,
    id: string | undefined,
    signal: AbortSignal,
  ): Promise<Response> {
    const given = Object.entries(parameters ?? {}).filter(([, value]) => value !== undefined);
    const search = given.length === 0 ? '' : `?${new URLSearchParams(given as [string, string][])}`;
    const all = { ...this.#headers, ...headers };
    if (json !== undefined) all['content-type'] = 'application/json';
    if (idempotencyKey !== undefined) all[HEADER.idempotencyKey] = encodeURIComponent(idempotencyKey);
    if (id !== undefined) all['request-id'] = id;
    const body = json === undefined ? upload?.body : JSON.stringify(json);
    const send = this.#shared.fetch;
    // Were redirects followed, fetch would keep all of an upload in memory in order to send it again.
    return send(this.url + path + search, {
      method,
      headers: all,
      body,
      signal,
      redirect: 'error',
      window: null,
      duplex: 'half',
    });
  }

  /** TRANSPORT-1. It asks until the write has ended, since it may overtake that. */
  async #stop(id: string, write: AbortController): Promise<void> {
    const timer = setTimeout(() => write.abort(), STOP_WAIT_MS);
    while (!write.signal.aborted) {
      const asked = this.#send({ method: 'DELETE', path: `/requests/${id}` }, undefined, write.signal);
      await asked.then((response) => response.arrayBuffer()).catch(() => {});
      await pause(STOP_RETRY_MS, write.signal);
    }
    clearTimeout(timer);
  }

  #failure(error: unknown, { signal, writes, upload }: Request): unknown {
    if (upload?.failure !== undefined) return upload.failure;
    if (error instanceof DeweyError) return error.code === 'ABORTED' && signal?.aborted ? aborted(signal) : error;
    const cause = (error as Error).cause ?? error;
    const why = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
    if (writes && upload?.isSent !== false && !isUnsent(cause)) {
      const message = `No answer came from ${this.url} (${why}), so the change may or may not have been made. Read to find out.`;
      return new DeweyError('COMMIT_UNKNOWN', message, { cause });
    }
    if (signal?.aborted) return aborted(signal);
    if (this.#shared.closed.aborted) return clientClosed();
    return new Unanswered('IO', `Could not get an answer from ${this.url}: ${why}. Check that the server is up.`, {
      cause,
    });
  }
}
