/** Servers and clients on the members of a replica set. */
import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { connect } from '../../client/index.ts';
import { connectForTest, eventually, problem, serveForTest } from '../server/support.ts';
import { failureOf } from '../support/database.ts';
import { hasNats } from './nats.ts';
import { servedSet, silence, watchedFetch } from './served.ts';

const ADD = 'insert node <i/> into doc("log.xml")/log';
const COUNT = 'count(doc("log.xml")//i)';
const primaryOf = (members) => members.find(({ db }) => db.cluster.role === 'primary');

it('makes a write with a key once, and does not try its precondition again', async () => {
  const { db, url, ask } = await serveForTest();
  const headers = { 'idempotency-key': 'caf%C3%A9', 'if-none-match': '*' };
  const put = () => ask('PUT', '/documents/log.xml', '<log/>', headers);
  expect(await put()).toMatchObject({ status: 201, body: { sequence: 1 } });
  expect(await put()).toMatchObject({ status: 200, body: { sequence: 1 }, headers: { 'idempotent-replayed': 'true' } });
  expect(await ask('POST', '/update', ADD, { 'idempotency-key': 'k'.repeat(129) })).toMatchObject(
    problem(400, 'INVALID_ARGUMENT'),
  );
  const client = await connectForTest(url);
  expect([await client.findCommit('café'), await client.findCommit('other')]).toEqual([{ sequence: 1 }, null]);
  const commit = async (options) => {
    const tx = client.begin();
    await tx.update(ADD);
    return tx.commit(options);
  };
  const writes = [
    (options) => client.update(ADD, options),
    commit,
    (options) => client.put('a.xml', '<a/>', options),
    (options) => client.rename('a.xml', 'b.xml', options),
    (options) => client.remove('b.xml', options),
  ];
  for (const [index, write] of writes.entries()) {
    const options = { idempotencyKey: `ключ ${index}` };
    expect([await write(options), await write(options)]).toEqual([{ sequence: index + 2 }, { sequence: index + 2 }]);
  }
  expect([db.sequence, await db.query(COUNT)]).toEqual([6, [2]]);
  expect(await ask('GET', '/cluster')).toMatchObject(problem(404, 'NOT_FOUND', /no member/));
});

