/** The two steps of compaction. Each works from the leaf at `from`, and gives the key to go on from, if any. */
import { writePointer } from '../buffer/page.ts';
import type { Editor } from './editor.ts';
import { EntryReader } from './entries.ts';
import { blockCount, capacityOf, childLink, type Key, linkAt, readChild, spaceOf } from './layout.ts';
import type { Tree } from './tree.ts';

const LEAVES_PER_STEP = 16;
const PACKED_FILL = 0.93;

/** Rewrites a few leaves if they would fit in fewer pages. */
export function packSome(tree: Tree, from: Key): Key | undefined {
  return editLeaves(tree, from, (editor, first, end) => {
    const { pager, path } = editor;
    if (path.height === 0) return;
    const parent = path.pages[path.height - 1].bytes;
    const leaves = Array.from({ length: end - first }, (_, index) => readChild(pager, parent, first + index));
    const space = leaves.reduce((sum, leaf) => sum + spaceOf(leaf.bytes), 0);
    if (Math.ceil(space / (capacityOf(pager.pageBytes) * PACKED_FILL)) >= leaves.length) return;
    const run = editor.run.clear();
    const reader = new EntryReader();
    for (const leaf of leaves) {
      for (reader.open(leaf.bytes); reader.valid; reader.next()) run.addEntry(reader);
      pager.free(leaf);
    }
    editor.touch(path.height - 1, 0);
    editor.replacePages(path.height, first, end, editor.toPages(run, 0, 'packed'), 0, 'packed');
  });
}

/** Among a few leaves and the pages above them, moves those with an id above `idLimit` to the lowest free places. */
export function moveSomeDown(tree: Tree, from: Key, idLimit: number): Key | undefined {
  return editLeaves(tree, from, (editor, first, end) => {
    const { pager, path } = editor;
    const parentDepth = Math.max(0, path.height - 1);
    if (path.pages.some((page, depth) => depth <= parentDepth && page.id > idLimit))
      editor.touch(parentDepth, 0, idLimit);
    for (let child = first; child < end; child++) {
      if (childLink(path.pages[parentDepth].bytes, child).id <= idLimit) continue;
      editor.touch(parentDepth, 0);
      const parent = path.pages[parentDepth].bytes;
      writePointer(parent, linkAt(parent, child), pager.move(readChild(pager, parent, child)));
    }
  });
}

/** `edit` gets a range of children of the path's lowest inner page, which is empty if the root is a leaf. */
function editLeaves(
  tree: Tree,
  from: Key,
  edit: (editor: Editor, first: number, end: number) => void,
): Key | undefined {
  if (tree.root.id === 0) return undefined;
  const editor = tree.beginEdit();
  const { path } = editor;
  path.descend(tree.root, Buffer.from(from, 'latin1'), from.length);
  let next: Key | undefined;
  if (path.height === 0) edit(editor, 0, 0);
  else {
    const parent = path.pages[path.height - 1].bytes;
    const first = path.children[path.height - 1];
    const end = Math.min(first + LEAVES_PER_STEP, blockCount(parent));
    path.children[path.height - 1] = end - 1;
    next = path.leafBound();
    edit(editor, first, end);
  }
  tree.endEdit(editor);
  return next;
}
