import { ancestorAt, isVirtual, type Label, subtreeEnd } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import { decodeProlog } from '../../nodes/emitter.ts';
import { joinText, textBelow } from '../../nodes/node-cursor.ts';
import { NO_NAMES, type StoredCursor } from '../../nodes/stored-cursor.ts';
import type { CatalogEntry } from '../../records/catalog.ts';
import { KIND, type Kind } from '../../records/record.ts';
import type { Binding, Prolog } from '../../xml/model.ts';
import type { SnapshotDocument } from './document.ts';
import { GROUP_ENTRIES, Group } from './group.ts';
import { ListCache } from './list-cache.ts';
import type { Reader } from './reader.ts';
import type { SnapshotNode } from './types.ts';
import type { WeaklyHeld, WeakValues } from './weak-values.ts';

/** In place of a rank: no node, and the DOCTYPE, which is not stored as one. */
export const NONE = -1;
export const DOCTYPE = -2;

/** The text of a larger subtree is read with a cursor, which leaves no groups behind. */
const GROUPED_TEXT_ENTRIES_MAX = GROUP_ENTRIES;

export type NodeFactory = (group: Group, rank: number) => SnapshotNode;

/**
 * The shape of one document in one snapshot. Here a node is its rank: its number in document order, attributes
 * included, from 0 for the document node. Nearby relatives are found by comparing levels, and far ones by label.
 *
 * OUTLINE-1: every read from outside starts with `enter`, which refuses a closed snapshot.
 */
export class Outline implements WeaklyHeld {
  cell: object | undefined;
  readonly reader: Reader;
  readonly entry: CatalogEntry;
  readonly createNode: NodeFactory;
  readonly lists = new ListCache();
  /** The rank of the document node in the whole tree. */
  readonly #start: number;
  /** The groups of all the snapshot's documents but their first, by rank in the whole tree. */
  readonly #groups: WeakValues<Group>;
  #firstGroup: Group | undefined;
  #recent: Group;
  #prolog: Prolog | undefined;
  #afterDoctype: number | undefined;

  /** `wanted` is the node that will be read first. */
  constructor(reader: Reader, groups: WeakValues<Group>, createNode: NodeFactory, entry: CatalogEntry, wanted: Label) {
    this.reader = reader;
    this.entry = entry;
    this.createNode = createNode;
    this.#start = reader.rankOf(entry.label);
    this.#groups = groups;
    this.#recent = this.#turnTo(wanted === entry.label ? 0 : this.rankOf(wanted));
  }

  /** `group` is where the reading is likely to be. */
  enter(group: Group = this.#recent): this {
    this.reader.lease.check();
    this.#recent = group;
    return this;
  }

