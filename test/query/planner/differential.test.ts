/** Plain navigation is the oracle: where it gives a result, the planned query gives the same. */
import { expect, test } from 'vitest';
import { withDocument } from '../../support/database.ts';
import { randomSource, runs } from '../../support/seeds.ts';
import { PROLOG, randomDocument, randomQuery, VARIABLES } from './random-joins.ts';

const QUERIES_PER_DOCUMENT = 20;
/** Now and then loops nest so deep that plain navigation would take minutes. */
const PLAIN_MS_MAX = 100;

async function outcome(reader, text, options) {
  try {
    return { result: (await reader.query(text, { document: 'd.xml', variables: VARIABLES, ...options }))[0] };
  } catch (error) {
    if (!/^(TIMEOUT|FO|XPTY)/.test(error.code)) throw new Error(text, { cause: error });
    return { error: error.code };
  }
}

async function compare(reader, random, tally) {
  for (let count = 0; count < QUERIES_PER_DOCUMENT; count++) {
    const text = randomQuery(random);
    const plain = await outcome(reader, text, { optimize: false, timeoutMs: PLAIN_MS_MAX });
    if (plain.error === 'TIMEOUT') continue;
    const planned = await outcome(reader, text, {});
    if (plain.error === undefined) expect(planned, text.replace(PROLOG, '')).toEqual(plain);
    tally[plain.error === undefined ? 'results' : planned.error === undefined ? 'spared' : 'errors']++;
  }
}

test.each([
  ['a snapshot', (db, body) => db.read(body)],
  [
    'a transaction that has changed the document',
    (db, body) =>
      db.transaction(async (tx) => {
        const changes = `delete node //a[2], insert node <b id="0" n="2" w="x" d="2024-01-02"><k>3</k><t>y</t></b> as first into /r/bs,
          for $w in //c[position() mod 3 = 0]/@w return replace value of node $w with "y"`;
        await tx.update(changes, { document: 'd.xml' });
        await body(tx);
      }),
  ],
])(
  'random joins give the same with and without the planner, in %s',
  async (name, within) => {
    const { seed, numRuns } = runs(5);
    const tally = { results: 0, errors: 0, spared: 0 };
    for (let round = 0; round < numRuns; round++) {
      const random = randomSource(seed + name.length * 100_003 + round * 7919);
      const db = await withDocument(randomDocument(random, round % 3 === 0));
      await db.put('e.xml', randomDocument(random, false));
      await within(db, (reader) => compare(reader, random, tally));
      await db.close();
    }
    // Most queries must be fit to compare, and most errors must stay.
    expect(tally.results).toBeGreaterThan((numRuns * QUERIES_PER_DOCUMENT) / 2);
    expect(tally.errors).toBeGreaterThan(tally.spared);
  },
  3_600_000,
);
