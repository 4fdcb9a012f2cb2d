/** The change feed as server-sent events. JSON has no line breaks, so no stored text can start a field of its own. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { HEADER } from '../../api/wire/headers.ts';
import { throwIfAborted } from '../../base/errors.ts';
import { wrongArgument } from '../../base/options.ts';
import { onAbort } from '../../base/signals.ts';
import type { Call } from '../call.ts';
import { heartbeats } from '../heartbeats.ts';
import { problemOf, shuttingDown } from '../problems.ts';
import type { Route } from '../route.ts';
import { STRING } from '../schemas.ts';

export const CHANGES_ROUTE: Route = {
  method: 'GET',
  path: '/changes',
  summary: 'Follow the commits. The id of an event is its sequence, and Last-Event-ID resumes after it.',
  access: 'read',
  lane: 'feed',
  parameters: {
    since: { type: 'integer', description: 'Starts with the commit after this one, and not with the next to be made.' },
    follow: { type: 'boolean', description: 'With false the feed ends when it has caught up.' },
  },
  response: { 'text/event-stream': STRING },
  handle: (call) =>
    call.stream(
      'text/event-stream',
      events(call),
      (error) => `event: problem\ndata: ${JSON.stringify(problemOf(error))}\n\n`,
    ),
};

function sinceOf({ request, parameters, db }: Call): number {
  const resumed = request.headers['last-event-id'];
  if (resumed === undefined) return (parameters.since as number | undefined) ?? db.sequence;
  if (!/^\d{1,15}$/.test(String(resumed))) throw wrongArgument('Last-Event-ID', 'the sequence of a commit', resumed);
  return Number(resumed);
}

async function* events(call: Call): AsyncGenerator<string> {
  const { db, service, signal } = call;
  const since = sinceOf(call);
  call.reply.header(HEADER.sequence, db.sequence);
  const follow = call.parameters.follow as boolean | undefined;
  const feed = db.changes({ since, follow, signal });
  const unsubscribe = onAbort(service.closing, () => void feed.return?.());
  try {
    let next = feed.next();
    // A feed that cannot start says so at once, and that is then the status of the answer.
    await Promise.race([next, nextTurn()]);
    throwIfAborted(signal);
    // With this id, a client that loses the connection before the first commit still resumes in the right place.
    yield `retry: 1000\nid: ${since}\n\n`;
    for (; ; next = feed.next()) {
      const { done, value } = yield* heartbeats(next, ':\n\n');
      if (done) break;
      yield `id: ${value.sequence}\ndata: ${JSON.stringify(value)}\n\n`;
    }
    if (service.closing.aborted) throw shuttingDown();
    yield 'event: end\ndata: {}\n\n';
  } finally {
    unsubscribe?.();
    await feed.return?.();
  }
}
