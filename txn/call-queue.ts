/**
 * Runs a transaction's calls one at a time, in the order in which they were made, so `Promise.all` is safe.
 *
 * CALLS-1: a savepoint's body is a *scope*. Calls made from it go to the scope's own queue, and calls from elsewhere
 *          wait until it ends. So a savepoint undoes only its own work.
 * CALLS-2: once a scope has failed, what is still running of its body can make no more calls. So it undoes all of it.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { DeweyError } from '../base/errors.ts';

interface Scope {
  readonly root: CallQueue;
  readonly queue: CallQueue;
  readonly outer: Scope | undefined;
  state: 'open' | 'ended' | 'failed';
}

/** A savepoint may be idle for this long beyond a lock wait before the calls behind it give up. */
const SCOPE_IDLE_MS = 10_000;

const scopes = new AsyncLocalStorage<Scope>();

/** Tracking context slows every promise of the process, so it is on only while some transaction needs it. */
let trackers = 0;

function ignore(): void {}

export class CallQueue {
  readonly #idleMs: number;
  #pending = 0;
  #tail: Promise<unknown> | undefined;
  /** How many of the pending calls open a scope. */
  #scoped = 0;
  /** Calls that will join the queue when their input has been read. */
  #late: Set<Promise<unknown>> | undefined;
  /** Of the root alone: every call made so far, and whether it is one of the trackers. */
  #calls = 0;
  #tracks = false;
  #isClosed = false;
  /** Hears of failures once the last call has been made. */
  #onFailure: ((error: unknown) => void) | undefined;

  constructor(lockTimeoutMs: number) {
    this.#idleMs = lockTimeoutMs + SCOPE_IDLE_MS;
  }

  get isInScope(): boolean {
    return this.#current() !== this;
  }

  /** A call that has nothing ahead of it starts at once. */
  run<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    // A call on a transaction that has ended fails, and need not wait for that.
    const queue = this.#isClosed ? new CallQueue(0) : this.#current();
    if (queue === undefined) return Promise.reject(scopeFailed());
    this.#calls++;
    if (queue.#tail !== undefined)
      return queue.#scoped > 0 ? this.#runBehindScope(queue, call) : queue.#track(queue.#tail.then(call));
    try {
      const result = call();
      return result instanceof Promise ? queue.#track(result) : Promise.resolve(result);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Lets other calls go on until `input` is there, since they may be what feeds it. */
  runLate<Input, Result>(input: Promise<Input>, call: (input: Input) => Result | Promise<Result>): Promise<Result> {
    const queue = this.#current() ?? this;
    const running = input.then((value) => this.run(() => call(value)));
    const late = queue.#late ?? new Set();
    const settled: Promise<unknown> = running
      .then(ignore, (error: unknown) => queue.#onFailure?.(error))
      .then(() => late.delete(settled));
    queue.#late = late.add(settled);
    return running.then();
  }

  /** Runs `call` after all calls so far, late ones included. Nobody has awaited those, so their failures are told. */
  runLast<Result>(call: () => Result | Promise<Result>, onFailure: (error: unknown) => void): Promise<Result> {
    this.#onFailure = onFailure;
    return this.#late?.size ? Promise.all(this.#late).then(() => this.runLast(call, onFailure)) : this.run(call);
  }

  /** `call` gets the function that runs the user's code as the scope, and waits for all the calls that it made. */
  runScope<Result>(
    call: (enter: (body: () => Result | Promise<Result>) => Promise<Result>) => Promise<Result>,
  ): Promise<Result> {
    const queue = this.#current() ?? this;
    const running = this.run(() => call((body) => this.#enter(body)));
    queue.#scoped++;
    return running.finally(() => queue.#scoped--);
  }

  /** For when the transaction has ended, and refuses all calls by itself. */
  close(): void {
    if (this.#tracks && --trackers === 0) scopes.disable();
    this.#tracks = false;
    this.#isClosed = true;
  }

  async #enter<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    const queue = new CallQueue(0);
    const scope: Scope = { root: this, queue, outer: scopes.getStore(), state: 'open' };
    if (!this.#tracks) trackers++;
    this.#tracks = true;
    try {
      const result = await scopes.run(scope, body);
      while (queue.#late?.size || queue.#tail !== undefined) await Promise.all([queue.#tail, ...(queue.#late ?? [])]);
      scope.state = 'ended';
      return result;
    } catch (error) {
      scope.state = 'failed';
      await queue.#tail;
      throw error;
    }
  }

  /** The queue for a call made from here, or `undefined` if that is within a scope that has failed. */
  #current(): CallQueue | undefined {
    let queue: CallQueue | undefined;
    for (let scope = this.#tracks ? scopes.getStore() : undefined; scope !== undefined; scope = scope.outer) {
      if (scope.root !== this) continue;
      if (scope.state === 'failed') return undefined;
      if (scope.state === 'open') queue ??= scope.queue;
    }
    return queue ?? this;
  }

  #track<Result>(running: Promise<Result>): Promise<Result> {
    const finish = (): void => {
      if (--this.#pending === 0) this.#tail = undefined;
    };
    this.#pending++;
    this.#tail = running.then(finish, (error: unknown) => {
      finish();
      this.#onFailure?.(error);
    });
    // A promise of the caller's own, so that a failure nobody awaits is still reported.
    return running.then();
  }

  /** The scope's body might be waiting for this very call, so the call gives up if the transaction falls idle. */
  #runBehindScope<Result>(queue: CallQueue, call: () => Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      let callsSeen = this.#calls;
      let hasGivenUp = false;
      const check = (): void => {
        hasGivenUp = callsSeen === this.#calls;
        callsSeen = this.#calls;
        if (hasGivenUp) reject(waitedBehindScope());
        else timer?.refresh();
      };
      const timer = this.#idleMs < 2 ** 31 ? setTimeout(check, this.#idleMs) : undefined;
      const start = (): Result | Promise<Result> | undefined => {
        clearTimeout(timer);
        return hasGivenUp ? undefined : call();
      };
      queue.#track(Promise.resolve(queue.#tail).then(start)).then((result) => resolve(result as Result), reject);
    });
  }
}

function scopeFailed(): DeweyError {
  return new DeweyError('CLOSED', 'This call comes from the body of a savepoint that has been rolled back.');
}

function waitedBehindScope(): DeweyError {
  return new DeweyError(
    'LOCK_TIMEOUT',
    'A call waited too long for a savepoint of its own transaction to end. ' +
      "Do not await, inside a savepoint's body, a call that was made outside it.",
  );
}
