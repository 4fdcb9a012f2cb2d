/** Results and commits that are read bit by bit. */

import { HEADER } from '../api/wire/headers.ts';
import type { Problem } from '../api/wire/problem.ts';
import { type DeweyError, hasCode, throwIfAborted } from '../base/errors.ts';
import { pause, Stopper } from '../base/signals.ts';
import type { ChangesOptions, CommitChanges } from '../txn/change-feed.ts';
import type { Answer } from './answer.ts';
import { errorOf, isOutage, Unanswered } from './failures.ts';
import type { Router } from './router.ts';
import type { Request } from './transport.ts';

const DONE = { done: true, value: undefined } as const;
const RECONNECT_MS = { least: 100, most: 2_000 };

/** Unlike a bare generator, it can be ended while it waits. */
export class Stoppable<Value> implements AsyncIterableIterator<Value>, AsyncDisposable {
  readonly #stopper: Stopper;
  readonly #values: AsyncGenerator<Value, void>;
  #hasEnded = false;

  constructor(signal: AbortSignal | undefined, start: (signal: AbortSignal) => AsyncGenerator<Value, void>) {
    this.#stopper = new Stopper(signal);
    this.#values = start(this.#stopper.signal);
  }

  async next(): Promise<IteratorResult<Value, undefined>> {
    try {
      const step = await this.#values.next();
      return step.done ? this.return() : step;
    } catch (error) {
      if (this.#hasEnded) return DONE;
      await this.return();
      throw error;
    }
  }

  async return(): Promise<IteratorResult<Value, undefined>> {
    this.#hasEnded = true;
    this.#stopper.release();
    this.#stopper.abort();
    await this.#values.return();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }
}

export async function* linesOf(answer: Answer): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = '';
  for await (const chunk of answer.chunks()) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    for (const line of lines) yield line;
  }
}

/** Each line of JSON but the last, which tells how the result ended. */
export async function* jsonLines<Line, Value>(
  router: Router,
  request: Request,
  decode: (line: Line) => Value,
): AsyncGenerator<Value, void> {
  let isWhole = false;
  for await (const line of linesOf(await router.open({ ...request, headers: { accept: 'application/x-ndjson' } }))) {
    const value = JSON.parse(line);
    router.shared.checkOpen();
    throwIfAborted(request.signal);
    if (value?.$type === 'error') throw errorOf(value as Problem);
    if (value?.$type === 'end') isWhole = true;
    else yield decode(value);
  }
  if (!isWhole) throw cutShort(router);
}

/** The request is made at once. While it follows, it outlasts lost connections and restarts of the server. */
export function commitsOf(
  router: Router,
  options: ChangesOptions,
  signal: AbortSignal,
): AsyncGenerator<CommitChanges, void> {
  const { follow } = options;
  let { since } = options;
  const open = async (): Promise<Answer> => {
    const answer = await router.open({ method: 'GET', path: '/changes', parameters: { since, follow }, signal });
    // The first event says so too, but a connection that breaks takes its unread events with it.
    since ??= Number(answer.headers.get(HEADER.sequence));
    return answer;
  };
  let opening = open();
  const first = opening;
  router.shared.openings.add(first);
  first.catch(() => {}).then(() => router.shared.openings.delete(first));

  /** True if the feed has come to its end. */
  async function* events(answer: Answer): AsyncGenerator<CommitChanges, boolean> {
    let event = '';
    for await (const line of linesOf(answer)) {
      const [, field, text] = /^(\w+): (.*)/s.exec(line) ?? [];
      if (field === 'event') event = text;
      if (field !== 'data') continue;
      if (event === 'end') return true;
      if (event === 'problem') throw errorOf(JSON.parse(text));
      const commit: CommitChanges = JSON.parse(text);
      throwIfAborted(signal);
      since = commit.sequence;
      router.shared.heard(since);
      yield commit;
    }
    throw cutShort(router);
  }

  async function* commits(): AsyncGenerator<CommitChanges, void> {
    for (let waitMs = RECONNECT_MS.least; ; waitMs = Math.min(2 * waitMs, RECONNECT_MS.most)) {
      try {
        const answer = await opening;
        waitMs = RECONNECT_MS.least;
        if (yield* events(answer)) return;
      } catch (error) {
        if (router.shared.closed.aborted && follow !== false) return;
        if (follow === false || since === undefined || !(isOutage(error) || hasCode(error, 'CLOSED'))) throw error;
      }
      await pause(waitMs, AbortSignal.any([signal, router.shared.closed]));
      opening = open();
    }
  }
  return commits();
}

function cutShort({ url }: Router): DeweyError {
  return new Unanswered('IO', `The answer from ${url} stopped before its end. Ask again.`);
}