  get document(): SnapshotDocument {
    return (this.#firstGroup ?? this.enter().#group(0)).node(0) as SnapshotDocument;
  }

  get prolog(): Prolog {
    this.#prolog ??= decodeProlog(this.value(0));
    return this.#prolog;
  }

  node(rank: number): SnapshotNode | null {
    if (rank >= 0) return this.#group(rank).node(rank);
    return rank === DOCTYPE ? this.document.doctype : null;
  }

  level(rank: number): number {
    return this.#group(rank).level(rank);
  }

  kind(rank: number): Kind {
    return this.#group(rank).kind(rank);
  }

  path(rank: number): Path {
    return this.reader.trees.summary.get(this.#group(rank).pathId(rank));
  }

  label(rank: number): Label {
    return this.#group(rank).label(rank);
  }

  stamp(rank: number): number {
    return this.#group(rank).record(rank).stamp || this.entry.stamp;
  }

  value(rank: number): string {
    const record = this.#group(rank).record(rank);
    return record.isPlain ? record.text() : this.#cursorAt(rank).value();
  }

  bindings(rank: number): readonly Binding[] {
    return this.#group(rank).hasPayload(rank) ? this.#cursorAt(rank).bindings() : NO_NAMES;
  }

  textBelow(rank: number): string {
    const end = this.end(rank);
    if (end - rank > GROUPED_TEXT_ENTRIES_MAX) return textBelow(this.reader.cursor, this.label(rank));
    let text = '';
    for (let at = rank + 1; at < end; at++) if (this.kind(at) === KIND.text) text = joinText(text, this.value(at));
    return text;
  }

  /** The rank of the first node that is not before `key`, which lies within the document or at its end. */
  rankOf(key: Label): number {
    return this.reader.rankOf(key) - this.#start;
  }

  /** The rank after a node's last descendant. */
  end(rank: number): number {
    const level = this.level(rank);
    let at = rank + 1;
    for (let groups = 0; groups < 2; groups++) {
      const group = this.#group(at);
      for (const stop = group.first + GROUP_ENTRIES; at < stop; at++) if (group.level(at) <= level) return at;
    }
    return this.rankOf(subtreeEnd(this.label(rank)));
  }

  /** The rank after an element's last attribute. */
  attributesEnd(rank: number): number {
    let at = rank + 1;
    while (this.kind(at) === KIND.attribute) at++;
    return at;
  }

  /** An attribute's parent is its element. */
  parent(rank: number): number {
    if (rank > 0) return this.#lastBefore(rank, this.level(rank) - 1);
    return rank === DOCTYPE ? 0 : NONE;
  }

  firstChild(rank: number): number {
    if (rank === 0) return this.afterDoctype === 1 ? DOCTYPE : 1;
    const level = this.level(rank);
    const child = this.attributesEnd(rank);
    return this.level(child) > level ? child : NONE;
  }

  lastChild(rank: number): number {
    const level = this.level(rank);
    const child = this.#lastBefore(this.end(rank), level + 1);
    return child === rank ? NONE : child;
  }

  nextSibling(rank: number): number {
    if (rank <= 0) return rank === DOCTYPE ? this.afterDoctype : NONE;
    const level = this.level(rank);
    const next = this.end(rank);
    if (this.level(next) !== level) return NONE;
    return level === 1 && next === this.afterDoctype ? DOCTYPE : next;
  }

  previousSibling(rank: number): number {
    // Only comments and processing instructions come before a DOCTYPE, and each of those is one entry.
    if (rank <= 0) return rank === DOCTYPE && this.afterDoctype > 1 ? this.afterDoctype - 1 : NONE;
    const level = this.level(rank);
    if (level === 1 && rank === this.afterDoctype) return DOCTYPE;
    const previous = this.#lastBefore(rank, level);
    return this.level(previous) === level ? previous : NONE;
  }

  /** The first element among `rank` and its later siblings. */
  elementFrom(rank: number): number {
    let at = rank;
    while (at !== NONE && (at === DOCTYPE || this.kind(at) !== KIND.element)) at = this.nextSibling(at);
    return at;
  }

  /** The last element among `rank` and its earlier siblings. */
  elementUpTo(rank: number): number {
    let at = rank;
    while (at !== NONE && (at === DOCTYPE || this.kind(at) !== KIND.element)) at = this.previousSibling(at);
    return at;
  }

  /** The node that follows the DOCTYPE, if there is one. Edits may have brought the root element before its place. */
  get afterDoctype(): number {
    if (this.#afterDoctype === undefined) {
      const position = this.prolog.doctype?.position;
      let rank = 1;
      while (rank <= (position ?? 0) && this.kind(rank) !== KIND.element) rank++;
      this.#afterDoctype = position === undefined ? NONE : rank;
    }
    return this.#afterDoctype;
  }

  /** The ancestor of `label` at `level`. An attribute root is not stored, and its element stands for it. */
  findAncestor(label: Label, level: number): number {
    const ancestor = ancestorAt(label, level);
    return this.rankOf(isVirtual(ancestor) ? ancestor.slice(0, -1) : ancestor);
  }

  /** The last node before `rank` that is no deeper than `level`. */
  #lastBefore(rank: number, level: number): number {
    const group = this.#group(rank - 1);
    for (let at = rank - 1; at >= group.first; at--) if (group.level(at) <= level) return at;
    return group.ancestor(level);
  }

  #cursorAt(rank: number): StoredCursor {
    const { cursor } = this.reader;
    cursor.find(this.label(rank));
    return cursor;
  }

  #group(rank: number): Group {
    const recent = this.#recent;
    return rank >= recent.first && rank < recent.first + GROUP_ENTRIES ? recent : this.#turnTo(rank);
  }

  #turnTo(rank: number): Group {
    const first = rank - (rank % GROUP_ENTRIES);
    let group = first === 0 ? this.#firstGroup : this.#groups.get(this.#start + first);
    if (group === undefined) {
      group = this.#load(first);
      if (first === 0) this.#firstGroup = group;
      else this.#groups.set(this.#start + first, group);
    }
    this.#recent = group;
    return group;
  }

  #load(first: number): Group {
    const group = new Group(this, first, this.reader.startScan(this.#start + first));
    this.reader.endScan(this.#start + first + group.size);
    return group;
  }
}
