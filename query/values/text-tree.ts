import { createRequire } from 'node:module';
import type sortedBTree from 'sorted-btree';
import type { Collation } from './collation.ts';

/** A map whose keys are equal and ordered as a collation says, for one that has no exact keys to hash. */
export type TextTree<Value> = sortedBTree.default<string, Value>;

/** Loads the library at first use. */
export function textTree<Value>(collation: Collation): TextTree<Value> {
  const library = createRequire(import.meta.url)('sorted-btree') as typeof sortedBTree;
  return new library.default<string, Value>(undefined, (a, b) => collation.compare(a, b));
}
