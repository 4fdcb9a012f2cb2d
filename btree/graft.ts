import { compareBytes } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import type { Link } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';
import type { Child } from './block-run.ts';
import { EntryReader, keyOf } from './entries.ts';
import { blockCount, childLink, firstKey, type Key, levelOf } from './layout.ts';
import type { Tree } from './tree.ts';

const LEAVES_PER_LINK_MAX = 256;

/**
 * Moves all entries of the tree at `root` into `target`, which has none of their keys. Leaves that fall between two
 * of the target's keys are linked in unread; the others are merged entry by entry.
 */
export function* graft(target: Tree, root: Link): Steps {
  if (root.id === 0) return;
  if (target.root.id === 0) {
    target.root = root;
    return;
  }
  const { pager } = target;
  const leaves: Child[] = [];
  dismantle(pager, { separator: '', link: root }, leaves);
  const reader = new EntryReader();
  for (let index = 0; index < leaves.length; ) {
    reader.open(pager.readUncached(leaves[index].link));
    const linked = linkLeaves(target, reader, leaves, index);
    if (linked === 0) {
      pager.free(leaves[index].link);
      while (reader.valid) {
        target.putSome(reader);
        yield;
      }
    }
    index += Math.max(1, linked);
    yield;
  }
}

/** Lists the leaves below `top`, and frees the pages above them. */
function dismantle(pager: Pager, top: Child, leaves: Child[]): void {
  const page = pager.readUncached(top.link);
  if (levelOf(page) === 0) {
    leaves.push(top);
    return;
  }
  pager.free(top.link);
  for (let index = 0; index < blockCount(page); index++) {
    const child = { separator: index === 0 ? top.separator : firstKey(page, index), link: childLink(page, index) };
    if (levelOf(page) === 1) leaves.push(child);
    else dismantle(pager, child, leaves);
  }
}

/** Links in as many leaves from `from` as fit at the place of `first`, their first entry. Gives how many. */
function linkLeaves(target: Tree, first: EntryReader, leaves: readonly Child[], from: number): number {
  const editor = target.beginEdit();
  const { path } = editor;
  path.descend(target.root, first.key, first.keyLength);
  const left = editor.run.clear();
  const old = new EntryReader().open(path.leaf);
  for (; old.valid && compareBytes(old.key, 0, old.keyLength, first.key, first.keyLength) < 0; old.next()) {
    left.addEntry(old);
  }
  const bound: Key | undefined = old.valid ? keyOf(old) : path.leafBound();
  // A leaf's keys are below the separator of the next, so that tells whether it fits.
  const fits = (index: number): boolean => bound === undefined || leaves[index + 1]?.separator <= bound;
  let end = from;
  while (end < leaves.length && end - from < LEAVES_PER_LINK_MAX && fits(end)) end++;
  // One leaf is not worth the two sparse pages that cutting the target's leaf would leave.
  if (end - from < 2) {
    target.endEdit(editor);
    return 0;
  }
  const linked = [{ separator: keyOf(first), link: leaves[from].link }, ...leaves.slice(from + 1, end)];
  const leftPages = editor.toPages(left, 0, 'packed');
  const right = editor.run.clear();
  for (; old.valid; old.next()) right.addEntry(old);
  const children = [...leftPages, ...linked, ...editor.toPages(right, 0, 'packed')];
  const { height } = path;
  const own = height === 0 ? 0 : path.children[height - 1];
  const moreEntries = linked.reduce((sum, leaf) => sum + leaf.link.count, 0);
  if (height > 0) editor.touch(height - 1, moreEntries);
  target.pager.free(path.pages[height]);
  editor.replacePages(height, own, own + 1, children, 0, 'packed');
  target.endEdit(editor);
  return end - from;
}
