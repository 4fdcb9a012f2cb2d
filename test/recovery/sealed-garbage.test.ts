/**
 * Goal: particular garbage under a valid checksum is reported as CORRUPT, and not as a TypeError or a RangeError.
 * Method: the one leaf of a small database's node tree is changed in one field and sealed again.
 */
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { EntryReader } from '../../btree/entries.ts';
import { TREE_PAGE } from '../../btree/layout.ts';
import { failureOf } from '../support/database.ts';
import { openTiny } from '../support/tiny.ts';
import { DATA_FILE, SimulatedDisk } from './simulated-disk.ts';
import { altered, pageOf, superblockOf } from './specimens.ts';

const CORRUPT = { name: 'DeweyError', code: 'CORRUPT' };

/** With `hasLog`, the storing of a second document is left to be replayed onto the leaf. */
async function diskWithLeaf(change, hasLog = false) {
  const { db, engine, disk } = await openTiny(new SimulatedDisk());
  await db.put('a', '<a/>');
  await engine.checkpointer.run();
  if (hasLog) await db.put('b', '<b/>');
  const files = disk.files();
  const damaged = altered(files, DATA_FILE, (data) => {
    const leaf = pageOf(data, superblockOf(files).roots[0].id);
    change(leaf);
    leaf.writeUInt32LE(crc32(leaf.subarray(4)));
  });
  return SimulatedDisk.holding(damaged);
}

test('a leaf that ends beyond its page, met in recovery', async () => {
  const disk = await diskWithLeaf((leaf) => leaf.writeUInt16LE(60_000, TREE_PAGE.endAt), true);
  expect(await failureOf(openTiny(disk))).toMatchObject(CORRUPT);
});

test('a document that is in the catalog and has no document node', async () => {
  // The first entry spells its key, the document's id, after three bytes.
  const { db } = await openTiny(await diskWithLeaf((leaf) => leaf[TREE_PAGE.headerBytes + 3]++));
  expect(await failureOf(db.transaction((transaction) => transaction.document('a')))).toMatchObject(CORRUPT);
});

test('an element on the path of the document node', async () => {
  const disk = await diskWithLeaf((leaf) => {
    const entries = new EntryReader().open(leaf);
    entries.next();
    leaf[entries.valueStart + 1] = 0;
  });
  const { db } = await openTiny(disk);
  const renaming = db.transaction(async (transaction) => (await transaction.node('a', '1.3')).rename('b'));
  expect(await failureOf(renaming)).toMatchObject(CORRUPT);
});
