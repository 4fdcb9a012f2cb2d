import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';

import { failureOf, openForTest, withDocument } from '../support/database.ts';

const list = (count, item) => `<list>${Array.from({ length: count }, (_, index) => item(index)).join('')}</list>`;

async function spaceOf(db) {
  const { space, file } = await db.stats({ space: true });
  expect(space.structureBytes + space.valueBytes + space.indexBytes).toBe(file.usedPages * file.pageBytes);
  expect(space.indexes.pathBytes + space.indexes.valueBytes + space.indexes.wordBytes).toBe(space.indexBytes);
  return space;
}

/** Text that no coding of values can shrink by much. */
function noise(index, length) {
  return createHash('shake256', { outputLength: length }).update(String(index)).digest('base64').slice(0, length);
}

test('an empty database takes no space, and it is measured only when asked', async () => {
  const db = await openForTest();
  expect(await spaceOf(db)).toMatchObject({ structureBytes: 0, valueBytes: 0, indexBytes: 0, bytesPerLabel: 0 });
  expect(await db.stats()).not.toHaveProperty('space');
  expect(await failureOf(db.stats({ spcae: true }))).toMatchObject({ message: expect.stringContaining('mean space?') });
});

test('indentation is structure, and a run of siblings takes about a byte a label', async () => {
  const space = await spaceOf(await withDocument(list(5000, () => '\n  <item/>')));
  expect(space.valueBytes).toBeLessThan(50);
  expect(space.structureBytes).toBeGreaterThan(20_000);
  expect(space.bytesPerLabel).toBeGreaterThanOrEqual(1);
  expect(space.bytesPerLabel).toBeLessThan(1.3);
});

test.for([
  ['short texts', 200, 100, 16_384],
  ['texts that overflow', 20, 20_000, 16_384],
  ['so many pages that they are sampled', 25_000, 40, 1024],
])('values are counted: %s', async ([, count, length, pageBytes]) => {
  const source = list(count, (index) => `<item>${noise(index, length)}</item>`);
  const { valueBytes } = await spaceOf(await withDocument(source, { pageBytes }));
  expect(valueBytes / (count * length)).toBeGreaterThan(0.74);
  expect(valueBytes / (count * length)).toBeLessThan(1.3);
});

test('leaving paths out shrinks the value index alone', async () => {
  const db = await withDocument(
    list(2000, (index) => `<item code="${noise(index, 12)}"/>`),
    { pageBytes: 1024 },
  );
  const before = await spaceOf(db);
  await db.setIndexes({ exclude: ['//@code'] });
  const after = await spaceOf(db);
  expect(before.indexes.valueBytes - after.indexes.valueBytes).toBeGreaterThan(2000 * 12);
  expect([after.valueBytes, after.indexes.pathBytes]).toEqual([before.valueBytes, before.indexes.pathBytes]);
});
