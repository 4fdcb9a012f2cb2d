/**
 * Makes room where one gap has been halved too often. The crowded siblings are those whose steps begin with the same
 * overflow divisions, so they are all inserted nodes; they are numbered afresh below that prefix.
 */
import type { ByteString } from '../base/bytes.ts';
import { divisionLength, encodeDivision } from '../dewey/division.ts';
import { childToward, FIRST_DIVISION, type Label, subtreeEnd } from '../dewey/label.ts';
import type { OpenDocument } from './documents.ts';
import { labelLimitError } from './loader.ts';
import type { NodeCursor } from './node-cursor.ts';
import { Relabelling } from './relabelling.ts';
import { labelBytesMax } from './trees.ts';
import type { Workspace } from './workspace.ts';
import { type NodeState, stateAt } from './write-set.ts';

/** `crowded` is the label that turned out too long. */
export function relabel(workspace: Workspace, document: OpenDocument, parent: Label, crowded: Label): Relabelling {
  workspace.locks.lockNode(parent, 'replace');
  const cursor = workspace.cursor(document);
  const prefix = choosePrefix(cursor, parent, crowded, workspace.commons.stepBytesMax / 2);
  const moves = new Map<Label, Label>();
  const nodes: [Label, NodeState][] = [];
  for (cursor.seek(prefix); cursor.isWithin(prefix); cursor.next()) {
    const label = cursor.label();
    if (childToward(parent, label) === label)
      moves.set(label, prefix + encodeDivision(FIRST_DIVISION + 2 * moves.size));
    nodes.push([label, stateAt(cursor)]);
  }
  const relabelling = new Relabelling(workspace.relabelling, parent, prefix, moves);
  const limit = labelBytesMax(workspace.store.pager.pageBytes);
  for (const sibling of moves.keys()) workspace.writes.remove(sibling, [prefix, subtreeEnd(prefix)]);
  for (const [old, state] of nodes) {
    const label = relabelling.forward(old);
    if (label.length > limit) throw labelLimitError(limit);
    workspace.writes.insert(label, state);
  }
  workspace.relabelling = relabelling;
  return relabelling;
}

/**
 * Starts from the longest prefix that leaves room, and widens it while that at most doubles the nodes to move.
 * As with the carries of a binary counter, each node then moves a logarithmic number of times.
 */
function choosePrefix(cursor: NodeCursor, parent: Label, crowded: Label, prefixBytesMax: number): ByteString {
  const ends: number[] = [];
  let end = parent.length + divisionLength(crowded.charCodeAt(parent.length));
  do {
    ends.push(end);
    end += divisionLength(crowded.charCodeAt(end));
  } while (end - parent.length <= prefixBytesMax && end < crowded.length);
  let prefix = crowded.slice(0, ends.pop());
  let count = countNodes(cursor, prefix, subtreeEnd(prefix), Number.POSITIVE_INFINITY);
  for (const shorter of ends.reverse()) {
    const wider = crowded.slice(0, shorter);
    const more =
      countNodes(cursor, wider, prefix, count) + countNodes(cursor, subtreeEnd(prefix), subtreeEnd(wider), count);
    if (more > count) break;
    prefix = wider;
    count += more;
  }
  return prefix;
}

/** It stops counting just past `enough`. */
function countNodes(cursor: NodeCursor, from: ByteString, to: ByteString, enough: number): number {
  let count = 0;
  for (let valid = cursor.seek(from); valid && count <= enough && cursor.label() < to; valid = cursor.next()) count++;
  return count;
}
