/** Large imports between their checkpoint and their commit: private trees that the staged tree keeps alive. */
import { readUint32, writeUint32 } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import type { Entry } from '../btree/entries.ts';
import { graft } from '../btree/graft.ts';
import { Tree } from '../btree/tree.ts';
import { LINK, type Link, readLink, writeLink } from '../buffer/page.ts';
import type { Label } from '../dewey/label.ts';
import { IndexBatches } from './index-batches.ts';
import { indexStored } from './reindex.ts';
import type { Store } from './store.ts';
import { CONTENT_TREES, INDEX_NAMES, type Trees } from './trees.ts';

const ROOTS_BYTES = CONTENT_TREES * LINK.bytes;

/** `serial` is that of the index settings that it was built under. */
export function addStaged(trees: Trees, document: Label, roots: readonly Link[], serial: number): void {
  const value = Buffer.alloc(ROOTS_BYTES + 4);
  for (const [slot, root] of roots.entries()) writeLink(value, slot * LINK.bytes, root);
  writeUint32(value, ROOTS_BYTES, serial);
  trees.staged.put(document, value);
}

export function* graftStaged(store: Store, document: Label): Steps {
  const { live, summary } = store;
  const { probe } = live.staged;
  if (!probe.find(document)) throw corrupt('a commit names an import that the last checkpoint lacks');
  const roots = rootsIn(probe);
  const isOutdated = readUint32(probe.bytes, probe.valueStart + ROOTS_BYTES) !== live.indexes.serial;
  live.staged.remove(document);
  for (const [slot, root] of roots.entries()) {
    if (isOutdated && slot >= CONTENT_TREES - INDEX_NAMES.length) new Tree(live.pager, root).clear();
    else yield* graft(live.all[slot], root);
  }
  if (isOutdated) yield* indexStored(store, document, IndexBatches.of(live.indexes, summary));
}

export function stagedTrees(trees: Trees): Tree[] {
  const found: Tree[] = [];
  const cursor = trees.staged.cursor();
  for (cursor.seek(''); cursor.valid; cursor.next())
    found.push(...rootsIn(cursor).map((root) => new Tree(trees.pager, root)));
  return found;
}

/** Frees the imports that never committed. */
export function clearStaged(trees: Trees): void {
  for (const tree of [...stagedTrees(trees), trees.staged]) tree.clear();
}

function rootsIn(entry: Entry): Link[] {
  if (entry.valueLength !== ROOTS_BYTES + 4) throw corrupt('a staged import has no roots');
  return Array.from({ length: CONTENT_TREES }, (_, slot) =>
    readLink(entry.bytes, entry.valueStart + slot * LINK.bytes),
  );
}
