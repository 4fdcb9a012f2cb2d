import { EntryReader, keyOf } from '../../btree/entries.ts';
import { entriesBefore, findBlockByOrdinal } from '../../btree/layout.ts';
import type { Label } from '../../dewey/label.ts';
import type { StoredCursor } from '../../nodes/stored-cursor.ts';
import { KIND, type Kind, RecordReader } from '../../records/record.ts';
import type { XmlName } from '../../xml/model.ts';
import type { Outline } from './outline.ts';
import type { SnapshotNode } from './types.ts';
import type { WeaklyHeld } from './weak-values.ts';

export const GROUP_ENTRIES = 256;

/** The numbers that are kept of each entry. `shape` and `place` are packed, highest bits first. */
const FIELD = { shape: 0, place: 1, pathId: 2, count: 3 } as const;
/** Level, page number within the group, whether the record has a payload, kind. */
const SHAPE = { levelShift: 12, pageShift: 4, pageMask: 0xff, payload: 0x08, kindMask: 0x07 } as const;
/** The record's start in its page, and its length. */
const PLACE = { startShift: 15, lengthMask: 0x7fff } as const;

/** A typed array costs more to make than a group does to fill, so groups share them. */
const GROUP_FIELDS = FIELD.count * GROUP_ENTRIES;
const SLAB_FIELDS = 16 * GROUP_FIELDS;
let slab = new Int32Array(0);
let slabUsed = 0;

const keyReader = new EntryReader();
const recordReader = new RecordReader();

/**
 * A run of neighbouring entries of one document, and the DOM nodes that have been made for them. A node holds its
 * group, the group holds its nodes, and the snapshot holds groups weakly. So a node keeps its identity for as long as
 * anyone can tell, at the cost of one weak reference for a whole run.
 *
 * GROUP-1: nothing in a group holds a node of another group, only its rank. Otherwise one node could hold them all.
 * GROUP-2: `label` and `record` read pages, which may change once the snapshot is closed. Callers check first.
 */
export class Group implements WeaklyHeld {
  cell: object | undefined;
  readonly #outline: Outline;
  /** The rank of its first entry. */
  readonly first: number;
  /** Less than `GROUP_ENTRIES` only at the end of the document. */
  readonly size: number;
  readonly #fields: Int32Array;
  readonly #fieldsStart: number;
  readonly #pages: Buffer[];
  /** The number of the first entry within the first page. */
  readonly #firstOrdinal: number;
  readonly #nodes: (SnapshotNode | undefined)[] = new Array(GROUP_ENTRIES);
  #labels: (Label | undefined)[] | undefined;
  /** By level: the ranks of the first entry's ancestors, as far as they have been asked for. */
  #ancestors: Map<number, number> | undefined;
  #lists: Map<number, object> | undefined;

  /** Takes entries from `cursor`, and leaves it on the one after its last. */
  constructor(outline: Outline, first: number, cursor: StoredCursor) {
    const { entries, record } = cursor;
    if (slabUsed === slab.length) {
      slab = new Int32Array(SLAB_FIELDS);
      slabUsed = 0;
    }
    const fields = slab;
    const start = slabUsed;
    slabUsed += GROUP_FIELDS;
    const pages = [entries.bytes];
    this.#firstOrdinal = entries.ordinal;
    let size = 0;
    for (; size < GROUP_ENTRIES && entries.valid; size++, entries.next()) {
      const { bytes, valueStart, valueLength } = entries;
      const { kind, pathId, payloadLength } = record.read(bytes, valueStart, valueLength);
      if (kind === KIND.document && first + size > 0) break;
      if (bytes !== pages[pages.length - 1]) pages.push(bytes);
      const flags = payloadLength === 0 ? kind : kind | SHAPE.payload;
      const at = start + FIELD.count * size;
      fields[at + FIELD.shape] = (cursor.level() << SHAPE.levelShift) | ((pages.length - 1) << SHAPE.pageShift) | flags;
      fields[at + FIELD.place] = (valueStart << PLACE.startShift) | valueLength;
      fields[at + FIELD.pathId] = pathId;
    }
    this.#outline = outline;
    this.#fields = fields;
    this.#fieldsStart = start;
    this.#pages = pages;
    this.first = first;
    this.size = size;
  }

  get outline(): Outline {
    return this.#outline;
  }

  /** The place just after the document's last entry counts as level 0, which ends every subtree. */
  level(rank: number): number {
    return this.#field(rank, FIELD.shape) >> SHAPE.levelShift;
  }

  kind(rank: number): Kind {
    return (this.#field(rank, FIELD.shape) & SHAPE.kindMask) as Kind;
  }

  pathId(rank: number): number {
    return this.#field(rank, FIELD.pathId);
  }

  hasPayload(rank: number): boolean {
    return (this.#field(rank, FIELD.shape) & SHAPE.payload) !== 0;
  }

  /** It is good until the next call. */
  record(rank: number): RecordReader {
    const place = this.#field(rank, FIELD.place);
    return recordReader.read(this.#pages[this.#pageNumber(rank)], place >> PLACE.startShift, place & PLACE.lengthMask);
  }

  label(rank: number): Label {
    this.#labels ??= new Array(GROUP_ENTRIES);
    this.#labels[rank - this.first] ??= this.#decodeLabel(rank);
    return this.#labels[rank - this.first] as Label;
  }

  node(rank: number): SnapshotNode {
    const known = this.#nodes[rank - this.first];
    if (known !== undefined) return known;
    const node = this.#outline.createNode(this, rank);
    this.#nodes[rank - this.first] = node;
    return node;
  }

  /** An element's or attribute's name. It needs no page. */
  name(rank: number): XmlName {
    return this.#outline.reader.trees.summary.get(this.pathId(rank)).name;
  }

  keptList(key: number): object | undefined {
    return this.#lists?.get(key);
  }

  keepList(key: number, list: object): void {
    this.#lists ??= new Map();
    this.#lists.set(key, list);
  }

  /** The rank of the first entry's ancestor at `level`. */
  ancestor(level: number): number {
    this.#ancestors ??= new Map();
    let rank = this.#ancestors.get(level);
    if (rank === undefined) {
      rank = this.#outline.findAncestor(this.label(this.first), level);
      this.#ancestors.set(level, rank);
    }
    return rank;
  }

  #field(rank: number, field: number): number {
    return this.#fields[this.#fieldsStart + FIELD.count * (rank - this.first) + field];
  }

  #pageNumber(rank: number): number {
    return (this.#field(rank, FIELD.shape) >> SHAPE.pageShift) & SHAPE.pageMask;
  }

  #decodeLabel(rank: number): Label {
    const pageNumber = this.#pageNumber(rank);
    let ordinal = this.#firstOrdinal + rank - this.first;
    if (pageNumber > 0) for (ordinal = 0; this.#pageNumber(rank - ordinal - 1) === pageNumber; ) ordinal++;
    const page = this.#pages[pageNumber];
    const block = findBlockByOrdinal(page, ordinal);
    keyReader.open(page, block);
    for (let at = entriesBefore(page, block); at < ordinal; at++) keyReader.next();
    return keyOf(keyReader);
  }
}
