/** Limits, clients that go or stall, and closing. */
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { stopTimers } from '../support/clocks.ts';
import { failureOf } from '../support/database.ts';
import { answerTo, begin, connectForTest, eventually, problem, RUNAWAY, serveForTest, until } from './support.ts';

const SET = 'replace value of node doc("d.xml")/r with "x"';

async function served(limits = {}) {
  const test = await serveForTest({ limits });
  await test.db.put('d.xml', '<r/>');
  const stats = (read) => eventually(async () => read(await test.db.stats()));
  const metric = (name) =>
    eventually(async () =>
      Number((await test.ask('GET', '/metrics')).body.split(`\ndeweydb_${name} `)[1].split('\n')[0]),
    );
  return { ...test, stats, metric };
}

test('bodies and results have limits, and a streamed result has none', async () => {
  const { db, ask, metric } = await served({ bodyBytes: 100, documentBytes: 200, resultBytes: 20_000, handles: 2 });
  for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) {
    expect(await ask('POST', '/query', '1'.repeat(101), headers)).toMatchObject(problem(413, 'LIMIT', /bodyBytes/));
    expect(await ask('PUT', '/documents/e', `<a>${'1'.repeat(200)}</a>`, headers)).toMatchObject(
      problem(413, 'LIMIT', /documentBytes/),
    );
  }
  expect(await db.has('e')).toBe(false);
  const { id } = (await ask('POST', '/transactions')).body;
  for (const path of ['/query', '/serialize', `/query?transaction=${id}`]) {
    expect(await ask('POST', path, '1 to 10000')).toMatchObject(problem(422, 'LIMIT', /resultBytes/));
  }
  expect((await ask('POST', '/query', '1 to 10000', { accept: 'text/plain' })).body).toMatch(/\n10000\n$/);
  expect(await ask('POST', `/query?transaction=${id}`, '(1 to 3) ! doc("d.xml")')).toMatchObject(
    problem(422, 'LIMIT', /handles/),
  );
  expect((await ask('POST', `/query?transaction=${id}`, '(1 to 2) ! doc("d.xml")')).status).toBe(200);
  await metric('http_buffered_bytes').toBe(0);
});

test('all bodies together have a limit', async () => {
  const { url, ask, metric } = await served({ bufferedBytes: 20_000 });
  const slow = begin(url, 'POST', '/query');
  slow.write(' '.repeat(10_000));
  await metric('http_buffered_bytes').toBe(10_000);
  expect(await ask('POST', '/query', `${' '.repeat(10_000)}1`)).toMatchObject(problem(503, 'LIMIT', /bufferedBytes/));
  expect((await answerTo(slow.end('1'))).body.items).toEqual([1]);
});

test('requests wait their turn, the rest are refused, and a transaction still gets through to free them', async () => {
  const { db, ask, metric } = await served({ activeRequests: 2, waitingRequests: 3 });
  const { id } = (await ask('POST', '/transactions')).body;
  await ask('POST', `/update?transaction=${id}`, SET);
  const updates = Array.from({ length: 12 }, () => ask('POST', '/update', 'insert node <i/> into doc("d.xml")/r'));
  await metric('http_requests_waiting{lane="work"}').toBe(3);
  await metric('http_requests_total{method="POST",route="/update",status="503"}').toBe(7);
  expect((await ask('GET', '/health')).status).toBe(200);
  expect((await ask('POST', `/transactions/${id}/commit`)).status).toBe(200);
  const refused = (await Promise.all(updates)).filter(({ status }) => status !== 200);
  expect(refused).toMatchObject(
    Array(7).fill({ ...problem(503, 'LIMIT', /waitingRequests/), headers: { 'retry-after': '1' } }),
  );
  expect(await db.query('count(doc("d.xml")//i)')).toEqual([5]);
  await metric('http_requests_active{lane="work"}').toBe(0);
});

test('transfers, feeds, transactions and connections have limits', async () => {
  const { url, ask, metric } = await served({ transfers: 1, waitMs: 10, feeds: 1, transactions: 1, connections: 5 });
  begin(url, 'PUT', '/documents/slow').write('<a>');
  await once(begin(url, 'GET', '/changes').end(), 'response');
  await metric('http_requests_active{lane="transfer"}').toBe(1);
  expect(await ask('GET', '/documents/d.xml')).toMatchObject(problem(503, 'LIMIT', /waitMs/));
  expect(await ask('GET', '/changes')).toMatchObject(problem(503, 'LIMIT', /feeds/));
  expect((await ask('POST', '/transactions')).status).toBe(201);
  expect(await ask('POST', '/transactions')).toMatchObject(problem(503, 'LIMIT', /open transactions/));
  const idle = Array.from({ length: 4 }, () => begin(url, 'POST', '/query'));
  for (const request of idle) request.write(' ');
  await Promise.any(idle.map((request) => new Promise((resolve) => request.on('error', resolve))));
});

