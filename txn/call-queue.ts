/**
 * Runs a transaction's calls one at a time, in the order in which they were made, so `Promise.all` is safe.
 *
 * CALLS-1: a call that runs the user's code, such as a savepoint's body, opens a *scope*. Calls made from that code go
 *          to the scope's own queue, and calls from elsewhere wait until it ends. So a savepoint undoes only its own work.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { DeweyError } from '../base/errors.ts';

interface Scope {
  readonly root: CallQueue;
  readonly queue: CallQueue;
  readonly outer: Scope | undefined;
  isOpen: boolean;
}

/** A transaction that never waits for locks may still wait for its own savepoints. */
const SCOPE_WAIT_MS_MIN = 10_000;

const scopes = new AsyncLocalStorage<Scope>();

/** Tracking context slows every promise of the process, so it is on only while a scope is open. */
let openScopes = 0;

export class CallQueue {
  readonly #timeoutMs: number;
  #pending = 0;
  #tail: Promise<unknown> = Promise.resolve();
  /** How many of the pending calls open a scope. */
  #scoped = 0;

  /** `timeoutMs` bounds the wait behind a scope, whose code might itself be waiting for that very call. */
  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  get isInScope(): boolean {
    return this.#current() !== this;
  }

  /** A call that has nothing ahead of it starts at once. */
  run<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    const queue = this.#current();
    if (queue.#pending > 0)
      return queue.#scoped > 0 ? queue.#runBehindScope(call) : queue.#track(queue.#tail.then(call));
    try {
      const result = call();
      return result instanceof Promise ? queue.#track(result) : Promise.resolve(result);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Like `run`, for a call that runs the user's code through `inScope`. */
  runScoped<Result>(call: () => Promise<Result>): Promise<Result> {
    const queue = this.#current();
    const running = this.run(call);
    queue.#scoped++;
    return running.finally(() => queue.#scoped--);
  }

  /** It ends when `body` and all the calls that it made have ended. */
  async inScope<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    const scope: Scope = { root: this, queue: new CallQueue(this.#timeoutMs), outer: scopes.getStore(), isOpen: true };
    openScopes++;
    try {
      return await scopes.run(scope, body);
    } finally {
      while (scope.queue.#pending > 0) await scope.queue.#tail;
      scope.isOpen = false;
      if (--openScopes === 0) scopes.disable();
    }
  }

  #current(): CallQueue {
    for (let scope = openScopes === 0 ? undefined : scopes.getStore(); scope !== undefined; scope = scope.outer) {
      if (scope.root === this && scope.isOpen) return scope.queue;
    }
    return this;
  }

  #track<Result>(running: Promise<Result>): Promise<Result> {
    const finish = (): void => void this.#pending--;
    this.#pending++;
    this.#tail = running.then(finish, finish);
    // A promise of the caller's own, so that a failure nobody awaits is still reported.
    return running.then();
  }

  #runBehindScope<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    if (this.#timeoutMs === Number.POSITIVE_INFINITY) return this.#track(this.#tail.then(call));
    return new Promise((resolve, reject) => {
      let isLate = false;
      const timer = setTimeout(
        () => {
          isLate = true;
          reject(waitedBehindScope());
        },
        Math.max(this.#timeoutMs, SCOPE_WAIT_MS_MIN),
      );
      const start = (): Result | Promise<Result> | undefined => {
        clearTimeout(timer);
        return isLate ? undefined : call();
      };
      this.#track(this.#tail.then(start)).then((result) => resolve(result as Result), reject);
    });
  }
}

function waitedBehindScope(): DeweyError {
  return new DeweyError(
    'LOCK_TIMEOUT',
    'A call waited too long for a savepoint or a streaming put of its own transaction to end. ' +
      "Do not await, inside a savepoint's body, a call that was made outside it.",
  );
}
