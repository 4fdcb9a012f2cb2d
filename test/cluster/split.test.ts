/** One query in parts across members, against the same query on one. */
import { describe, expect, it } from 'vitest';
import { connectForTest, eventually, problem, serveForTest } from '../server/support.ts';
import { failureOf } from '../support/database.ts';
import { hasNats } from './nats.ts';
import { servedSet, watchedFetch } from './served.ts';

const ROWS = Array.from({ length: 1500 }, (_, id) => `<row id="${id}"><v>${id / 7}</v><n>10</n></row>`).join('');
const IN_ROWS = { document: 'rows.xml', variables: { least: 1490 } };
const TRANSFER = `
  replace value of node /rows/row[1]/n with xs:integer(/rows/row[1]/n) - 1,
  replace value of node /rows/row[last()]/n with xs:integer(/rows/row[last()]/n) + 1`;

it('bounds holds, and takes no harm from a part that it did not cut', async () => {
  const { db, ask } = await serveForTest({ limits: { holds: 1 } });
  await db.put('rows.xml', `<rows>${ROWS}</rows>`);
  const { id, sequence } = (await ask('POST', '/parts/hold')).body;
  expect(await ask('POST', '/parts/hold')).toMatchObject(problem(503, 'LIMIT', /holds/));
  const run = (share, at = sequence, query = 'count(//v)') =>
    ask('POST', `/parts/run?hold=${id}&at=${at}`, {
      query,
      document: 'rows.xml',
      share: { from: '', to: '', now: 0, seed: 0, ...share },
    });
  for (const label of ['\0', '\xff\xff\xff', 'x'.repeat(70_000), '\x01\xfe']) {
    for (const share of [{ from: label }, { to: label }]) expect((await run(share)).status).toBeLessThan(500);
  }
  expect(await run({ now: 1e300 })).toMatchObject(problem(400, 'INVALID_ARGUMENT'));
  expect(await run({}, sequence, '1')).toMatchObject(problem(400, 'INVALID_ARGUMENT', /whole/));
  expect(await run({}, sequence + 1)).toMatchObject(problem(404, 'NOT_FOUND'));
  await ask('DELETE', `/parts/hold?hold=${id}`);
  expect((await db.stats()).snapshots.open).toBe(0);
});

describe.skipIf(!hasNats)('a split query', () => {
  it('gives what one member gives, at one sequence while writes go on', async () => {
    const { urls, members } = await servedSet(['one', 'two', 'three'], { opening: { workers: 1 }, leaseMs: 30_000 });
    const { db } = members[0];
    const watch = watchedFetch();
    const client = await connectForTest(urls, { fetch: watch.fetch });
    await client.put('rows.xml', `<rows>${ROWS}</rows>`);
    const split = async (text) => {
      watch.requests.length = 0;
      const result = await client.query(text, { ...IN_ROWS, split: true });
      return { result, parts: watch.originsOf('/parts/run').sort(), wholes: watch.originsOf('/query').length };
    };
    const onReplicas = { parts: urls.slice(1).sort(), wholes: 0 };
    for (const [text, where] of [
      ['count(//row[v > 100])', onReplicas],
      ['sum(//v)', onReplicas],
      ['sum(for $row in //row return xs:integer($row/@id) * 10000000000000)', onReplicas],
      [
        'for $row in //row where number($row/@id) mod 1490 < 3 return ([$row/@id + $least], <a>{$row/v}</a>)',
        onReplicas,
      ],
      ['//row[contains(v, "99.1")]', onReplicas],
      ['sum(for $row in //row return xs:decimal($row/v))', { wholes: 1 }],
      ['(for $row in //row order by number($row/v) descending return $row)[1]', { parts: [], wholes: 1 }],
    ]) {
      const outcome = await split(text);
      expect(outcome, text).toMatchObject(where);
      expect(outcome.result, text).toEqual(await client.query(text, IN_ROWS));
    }
    expect(new Set((await split('for $row in //row return current-dateTime()')).result).size).toBe(1);
    expect((await failureOf(split('for $row in //row return 1 idiv (xs:integer($row/@id) - 1400)'))).code).toBe(
      'FOAR0001',
    );

    // Commits come between the beginnings of the two holds, and between them and the parts.
    const everywhere = async () => {
      const { sequence } = await db.update(TRANSFER, IN_ROWS);
      for (const member of members) await member.db.reach(sequence);
    };
    let turn = Promise.resolve();
    watch.intercept = ({ path }, send) => {
      if (!path.startsWith('/parts/')) return undefined;
      const sent = turn.then(everywhere).then(send);
      turn = sent.catch(() => {});
      return sent;
    };
    expect(await split('sum(//n)')).toEqual({ result: [15_000], ...onReplicas });
    await turn;
    watch.intercept = ({ path, origin }) =>
      path === '/parts/run' && origin === urls[2] ? Promise.reject(new Error('cut')) : undefined;
    expect(await split('sum(//n)')).toMatchObject({ result: [15_000], wholes: 1 });
    for (const member of members) await eventually(async () => (await member.db.stats()).snapshots.open).toBe(0);
  });
});
