/** Large imports between their checkpoint and their commit: private trees that the staged tree keeps alive. */
import { corrupt } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import type { Entry } from '../btree/entries.ts';
import { graft } from '../btree/graft.ts';
import { Tree } from '../btree/tree.ts';
import { LINK, type Link, readLink, writeLink } from '../buffer/page.ts';
import type { Label } from '../dewey/label.ts';
import { CONTENT_TREES, type Trees } from './trees.ts';

export function addStaged(trees: Trees, document: Label, roots: readonly Link[]): void {
  const value = Buffer.alloc(roots.length * LINK.bytes);
  for (const [slot, root] of roots.entries()) writeLink(value, slot * LINK.bytes, root);
  trees.staged.put(document, value);
}

export function* graftStaged(trees: Trees, document: Label): Steps {
  const { probe } = trees.staged;
  if (!probe.find(document)) throw corrupt('a commit names an import that the last checkpoint lacks');
  const roots = rootsIn(probe);
  trees.staged.remove(document);
  for (const [slot, root] of roots.entries()) yield* graft(trees.all[slot], root);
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
  if (entry.valueLength !== CONTENT_TREES * LINK.bytes) throw corrupt('a staged import has no roots');
  return Array.from({ length: CONTENT_TREES }, (_, slot) =>
    readLink(entry.bytes, entry.valueStart + slot * LINK.bytes),
  );
}