describe.skipIf(!hasNats)('a served replica set', () => {
  it('tells roles, refusals and staleness apart, and goes on reading without NATS', async () => {
    const { members, urls, nats } = await servedSet(['one', 'two'], {
      serving: { token: 'w', readToken: 'r', limits: { catchUpMs: 300 } },
    });
    const [one, two] = members;
    const [writer, reader] = ['w', 'r'].map((token) => ({ authorization: `Bearer ${token}` }));
    const health = { role: 'replica', sequence: 1, writable: false, set: 'set', member: 'two', stale: false, lag: 0 };
    await eventually(async () => (await two.ask('GET', '/health')).body).toEqual({ ...health, primary: one.url });
    expect(await two.ask('POST', '/update', ADD, writer)).toMatchObject({
      status: 503,
      body: { code: 'READ_ONLY', primary: one.url },
    });
    expect(await one.ask('POST', '/update', ADD, reader)).toMatchObject(problem(403, 'READ_ONLY'));
    const count = (sequence) => two.ask('POST', '/query', COUNT, { ...reader, 'deweydb-min-sequence': sequence });
    expect(await count('2')).toMatchObject(problem(503, 'TIMEOUT'));
    await one.db.update(ADD);
    await eventually(async () => (await count('2')).body.items).toEqual([1]);
    expect((await one.ask('GET', '/metrics', undefined, reader)).body).toContain('deweydb_cluster_primary 1\n');

    const watch = watchedFetch();
    const wary = await connectForTest(two.url, { token: 'w', fetch: watch.fetch });
    expect(await failureOf(wary.update(ADD))).toMatchObject({
      code: 'READ_ONLY',
      message: expect.stringContaining(one.url),
    });
    expect(await wary.query(COUNT)).toEqual([1]);
    const toOne = watch.requests.filter(({ origin }) => origin === one.url);
    expect(new Set(toOne.map(({ path, headers }) => `${path} ${headers.authorization}`))).toEqual(
      new Set(['/health undefined']),
    );
    await (await connectForTest(two.url, { token: 'w', allow: ({ origin }) => origin === one.url })).update(ADD);
    expect((await failureOf(connect([one.url, (await serveForTest()).url], { token: 'w' }))).code).toBe(
      'INVALID_ARGUMENT',
    );

    const client = await connectForTest(urls, { token: 'w', failoverMs: 200 });
    expect([await client.query(COUNT), client.isStale]).toEqual([[2], false]);
    await nats.stop();
    await eventually(() => members.every(({ db }) => db.cluster.isStale)).toBe(true);
    expect((await failureOf(client.update(ADD))).code).toBe('READ_ONLY');
    expect([await client.query(COUNT), client.isStale]).toEqual([[2], true]);
  });

  it('spreads reads in turn, by weight or by name, and each sees the write before it', async () => {
    const { urls, members } = await servedSet(['one', 'two', 'three'], { leaseMs: 30_000 });
    await eventually(async () => (await members[2].db.cluster.status()).members.every(({ url }) => url)).toBe(true);
    const watch = watchedFetch();
    const client = await connectForTest(urls[2], { fetch: watch.fetch, readFrom: 'replicas' });
    let count = 0;
    const shares = async (db) => {
      watch.requests.length = 0;
      for (let round = 0; round < 4; round++) {
        await client.update(ADD);
        expect(await db.query(COUNT)).toEqual([++count]);
      }
      return urls.map((url) => watch.originsOf('/query').filter((origin) => origin === url).length);
    };
    expect(await shares(client)).toEqual([0, 2, 2]);
    expect(await shares(client.readingFrom({ weights: { one: 1, three: 3 } }))).toEqual([1, 0, 3]);
    expect(await shares(client.readingFrom({ member: 'two' }))).toEqual([0, 4, 0]);
    expect(await shares(client.readingFrom('primary'))).toEqual([4, 0, 0]);
    expect((await failureOf(client.readingFrom({ member: 'four' }).list())).code).toBe('NOT_FOUND');
    expect(() => client.readingFrom({ weights: { one: 0 } })).toThrow(/weight above 0/);
    for (const { server } of members.slice(1)) await server.close();
    expect((await shares(client))[0]).toBe(4);
  });

  it('makes each write once across lost answers, hand-overs and a silent primary', async () => {
    const { urls, members } = await servedSet(['one', 'two', 'three']);
    const watch = watchedFetch();
    const client = await connectForTest(urls, { fetch: watch.fetch });
    const feed = client.changes();
    /** The next such request reaches the primary or does not, the primary steps down, and no answer comes. */
    const failAt = (pattern, arrives) => {
      watch.intercept = ({ path }, send) => {
        if (!pattern.test(path)) return undefined;
        watch.intercept = undefined;
        return (async () => {
          if (arrives) await send();
          await primaryOf(members).db.cluster.stepDown();
          throw new Error('cut');
        })();
      };
    };
    let runs = 0;
    const body = async (tx) => {
      await tx.update(ADD);
      return ++runs;
    };
    failAt(/update/, true);
    expect(await client.update(ADD)).toEqual({ sequence: 2 });
    failAt(/commit$/, true);
    expect(await client.transaction(body)).toBe(1);
    failAt(/commit$/, false);
    expect(await client.transaction(body)).toBe(3);
    const large = `<r>${'<a>text</a>'.repeat(30_000)}</r>`;
    failAt(/documents/, true);
    expect(await client.put('large.xml', large)).toEqual({ sequence: 5 });
    failAt(/documents/, true);
    expect((await failureOf(client.put('stream.xml', Readable.from(['<r>', large, '</r>'])))).code).toBe(
      'COMMIT_UNKNOWN',
    );
    expect(watch.originsOf('/documents/stream.xml')).toHaveLength(1);

    await client.update(ADD);
    const paused = primaryOf(members);
    watch.intercept = (request) => (request.origin === paused.url ? silence(request) : undefined);
    const pending = [client.update(ADD), client.transaction(body)];
    await paused.db.close();
    await Promise.all(pending);
    expect([await client.query(COUNT), client.sequence]).toEqual([[6], 9]);
    for (let sequence = 2; sequence <= 9; sequence++) expect((await feed.next()).value.sequence).toBe(sequence);
    const { member } = primaryOf(members).db.cluster;
    expect(await client.stepDown()).toBe(member);
    await client.update(ADD);
    expect((await client.clusterStatus()).primary).not.toBe(member);
  });
});
