/** What only a client meets: connections that fail. */
import { expect, test } from 'vitest';
import { connect } from '../../client/index.ts';
import { failureOf } from '../support/database.ts';
import { collect } from '../support/garbage.ts';
import { connectForTest, eventually, proxyFor, serveForTest } from './support.ts';

const ADD = 'insert node <i/> into doc("d.xml")/r';

async function throughProxy() {
  const { db, url, server } = await serveForTest();
  await db.put('d.xml', '<r/>');
  const proxy = await proxyFor(url);
  return { db, url, server, proxy, client: await connectForTest(proxy.url) };
}

test('connect takes the first server that answers, and refuses what is no URL of one', async () => {
  const { url } = await serveForTest();
  expect((await connectForTest(`${url}/`)).url).toBe(url);
  const dead = await proxyFor(undefined);
  expect((await connectForTest([dead.url, new URL(url)])).url).toBe(url);
  expect((await failureOf(connect(dead.url))).code).toBe('IO');
  expect((await failureOf(connect(url, { fetch: async () => new Response('<html>') }))).code).toBe('IO');
  for (const wrong of [[], './data', 'file:///data', undefined])
    expect((await failureOf(connect(wrong))).code).toBe('INVALID_ARGUMENT');
});

test('connections are used again, and options that call back are refused', async () => {
  const { proxy, client } = await throughProxy();
  const rounds = 50;
  for (let round = 0; round < rounds; round++)
    await client.transaction(async (tx) => [await tx.update(ADD), await client.get('d.xml')]);
  // How many fetch keeps depends on timing, and levels off near ten. A leak would cost one in every round.
  expect(proxy.connections).toBeLessThan(rounds / 2);
  for (const call of [
    client.query('1', { onTrace() {} }),
    client.update('()', { resolver() {} }),
    client.put('a', '<a/>', { dtd() {} }),
  ].map(failureOf)) {
    expect((await call).message).toMatch(/cannot call back/);
  }
});

test('a lost answer is IO for a read, and COMMIT_UNKNOWN for a write, which is not sent again', async () => {
  const { db, proxy, client } = await throughProxy();
  proxy.loseAnswerTo = /POST \/query/;
  expect((await failureOf(client.query('1'))).code).toBe('IO');
  proxy.loseAnswerTo = /POST \/update/;
  expect((await failureOf(client.update(ADD))).code).toBe('COMMIT_UNKNOWN');
  expect(await db.get('d.xml')).toBe('<r><i/></r>');
});

test("a transaction asks again for its commit's answer, and is rolled back if a change's is lost", async () => {
  const { db, proxy, client } = await throughProxy();
  proxy.loseAnswerTo = /\/commit/;
  await client.transaction((tx) => tx.update(ADD));
  expect(proxy.loseAnswerTo).toBeUndefined();
  proxy.loseAnswerTo = /POST \/update/;
  expect((await failureOf(client.transaction((tx) => tx.update(ADD).catch(() => {})))).code).toBe('IO');
  expect(await db.get('d.xml')).toBe('<r><i/></r>');
  await client.begin().update(ADD);
  proxy.cutAll();
  await eventually(async () => (await db.stats()).transactions.open).toBe(0);
});

test('with failoverMs a lone server gets a write again, and a body runs again after a cut', async () => {
  const { db, proxy } = await throughProxy();
  const client = await connectForTest(proxy.url, { failoverMs: 10_000 });
  proxy.loseAnswerTo = /POST \/update/;
  expect(await client.update(ADD)).toEqual({ sequence: 2 });
  let runs = 0;
  await client.transaction(async (tx) => {
    await tx.update(ADD);
    if (++runs > 1) return;
    proxy.cutAll();
    await eventually(async () => (await db.stats()).transactions.open).toBe(0);
  });
  expect([runs, await db.get('d.xml')]).toEqual([2, '<r><i/><i/></r>']);
});

test('a download that is cut fails, and is not taken for whole', async () => {
  const { proxy, client } = await throughProxy();
  const reading = async () => {
    for await (const _ of client.iterate('(1 to 1000000000) ! string-join((1 to 100) ! "1234567890")')) proxy.cutAll();
  };
  expect((await failureOf(reading)).code).toBe('IO');
});

test('a feed misses and repeats nothing across a cut and a restart', async () => {
  const { db, server, proxy, client } = await throughProxy();
  const feed = client.changes();
  const next = async () => (await feed.next()).value.sequence;
  await client.update(ADD);
  expect(await next()).toBe(2);
  proxy.cutAll();
  await db.update(ADD);
  expect(await next()).toBe(3);
  proxy.target = undefined;
  await server.close();
  await db.update(ADD);
  const resumed = next();
  proxy.target = (await serveForTest({}, db)).url;
  expect(await resumed).toBe(4);
});

test('a feed that is cut before it has been read still begins where it was opened', async () => {
  const { db, url } = await serveForTest();
  await db.put('d.xml', '<r/>');
  const cutter = new AbortController();
  const cutFirstFeed = (address, init) =>
    address.endsWith('/changes') ? fetch(address, { ...init, signal: cutter.signal }) : fetch(address, init);
  const client = await connectForTest(url, { fetch: cutFirstFeed });
  const feed = client.changes();
  await client.update(ADD);
  cutter.abort();
  await db.update(ADD);
  expect([(await feed.next()).value.sequence, (await feed.next()).value.sequence]).toEqual([2, 3]);
});

test('an answer that has begun can still be stopped after a garbage collection', async () => {
  const { db, url, ask } = await serveForTest();
  const client = await connectForTest(url);
  const controller = new AbortController();
  const [returned, stopped, closed] = [{}, { signal: controller.signal }, {}].map((each) => client.changes(each));
  const items = client.iterate('(1 to 1000000000) ! string-join((1 to 100) ! "1234567890")');
  await Promise.all([items.next(), client.put('d.xml', '<r/>'), returned.next(), stopped.next(), closed.next()]);
  const waits = [returned.next(), failureOf(stopped.next()), closed.next()];
  await collect();
  await Promise.all([returned.return(), items.return(), controller.abort(), waits[1]]);
  await client.close();
  expect(await Promise.all(waits)).toMatchObject([{ done: true }, { code: 'ABORTED' }, { done: true }]);
  await eventually(async () => (await db.stats()).snapshots.open).toBe(0);
  await eventually(async () => (await ask('GET', '/metrics')).body).toContain('active{lane="feed"} 0');
});
