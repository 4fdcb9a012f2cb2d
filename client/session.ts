/**
 * The client's end of one transaction. Its calls are made one at a time, in order.
 *
 * REMOTE-1: the request that began it stays open, so the server rolls it back as soon as this process is gone.
 * REMOTE-2: a change whose answer is lost rolls it back, since nobody knows whether that was made.
 */
import type { WireHandle, WireValue } from '../api/wire/values.ts';
import { aborted, DeweyError, hasCode, invalidArgument, throwIfAborted } from '../base/errors.ts';
import { onAbort } from '../base/signals.ts';
import { CallQueue } from '../txn/call-queue.ts';
import { TRANSACTION_DEFAULTS, type TransactionOptions } from '../txn/settings.ts';
import { type TransactionState, transactionEnded } from '../txn/states.ts';
import type { Answer } from './answer.ts';
import { commitOn } from './commit.ts';
import { isOutage, Unanswered } from './failures.ts';
import { RemoteHandle } from './handle.ts';
import type { Router } from './router.ts';
import { linesOf } from './streams.ts';
import type { Request, Transport } from './transport.ts';
import { decodeResult, encodeInput } from './values.ts';

/** The id is filled in when it is known. */
const CALLS_PATH = '/transactions/ID/calls';

function ignore(): void {}

export class Session {
  state: TransactionState = 'open';
  /** Why it was rolled back, if it was not asked to. */
  failure: DeweyError | undefined;
  readonly id: Promise<string>;
  /** Of the server that has it, once `id` is known. */
  transport: Transport;
  readonly #router: Router;
  readonly #calls: CallQueue;
  readonly #uploads = new Set<Promise<unknown>>();
  readonly #unsubscribe: (() => void) | undefined;
  readonly #onEnd: () => void;
  #attachment: Answer | undefined;
  #ending: Promise<void> | undefined;
  #hasBegun = false;
  #detachment: DeweyError | undefined;

  constructor(router: Router, options: TransactionOptions, retryOf: string | undefined, onEnd: () => void) {
    const { signal, isolation, lockDepth, lockTimeoutMs } = options;
    router.shared.checkOpen();
    throwIfAborted(signal);
    this.#router = router;
    this.transport = router.members.all[0].transport;
    this.#calls = new CallQueue(lockTimeoutMs ?? TRANSACTION_DEFAULTS.lockTimeoutMs);
    this.#unsubscribe = signal && onAbort(signal, () => void this.rollBack(aborted(signal)));
    this.#onEnd = onEnd;
    this.id = this.#begin(encodeInput({ isolation, lockDepth, lockTimeoutMs, retryOf, attached: true }));
    this.id.catch((error: DeweyError) => this.rollBack(error));
  }

  /** In its turn, `send` gets the request with the transaction's id in it. */
  run<Result>(
    request: Request | (() => Promise<Request>),
    send: (request: Request) => Promise<Result>,
  ): Promise<Result> {
    return this.#calls.run(() => this.#attempt(request, send));
  }

  /** For an upload from a stream, which the other calls may be feeding. */
  runBeside(prepare: () => Promise<Request>): Promise<void> {
    const upload = this.#attempt(prepare, (request) => this.transport.json(request));
    this.#uploads.add(upload);
    return this.#calls.runLate(
      upload.finally(() => this.#uploads.delete(upload)),
      ignore,
    );
  }

  /** Calls a method of the transaction, or of the handle with that number. */
  async call<Result>(method: string, values: unknown[] | Promise<unknown[]>, handle?: number): Promise<Result> {
    const request = Array.isArray(values)
      ? this.#callRequest(method, values, handle)
      : async () => this.#callRequest(method, await values, handle);
    if (!Array.isArray(values)) values.catch(ignore);
    return this.run(request, async (ready) =>
      this.decode((await this.transport.json<{ result: WireValue }>(ready)).result),
    );
  }

  decode<Result>(value: WireValue): Result {
    return decodeResult(value, (handle: WireHandle) => new RemoteHandle(this, handle)) as Result;
  }

