import { corrupt } from '../../base/errors.ts';
import type { Label } from '../../dewey/label.ts';
import type { NodeAddress } from '../../nodes/node-id.ts';
import { labelBytesMax } from '../../nodes/trees.ts';
import type { CatalogEntry } from '../../records/catalog.ts';
import { KIND } from '../../records/record.ts';
import { SnapshotAttr } from './attribute.ts';
import { SnapshotComment, SnapshotProcessingInstruction, SnapshotText } from './character-data.ts';
import { SnapshotDocument } from './document.ts';
import { SnapshotElement } from './element.ts';
import type { Group } from './group.ts';
import { Outline } from './outline.ts';
import type { Reader } from './reader.ts';
import type { SnapshotNode } from './types.ts';
import { WeakValues } from './weak-values.ts';

/** The way into the DOM of one snapshot. It remembers documents and nodes only while someone holds them. */
export class Documents {
  readonly #reader: Reader;
  readonly #outlines = new WeakValues<Outline>();
  readonly #groups = new WeakValues<Group>();

  constructor(reader: Reader) {
    this.#reader = reader;
  }

  document(entry: CatalogEntry): SnapshotDocument {
    return this.#outline(entry, entry.label).document;
  }

  node(entry: CatalogEntry, { steps, stamp }: NodeAddress): SnapshotNode | null {
    const { cursor, trees } = this.#reader;
    const label = entry.label + steps;
    if (label.length > labelBytesMax(trees.pager.pageBytes) || !cursor.find(label)) return null;
    if (stamp !== undefined && stamp !== (cursor.stamp || entry.stamp)) return null;
    return this.nodeAt(entry, label);
  }

  /** For a label that is known to be in use. */
  nodeAt(entry: CatalogEntry, label: Label): SnapshotNode {
    const outline = this.#outline(entry, label);
    return outline.node(outline.rankOf(label)) as SnapshotNode;
  }

  /** Lets the nodes of a closed snapshot be collected at once. */
  release(): void {
    this.#outlines.clear();
    this.#groups.clear();
  }

  #outline(entry: CatalogEntry, wanted: Label): Outline {
    let outline = this.#outlines.get(entry.id);
    if (outline === undefined) {
      outline = new Outline(this.#reader, this.#groups, createNode, entry, wanted);
      this.#outlines.set(entry.id, outline);
    }
    return outline;
  }
}

function createNode(group: Group, rank: number): SnapshotNode {
  switch (group.kind(rank)) {
    case KIND.text:
      return new SnapshotText(group, rank);
    case KIND.element:
      return new SnapshotElement(group, rank);
    case KIND.attribute:
      return new SnapshotAttr(group, rank);
    case KIND.comment:
      return new SnapshotComment(group, rank);
    case KIND.instruction:
      return new SnapshotProcessingInstruction(group, rank);
    case KIND.document:
      return new SnapshotDocument(group, rank);
    default:
      throw corrupt('a document holds a piece of a binary file');
  }
}
