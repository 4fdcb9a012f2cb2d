/**
 * A transaction's changes to nodes, private until it commits.
 *
 * WRITES-1: the transaction sees its own nodes, and the committed ones that lie in no hidden range.
 * WRITES-2: hidden ranges do not overlap, and their committed nodes are exactly those at or below a removed label.
 *           A range spans the whole locked gap that a removal leaves, so a run of removals is skipped in one step.
 */
import type { ByteString } from '../base/bytes.ts';
import { limitError, limits } from '../base/limits.ts';
import { type SortedMap, sortedMap } from '../base/sorted-map.ts';
import { type Label, subtreeEnd } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { KIND, type Kind } from '../records/record.ts';
import type { Name } from '../records/vocabulary.ts';
import type { NodeCursor } from './node-cursor.ts';

/** All that a record holds. */
export interface NodeState {
  readonly kind: Kind;
  readonly stamp: number;
  readonly path: Path;
  readonly value: string;
  readonly bindings: readonly Name[];
}

export interface OwnNode {
  readonly label: Label;
  readonly state: NodeState;
  /** It is inserted, and does not stand in for a committed node. */
  readonly isNew: boolean;
}

export function stateAt(cursor: NodeCursor, value = cursor.kind === KIND.element ? '' : cursor.value()): NodeState {
  return { kind: cursor.kind, stamp: cursor.stamp, path: cursor.path(), value, bindings: cursor.bindings() };
}

/** The keys from the first up to, and not including, the second. */
export type Range = readonly [ByteString, ByteString];

export interface WriteMark {
  readonly nodes: SortedMap<OwnNode>;
  readonly hidden: SortedMap<ByteString>;
  readonly removed: number;
  readonly touched: number;
}

export class WriteSet {
  nodes = sortedMap<OwnNode>();
  /** The label of every change that was made, in order, undone ones included. */
  readonly touched: Label[] = [];
  /** The end of each range, by its start. */
  #hidden = sortedMap<ByteString>();
  readonly #removed: Label[] = [];

  get isEmpty(): boolean {
    return this.nodes.isEmpty && !this.hidesNodes;
  }

  get hidesNodes(): boolean {
    return this.#removed.length > 0;
  }

  /** Whether anything at or below `top` differs from what is committed. */
  touches(top: Label): boolean {
    if (this.from(top)?.label.startsWith(top)) return true;
    const range = this.hidesNodes ? this.#hidden.nextLowerPair(subtreeEnd(top)) : undefined;
    return range !== undefined && range[1] > top;
  }

  /** The first own node that is not before `key`. */
  from(key: ByteString): OwnNode | undefined {
    return this.nodes.isEmpty ? undefined : this.nodes.getPairOrNextHigher(key)?.[1];
  }

  before(key: ByteString): OwnNode | undefined {
    return this.nodes.isEmpty ? undefined : this.nodes.nextLowerPair(key)?.[1];
  }

  hiddenAround(key: ByteString): Range | undefined {
    const range = this.hidesNodes ? this.#hidden.getPairOrNextLower(key) : undefined;
    return range !== undefined && key < range[1] ? range : undefined;
  }

  /** The committed subtrees that have been removed, in order, and none within another. */
  removedLabels(): Label[] {
    const tops: Label[] = [];
    for (const label of this.#removed.toSorted()) {
      if (tops.length === 0 || !label.startsWith(tops[tops.length - 1])) tops.push(label);
    }
    return tops;
  }

  insert(label: Label, state: NodeState): void {
    this.#set({ label, state, isNew: true });
  }

  update(label: Label, state: NodeState): void {
    this.#set({ label, state, isNew: this.nodes.get(label)?.isNew ?? false });
  }

  /** `emptied` holds the subtree, no other committed node that stays, and no place where one can appear. */
  remove(label: Label, emptied: Range = [label, subtreeEnd(label)]): void {
    const own = this.from(label);
    this.touched.push(label);
    if (own?.label.startsWith(label)) {
      this.nodes.deleteRange(label, subtreeEnd(label), false);
      if (own.label === label && own.isNew) return;
    }
    const start = this.hiddenAround(emptied[0])?.[0] ?? emptied[0];
    const last = this.#hidden.getPairOrNextLower(emptied[1]);
    const end = last !== undefined && last[1] > emptied[1] ? last[1] : emptied[1];
    if (last !== undefined && last[0] > start) this.#hidden.deleteRange(start, end, false);
    this.#hidden.set(start, end);
    this.#removed.push(label);
    this.#checkSize();
  }

  /** It takes constant time: the maps are copy-on-write. */
  mark(): WriteMark {
    const touched = this.touched.length;
    return { nodes: this.nodes.clone(), hidden: this.#hidden.clone(), removed: this.#removed.length, touched };
  }

  restore(mark: WriteMark): void {
    this.nodes = mark.nodes;
    this.#hidden = mark.hidden;
    this.#removed.length = mark.removed;
  }

  clear(): void {
    this.nodes.clear();
    this.#hidden.clear();
    this.#removed.length = 0;
    this.touched.length = 0;
  }

  #set(node: OwnNode): void {
    this.touched.push(node.label);
    if (this.nodes.set(node.label, node)) this.#checkSize();
  }

  #checkSize(): void {
    if (this.nodes.size + this.#removed.length <= limits.changedNodes) return;
    const remedy = 'Split the work, or store the result as a whole document with put.';
    throw limitError('the number of nodes that one transaction changes', limits.changedNodes, remedy);
  }
}
