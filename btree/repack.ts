import { EntryReader } from './entries.ts';
import { blockCount, capacityOf, firstKey, type Key, readChild, spaceOf } from './layout.ts';
import type { Tree } from './tree.ts';

const LEAVES_PER_STEP = 16;
const PACKED_FILL = 0.93;

/**
 * Rewrites a few leaves from the one at `from` if they would fit in fewer pages, or if they or the pages above them
 * have an id above `idLimit`. Gives the key to go on from, or `undefined` at the tree's end.
 */
export function repackSome(tree: Tree, from: Key, idLimit: number): Key | undefined {
  if (tree.root.id === 0) return undefined;
  const { pager } = tree;
  const editor = tree.beginEdit();
  const { path } = editor;
  path.descend(tree.root, Buffer.from(from, 'latin1'), from.length);
  const { height } = path;
  if (height === 0) {
    if (tree.root.id > idLimit) editor.touch(0, 0, idLimit);
    tree.endEdit(editor);
    return undefined;
  }
  const parent = path.pages[height - 1].bytes;
  const first = path.children[height - 1];
  const end = Math.min(first + LEAVES_PER_STEP, blockCount(parent));
  const leaves = Array.from({ length: end - first }, (_, index) => readChild(pager, parent, first + index));
  path.children[height - 1] = end - 1;
  const next = end < blockCount(parent) ? firstKey(parent, end) : path.leafBound();
  const space = leaves.reduce((sum, leaf) => sum + spaceOf(leaf.bytes), 0);
  const shrinks = Math.ceil(space / (capacityOf(pager.pageBytes) * PACKED_FILL)) < leaves.length;
  if (shrinks || [...path.pages.slice(0, height), ...leaves].some((page) => page.id > idLimit)) {
    const run = editor.run.clear();
    const reader = new EntryReader();
    for (const leaf of leaves) {
      for (reader.open(leaf.bytes); reader.valid; reader.next()) run.addEntry(reader);
      pager.free(leaf);
    }
    editor.touch(height - 1, 0, idLimit);
    editor.replacePages(height, first, end, editor.toPages(run, 0, 'packed'), 0, 'packed');
  }
  tree.endEdit(editor);
  return next;
}
