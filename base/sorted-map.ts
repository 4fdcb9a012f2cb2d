import { createRequire } from 'node:module';
import type sortedBTree from 'sorted-btree';
import type { ByteString } from './bytes.ts';

/** A map in memory, ordered by key. `clone` is copy-on-write, and takes constant time. */
export type SortedMap<Value> = sortedBTree.default<ByteString, Value>;

const require = createRequire(import.meta.url);
let library: typeof sortedBTree | undefined;

function compare(left: ByteString, right: ByteString): number {
  return left < right ? -1 : left === right ? 0 : 1;
}

/** Loads the library at first use: programs that only read never need it. */
export function sortedMap<Value>(): SortedMap<Value> {
  library ??= require('sorted-btree') as typeof sortedBTree;
  return new library.default<ByteString, Value>(undefined, compare);
}
