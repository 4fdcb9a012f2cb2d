import type { CatalogEntry } from '../records/catalog.ts';
import type { Trees } from './trees.ts';

export function* binaryPieces(trees: Trees, { label }: CatalogEntry): Generator<Uint8Array> {
  const cursor = trees.cursor();
  // The caller may write to what it gets, so it never gets a part of a page.
  for (cursor.find(label); cursor.next() && cursor.isWithin(label); )
    yield cursor.record.overflows ? cursor.payload() : Buffer.from(cursor.payload());
}
