/**
 * Goal: everything that must be true of a database after a crash.
 * Method: `expected` has the `history` of contents and the `feed` by sequence, the `refs` given out before the crash,
 * and the `least` and `greatest` sequences that it may come back at.
 */
import assert from 'node:assert/strict';
import { xml } from '../../xml/fragment.ts';
import { openTiny } from '../support/tiny.ts';
import { readContent, SHARED } from './model.ts';

const REFS_TRIED = 6;

export async function verifyContent(db, { history, least, greatest }) {
  const { sequence } = db;
  assert.ok(sequence >= least, `commit ${least} was acknowledged, and the database is at ${sequence}`);
  assert.ok(sequence <= greatest, `only ${greatest} commits had begun, and the database is at ${sequence}`);
  assert.deepEqual(await readContent(db), history[sequence], `the content is that after commit ${sequence}`);
}

export async function verifySound(db) {
  const { problems } = await db.check();
  assert.ok(problems.length === 0, `check finds: ${problems.join('; ')}`);
}

/** The feed must give every commit that the statistics say it has. */
export async function verifyFeed(db, { feed }) {
  let since = (await db.stats()).log.changesSince;
  for await (const { sequence, changes } of db.changes({ since, follow: false })) {
    assert.equal(sequence, ++since, 'the feed skips no commit');
    if (feed[sequence] !== undefined) assert.deepEqual(changes, feed[sequence], `the feed's commit ${sequence}`);
  }
  assert.equal(since, db.sequence, 'the feed ends at the last commit');
}

/** Gives the sequence that a reader sees, or `undefined` if the database was never created. */
export async function verifyReadOnly(disk, settings, expected) {
  const { ioCount } = disk;
  const opened = await openTiny(disk, { ...settings, readOnly: true }).catch((error) => {
    if (error.code !== 'NOT_FOUND' || expected.least > 0) throw error;
  });
  if (opened !== undefined) {
    await verifyContent(opened.db, expected);
    await opened.db.close();
  }
  assert.equal(disk.ioCount, ioCount, 'a reader changes nothing');
  return opened?.db.sequence;
}

/** Commits new nodes where lost ones may have been. Gives the content that follows from `before`, and their refs. */
export function planNewWrite(before, mark) {
  const markup = `<item id="${mark}"/>`;
  const content = { ...before, [mark]: markup };
  if (SHARED in before) {
    content[SHARED] = before[SHARED].replaceAll('<part/>', '<part></part>').replaceAll('</part>', `${markup}</part>`);
  }
  const write = (db) =>
    db.transaction(async (transaction) => {
      await transaction.put(mark, markup);
      const nodes = [await transaction.document(mark)];
      const parts = SHARED in before ? await (await transaction.node(SHARED, '1.3')).getChildNodes() : [];
      for (const part of parts) nodes.push(await part.append(xml.parse(markup)));
      return nodes.map((node) => node.ref);
    });
  return { content, write };
}

export async function verifyRefs(db, { refs }, newRefs) {
  // A label and a stamp seldom recur together, so the stamps are compared on their own too.
  const stampOf = (ref) => ref.slice(0, ref.indexOf('-'));
  const stamps = new Set(refs.map(({ ref }) => stampOf(ref)));
  for (const ref of newRefs) assert.ok(!stamps.has(stampOf(ref)), `the stamp of ${ref} was given out before`);
  await db.transaction(async (transaction) => {
    for (const { document, id, ref } of refs.slice(-REFS_TRIED)) {
      const node = await transaction.node(document, ref).catch((error) => {
        if (error.code !== 'NOT_FOUND' && error.code !== 'INVALID_ARGUMENT') throw error;
      });
      if (node) assert.equal(await node.getAttribute('id'), id, `${ref} finds its own node or none`);
    }
  });
}
