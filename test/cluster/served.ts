/** A replica set in this process, with a server on each member. */
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { serveForTest } from '../server/support.ts';
import { overlookStalls } from '../support/clocks.ts';
import { openForTest, temporaryFolder } from '../support/database.ts';
import { startNats } from './nats.ts';

export async function servedSet(names, { serving = {}, opening = {}, leaseMs = 1500 } = {}) {
  overlookStalls();
  const folder = temporaryFolder();
  const nats = await startNats(folder);
  onTestFinished(() => nats.stop());
  const members = [];
  for (const member of names) {
    const cluster = { servers: nats.url, name: 'set', leaseMs, member };
    members.push(await serveForTest(serving, await openForTest(join(folder, member), { cluster, ...opening })));
  }
  await members[0].db.put('log.xml', '<log/>');
  for (const { db } of members) await db.reach(1);
  return { nats, members, urls: members.map(({ url }) => url) };
}

/** A `fetch` that notes each request, and lets a test decide what becomes of it. */
export function watchedFetch() {
  const watch = {
    requests: [],
    intercept: undefined,
    originsOf: (path) => watch.requests.filter((each) => each.path === path).map(({ origin }) => origin),
    fetch: (url, init) => {
      const { origin, pathname: path } = new URL(url);
      const request = { origin, path, headers: init.headers, signal: init.signal };
      watch.requests.push(request);
      return watch.intercept?.(request, () => fetch(url, init)) ?? fetch(url, init);
    },
  };
  return watch;
}

/** As a paused server answers. */
export function silence({ signal }) {
  return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
}