  savepoint<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    // An upload is stored whenever it ends, so none may cross the edge of a savepoint.
    const mark = async (method: string): Promise<unknown> => {
      await Promise.allSettled(this.#uploads);
      return this.#attempt(this.#callRequest(method, []), (request) => this.transport.json(request));
    };
    return this.#calls.runScope<Result>(async (enter) => {
      await mark('savepoint');
      let result: Result;
      try {
        result = await enter(body);
      } catch (error) {
        await mark('rollbackSavepoint').catch((failure: DeweyError) => this.rollBack(failure));
        throw error;
      }
      await mark('releaseSavepoint').catch((failure: DeweyError) =>
        this.rollBack(failure).then(() => Promise.reject(failure)),
      );
      return result;
    });
  }

  commit(idempotencyKey: string | undefined): Promise<number> {
    if (this.#calls.isInScope)
      return Promise.reject(invalidArgument('A transaction cannot commit inside a savepoint.'));
    const rollBack = (error: unknown): void => void this.rollBack(error instanceof DeweyError ? error : undefined);
    const commit = (): Promise<number> => {
      this.#checkOpen();
      const outcome = this.#commit(this.#router.keyFor(idempotencyKey));
      this.#ending = outcome.then(ignore, ignore);
      return outcome;
    };
    return this.#calls.runLast(commit, rollBack);
  }

  /** It acts at once, and does nothing to a commit that has begun. It never fails, and settles when the locks are free. */
  async rollBack(failure?: DeweyError): Promise<void> {
    if (this.state === 'open') {
      this.failure = failure;
      this.#ending = this.id.then((id) => this.#askToRollBack(id)).then(ignore, () => this.#attachment?.close());
      this.#end('rolled-back');
    }
    return this.#ending;
  }

  finishedError(): DeweyError {
    return this.failure ?? transactionEnded(this.state);
  }

  /** It began, and was lost with its server's place as primary. Another attempt may succeed. */
  get wasInterrupted(): boolean {
    return this.#hasBegun && isOutage(this.failure);
  }

  /** A member that has failed is not waited for. It sees the attachment close. */
  async #askToRollBack(id: string): Promise<void> {
    if (this.#router.failoverMs > 0 && isOutage(this.failure)) this.#attachment?.close();
    else await this.transport.json({ method: 'DELETE', path: `/transactions/${id}`, outlastsClose: true });
  }

  #begin(json: unknown): Promise<string> {
    const request = { method: 'POST', path: '/transactions', json, outlastsClose: true, needsPrimary: true } as const;
    return this.#router.run(request, (transport) => this.#attach(transport, request));
  }

  async #attach(transport: Transport, request: Request): Promise<string> {
    if (this.state !== 'open') throw this.finishedError();
    this.transport = transport;
    this.#attachment = await transport.open(request);
    const lines = linesOf(this.#attachment);
    const { value = '{}' } = await lines.next();
    this.#hasBegun = true;
    const readOn = async (): Promise<void> => {
      while (!(await lines.next()).done);
    };
    readOn().catch((error: unknown) => {
      // REMOTE-1: the server rolls it back, even if it is still the primary.
      if (this.#router.failoverMs === 0 || !isOutage(error)) return;
      this.#detachment = error;
      void this.rollBack(error);
    });
    return JSON.parse(value).id;
  }

  #callRequest(call: string, values: unknown[], handle?: number): Request {
    const given = values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);
    return {
      method: 'POST',
      path: CALLS_PATH,
      json: { call, arguments: encodeInput(given, this), handle },
      writes: true,
    };
  }

  async #attempt<Result>(
    given: Request | (() => Promise<Request>),
    send: (request: Request) => Promise<Result>,
  ): Promise<Result> {
    this.#checkOpen();
    const request = typeof given === 'function' ? await given() : given;
    const id = await this.id;
    this.#checkOpen();
    const { path, parameters } = request;
    const place =
      path === CALLS_PATH ? { path: path.replace('ID', id) } : { parameters: { ...parameters, transaction: id } };
    try {
      return await send({ ...request, ...place });
    } catch (error) {
      if (hasCode(error, 'DEADLOCK') || (isOutage(error) && this.#router.failoverMs > 0)) await this.rollBack(error);
      if (hasCode(error, 'COMMIT_UNKNOWN')) {
        const message = `The connection to ${this.transport.url} was lost, so the transaction was rolled back. Run it again.`;
        await this.rollBack(new Unanswered('IO', message, { cause: error.cause }));
      }
      throw this.state === 'rolled-back' ? this.finishedError() : error;
    }
  }

  async #commit(idempotencyKey: string | undefined): Promise<number> {
    this.state = 'committing';
    try {
      const sequence = await commitOn(this.#router, await this.id, this.transport, idempotencyKey);
      this.#end('committed');
      return sequence;
    } catch (error) {
      this.failure = (hasCode(error, 'ABORTED') && this.#detachment) || (error as DeweyError);
      this.#attachment?.close();
      this.#end('rolled-back');
      throw this.failure;
    }
  }

  #checkOpen(): void {
    if (this.state !== 'open') throw this.finishedError();
  }

  #end(state: TransactionState): void {
    this.state = state;
    this.#unsubscribe?.();
    this.#calls.close();
    this.#onEnd();
  }
}
