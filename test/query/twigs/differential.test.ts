/**
 * Goal: the indexes never change a result, and their locks admit no phantom.
 * Method: random twigs run with `optimize` on and off, on random documents that random updates keep changing.
 */
import { expect, onTestFinished, test } from 'vitest';
import { expectSound } from '../../support/database.ts';
import { randomSource, runs, seed } from '../../support/seeds.ts';
import { openTiny } from '../../support/tiny.ts';
import { PROLOG, RandomTwigs } from './random-twigs.ts';

const DOCUMENT = { document: 'f/one.xml' };
const isQueryError = (error) => /^[A-Z]{4}\d{4}$/.test(error.code);

async function setUp(round, sizes) {
  const random = randomSource(seed + round);
  const twigs = new RandomTwigs(random);
  const { db } = await openTiny(undefined, { cacheBytes: 1 << 20, escalateAfter: 5000, sliceMs: 8 });
  onTestFinished(() => db.close());
  for (const name of ['f/two.xml', 'other.xml', 'f/one.xml'].sort(() => random.next() - 0.5)) {
    await db.put(name, twigs.document(name === 'f/one.xml' ? random.pick(sizes) : 6));
  }
  if (random.chance(0.2)) await db.setIndexes({ exclude: [random.pick(['//@x', '//b', '/a/*'])] });
  return { db, twigs, random };
}

/** Where plain evaluation fails, the indexes may have passed over the node that is to blame. */
async function compare(reader, text, counts) {
  const plain = await reader.query(PROLOG + text, { ...DOCUMENT, optimize: false }).catch((error) => error);
  const planned = await reader.query(PROLOG + text, DOCUMENT).catch((error) => error);
  if (Array.isArray(plain)) expect(planned, text).toEqual(plain);
  else
    expect(
      [plain, planned].every((each) => Array.isArray(each) || isQueryError(each)),
      `${text}: ${planned}`,
    ).toBe(true);
  if (Array.isArray(plain) && plain.some(Boolean)) counts.found++;
  if (plain.code === 'XPST0003') throw plain;
  counts.all++;
}

test('snapshots and transactions find what navigation finds', async () => {
  const counts = { found: 0, all: 0 };
  for (let round = 0; round < runs(12).numRuns; round++) {
    const { db, twigs, random } = await setUp(round, [10, 40, 150]);
    for (let count = 0; count < 40; count++) await compare(db, twigs.query(), counts);
    const isolation = random.pick(['serializable', 'serializable', 'read-committed']);
    await db.transaction(
      async (tx) => {
        for (let count = 0; count < 30; count++) {
          await compare(tx, twigs.query(), counts);
          if (random.chance(0.4)) await tx.update(PROLOG + twigs.update(), DOCUMENT);
        }
      },
      { isolation },
    );
    for (let count = 0; count < 10; count++) await compare(db, twigs.query(), counts);
    await expectSound(db);
  }
  expect(counts.found).toBeGreaterThan(counts.all / 4);
});

test('so they do where paths nest too deeply for a list each', async () => {
  const counts = { found: 0, all: 0 };
  for (let round = 0; round < runs(2).numRuns; round++) {
    const { db, twigs } = await setUp(500 + round, [1]);
    await db.put('f/one.xml', twigs.chains(32, 26));
    for (let count = 0; count < 30; count++) await compare(db, `${twigs.path()} ! generate-id()`, counts);
  }
  expect(counts.found).toBeGreaterThan(counts.all / 4);
});

test('what a transaction has found stays so, whatever others manage to commit', async () => {
  const counts = { committed: 0, blocked: 0 };
  const unlessBlocked = (work) =>
    work.catch((error) => {
      if (error.code !== 'LOCK_TIMEOUT' && !isQueryError(error)) throw error;
      counts.blocked++;
    });
  for (let round = 0; round < runs(16).numRuns; round++) {
    const { db, twigs, random } = await setUp(1000 + round, [8, 20]);
    // Read committed finds its targets without locks, so only the locks of the changes themselves are in play.
    const beginWriter = () => db.begin({ lockTimeoutMs: 0, isolation: 'read-committed' });
    const change = (writer) => unlessBlocked(writer.update(PROLOG + twigs.update(), DOCUMENT));
    for (let count = 0; count < 14; count++) {
      const text = PROLOG + twigs.query();
      const [reader, early] = [db.begin({ lockTimeoutMs: 0 }), beginWriter()];
      if (random.chance(0.5)) await change(early);
      const first = await unlessBlocked(reader.query(text, DOCUMENT));
      for (const writer of first === undefined ? [] : [early, beginWriter(), beginWriter(), beginWriter()]) {
        const before = db.sequence;
        await change(writer);
        await unlessBlocked(writer.commit());
        counts.committed += db.sequence - before;
      }
      const now = first && (await unlessBlocked(db.query(text, { ...DOCUMENT, optimize: false })));
      if (now !== undefined) expect(now, text).toEqual(first);
      await Promise.all([reader.rollback(), early.rollback().catch(() => {})]);
    }
    await expectSound(db);
  }
  expect(Math.min(counts.committed, counts.blocked)).toBeGreaterThan(40);
});