test('a transaction that is idle is rolled back, and one that waits for a lock is not idle', async () => {
  const { db, ask, stats } = await served({ transactionIdleMs: 5000 });
  const pass = stopTimers();
  const holder = db.begin();
  await holder.update(SET);
  const { id } = (await ask('POST', '/transactions')).body;
  const waiting = ask('POST', `/update?transaction=${id}`, SET);
  await stats(({ locks }) => locks.waiting).toBe(1);
  const idle = (await ask('POST', '/transactions')).body.id;
  pass(5000);
  await stats(({ transactions }) => transactions.open).toBe(2);
  expect(await ask('POST', `/transactions/${idle}/commit`)).toMatchObject(problem(422, 'TIMEOUT', /transactionIdleMs/));
  await holder.rollback();
  expect((await waiting).status).toBe(200);
  pass(5000);
  await stats(({ locks }) => locks.held).toBe(0);
  expect(db.sequence).toBe(1);
});

test('a client that goes takes its transaction, its update and its upload with it', async () => {
  const { db, url, ask, stats } = await served();
  const attached = begin(url, 'POST', '/transactions').end('{"attached":true}');
  const [line] = await once(
    (await once(attached, 'response'))[0].on('error', () => {}),
    'data',
  );
  await ask('POST', `/update?transaction=${JSON.parse(line).id}`, SET);
  const { id } = (await ask('POST', '/transactions')).body;
  const waiters = [begin(url, 'POST', '/update').end(SET), begin(url, 'POST', `/update?transaction=${id}`).end(SET)];
  const upload = begin(url, 'PUT', '/documents/whole?binary', { 'content-length': 10 });
  upload.write('half');
  await stats(({ locks }) => locks.waiting).toBe(2);
  for (const request of [...waiters, upload]) request.destroy();
  await stats(({ transactions }) => transactions.open).toBe(1);
  attached.destroy();
  await stats(({ transactions }) => transactions.open).toBe(0);
  await until(() => !db.engine.imports.isRunning);
  expect(db.sequence).toBe(1);
});

test('a client that stalls is cut off, and a slow reader holds the result back', async () => {
  const { db, url, metric } = await served({ stallMs: 30_000 });
  const pass = stopTimers();
  const whileStalled = (read) =>
    eventually(() => {
      pass(30_000);
      return read();
    });
  const upload = begin(url, 'PUT', '/documents/slow');
  upload.write('<a>');
  const answers = [];
  void answerTo(upload).then((answer) => answers.push(answer));
  await whileStalled(() => answers).toMatchObject([problem(408, 'LIMIT', /stallMs/)]);
  const endless = `let $line := string-join((1 to 20000) ! "12345") return (1 to 1000000000) ! $line`;
  const [response] = await once(begin(url, 'POST', '/query', { accept: 'text/plain' }).end(endless), 'response');
  response.on('error', () => {});
  await whileStalled(async () => (await db.stats()).snapshots.open).toBe(0);
  await metric('http_requests_active{lane="transfer"}').toBe(0);
});

test('without workers, no query holds the thread for longer than blockingMs', async () => {
  const { ask } = await served({ blockingMs: 20, queryMs: 10_000 });
  const { id } = (await ask('POST', '/transactions')).body;
  expect(await ask('POST', '/query?timeoutMs=99999', RUNAWAY)).toMatchObject(problem(422, 'TIMEOUT', /20 ms/));
  expect(await ask('POST', `/update?transaction=${id}`, `${SET} || ${RUNAWAY}`)).toMatchObject(
    problem(422, 'TIMEOUT', /blockingMs/),
  );
});

test('closing refuses new work, lets an upload and a transaction end, and leaves the database open', async () => {
  const { db, server, url, ask, metric } = await served({ drainMs: 20_000 });
  const tx = (await connectForTest(url)).begin();
  await tx.update(SET);
  const upload = begin(url, 'PUT', '/documents/late');
  upload.write('<late>');
  const feed = answerTo(begin(url, 'GET', '/changes').end());
  await metric('http_requests_active{lane="transfer"}').toBe(1);
  await metric('http_requests_active{lane="feed"}').toBe(1);
  const closed = server.close();
  expect((await feed).body).toContain('event: problem');
  for (const [method, path] of [
    ['GET', '/health'],
    ['POST', '/transactions'],
  ])
    expect(await ask(method, path)).toMatchObject(problem(503, 'CLOSED'));
  expect((await answerTo(upload.end('</late>'))).status).toBe(201);
  await tx.commit();
  await closed;
  expect([await db.get('late'), await db.get('d.xml')]).toEqual(['<late/>', '<r>x</r>']);
});

test('closing rolls back what outlasts drainMs', async () => {
  const { db, server, url } = await served({ drainMs: 20 });
  const holder = db.begin();
  await holder.put('held', '<a/>');
  const tx = (await connectForTest(url)).begin();
  await tx.update(SET);
  const waiting = failureOf(tx.has('held'));
  await until(async () => (await db.stats()).locks.waiting === 1);
  await server.close();
  expect(['CLOSED', 'IO']).toContain((await waiting).code);
  expect([(await db.stats()).transactions.open, await db.get('d.xml')]).toEqual([1, '<r/>']);
});
