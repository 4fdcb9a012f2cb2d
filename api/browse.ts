/** Pages of a collection and of a node's children. Each costs the same whatever the size of what it is a page of. */
import { DeweyError, invalidArgument } from '../base/errors.ts';
import {
  childrenStart,
  childToward,
  formatNodeId,
  justAfter,
  type Label,
  parentOf,
  subtreeEnd,
} from '../dewey/label.ts';
import {
  splitInstruction,
  toChildAfter,
  toChildBefore,
  toFirstAttribute,
  toNextAttribute,
} from '../nodes/node-cursor.ts';
import { formatRef, parseAddress } from '../nodes/node-id.ts';
import { notXml } from '../nodes/reading.ts';
import type { StoredCursor } from '../nodes/stored-cursor.ts';
import type { Trees } from '../nodes/trees.ts';
import { XmlText } from '../nodes/xml-text.ts';
import type { CatalogEntry } from '../records/catalog.ts';
import { CODING, hasPath, KIND, kindName, type NodeKind } from '../records/record.ts';
import { requireEntry } from './export.ts';

export interface FolderPage {
  readonly entries: FolderEntry[];
  /** Where the next page starts. */
  readonly next: string | null;
  /** The documents and files with that prefix, at any depth. */
  readonly total: number;
}

export interface FolderEntry {
  /** The whole name. A folder's ends with a slash. */
  readonly name: string;
  readonly kind: 'folder' | 'xml' | 'binary';
  /** The documents in and below a folder, or the nodes of a document. 0 for a binary file. */
  readonly size: number;
}

export interface BrowsedNode {
  readonly nodeId: string;
  readonly ref: string;
  readonly kind: NodeKind;
  readonly name: string | null;
  /** For an element: its text, or `null` if it holds anything else. */
  readonly value: string | null;
  readonly isCut: boolean;
  readonly attributes: BrowsedNode[];
  readonly attributeCount: number;
  /** The nodes below it, without its own attributes. */
  readonly size: number;
}

export interface ChildrenPage {
  readonly nodes: BrowsedNode[];
  /** How many nodes the earlier and the later siblings have, with all below them. */
  readonly before: number;
  readonly after: number;
}

/** Where a page lies. With none of them it is the first. */
export interface PagePlace {
  readonly after?: string;
  readonly before?: string;
  /** A child, or a node below one. */
  readonly around?: string;
  /** From 0 to 1, by the nodes below the parent. */
  readonly fraction?: number;
}

export interface NodeDetails extends BrowsedNode {
  readonly namespace: string | null;
  /** From the document node down. */
  readonly ancestors: { readonly nodeId: string; readonly name: string | null }[];
  /** `null` if it is too large to show. */
  readonly xml: string | null;
}

interface Extent {
  readonly valueLength: number;
  readonly attributeLength: number;
  readonly attributes: number;
}

const FOLDER_PAGE = 200;
const CHILDREN_PAGE = 100;
const AROUND_BEFORE = 5;
const ROW: Extent = { valueLength: 200, attributeLength: 60, attributes: 8 };
const DETAILS: Extent = { valueLength: 100_000, attributeLength: 2000, attributes: 200 };
const XML_NODES_MAX = 600;
const XML_CHUNKS_MAX = 32;
/** In UTF-8, for one UTF-16 unit. */
const UNIT_BYTES_MAX = 3;

/** The names that begin with `prefix`, from `from` on. Those with a slash after the prefix are gathered into folders. */
export function browseFolder({ catalog, nodes }: Trees, prefix: string, from = prefix): FolderPage {
  const entries: FolderEntry[] = [];
  const total = catalog.count(prefix);
  for (let start = from; ; ) {
    const [entry] = catalog.list(prefix, start);
    if (entry === undefined || entries.length === FOLDER_PAGE) return { entries, next: entry?.name ?? null, total };
    const { name, label, binary } = entry;
    const slash = name.indexOf('/', prefix.length);
    if (slash === -1) {
      entries.push({ name, kind: binary ? 'binary' : 'xml', size: binary ? 0 : nodes.count(label, subtreeEnd(label)) });
      start = `${name}\0`;
    } else {
      const folder = name.slice(0, slash + 1);
      entries.push({ name: folder, kind: 'folder', size: catalog.count(folder) });
      // '0' is the character after '/'.
      start = `${name.slice(0, slash)}0`;
    }
  }
}

export class DocumentBrowser {
  readonly #trees: Trees;
  readonly #entry: CatalogEntry;
  readonly #cursor: StoredCursor;

  constructor(trees: Trees, document: string) {
    this.#trees = trees;
    this.#entry = requireEntry(trees, document);
    if (this.#entry.binary) throw notXml(document);
    this.#cursor = trees.cursor();
  }

  details(nodeId: string): NodeDetails {
    const label = this.#require(nodeId);
    const namespace = this.#cursor.path().name.uri || null;
    const node = this.#describe(label, DETAILS);
    const ancestors: NodeDetails['ancestors'] = [];
    for (let above = parentOf(label); above !== undefined; above = parentOf(above)) {
      this.#cursor.find(above);
      ancestors.push({ nodeId: formatNodeId(above), name: this.#cursor.path().name.qualified || null });
    }
    const end = subtreeEnd(label);
    const isSmall =
      this.#trees.nodes.count(label, end) <= XML_NODES_MAX && this.#trees.overflow.count(label, end) <= XML_CHUNKS_MAX;
    const xml = isSmall && node.kind !== 'attribute' ? new XmlText(() => this.#cursor, label).readAll() : null;
    return { ...node, namespace, ancestors: ancestors.reverse(), xml };
  }

  /** Text that is only white space is left out, unless it is what the page lies around. */
  children(parentId: string, place: PagePlace): ChildrenPage {
    const parent = this.#require(parentId);
    const labels = this.#page(parent, place);
    const [first] = labels;
    const last = labels.at(-1);
    if (first === undefined || last === undefined) return { nodes: [], before: 0, after: 0 };
    const { nodes } = this.#trees;
    const hasEarlier = this.#walk(toChildBefore, parent, first, 1).length > 0;
    const hasLater = this.#walk(toChildAfter, parent, last, 1).length > 0;
    return {
      nodes: labels.map((label) => this.#describe(label, ROW)),
      before: hasEarlier ? nodes.count(childrenStart(parent), first) : 0,
      after: hasLater ? nodes.count(subtreeEnd(last), subtreeEnd(parent)) : 0,
    };
  }

  #page(parent: Label, { after, before, around, fraction }: PagePlace): Label[] {
    const child = (nodeId: string): Label => {
      const label = this.#entry.label + parseAddress(nodeId).steps;
      if (label >= childrenStart(parent) && label.startsWith(parent)) return childToward(parent, label);
      throw invalidArgument(`The node ${nodeId} is not among the children of ${formatNodeId(parent)}.`);
    };
    if (before !== undefined) return this.#walk(toChildBefore, parent, child(before), CHILDREN_PAGE).reverse();
    const middle = around === undefined ? this.#childAt(parent, fraction) : child(around);
    if (middle === undefined) {
      return this.#walk(toChildAfter, parent, after === undefined ? undefined : child(after), CHILDREN_PAGE);
    }
    const isShown = this.#cursor.find(middle) && (around !== undefined || !this.#isBlank());
    const later = this.#walk(toChildAfter, parent, middle, CHILDREN_PAGE - AROUND_BEFORE - 1);
    const earlier = this.#walk(toChildBefore, parent, middle, CHILDREN_PAGE - later.length - 1);
    return [...earlier.reverse(), ...(isShown ? [middle] : []), ...later];
  }

  #childAt(parent: Label, fraction: number | undefined): Label | undefined {
    if (fraction === undefined) return undefined;
    const { entries } = this.#cursor;
    const first = entries.rankOf(childrenStart(parent));
    const size = entries.rankOf(subtreeEnd(parent)) - first;
    if (size === 0) return undefined;
    entries.seekRank(first + Math.min(size - 1, Math.floor(fraction * size)));
    return childToward(parent, this.#cursor.label());
  }

  /** Adjacent text is always merged, so at most every other child is passed over. */
  #walk(step: typeof toChildAfter, parent: Label, from: Label | undefined, count: number): Label[] {
    const labels: Label[] = [];
    for (let at = from; labels.length < count && step(this.#cursor, parent, at); ) {
      at = this.#cursor.label();
      if (!this.#isBlank()) labels.push(at);
    }
    return labels;
  }

  #isBlank(): boolean {
    const cursor = this.#cursor;
    return cursor.kind === KIND.text && !cursor.record.overflows && /^[ \t\r\n]*$/.test(cursor.value());
  }

  #require(nodeId: string): Label {
    const { steps, stamp } = parseAddress(nodeId);
    const label = this.#entry.label + steps;
    if (this.#cursor.find(label) && (stamp === undefined || stamp === this.#stamp())) return label;
    const document = JSON.stringify(this.#entry.name);
    throw new DeweyError('NOT_FOUND', `There is no node ${nodeId} in ${document}. It may have been removed.`);
  }

  #stamp(): number {
    return this.#cursor.stamp || this.#entry.stamp;
  }

  #describe(label: Label, extent: Extent): BrowsedNode {
    const cursor = this.#cursor;
    const { nodes } = this.#trees;
    cursor.find(label);
    const { kind } = cursor;
    if (kind !== KIND.element && kind !== KIND.document) return this.#describeLeaf(extent.valueLength);
    const ref = formatRef(label, this.#stamp());
    const name = cursor.path().name.qualified || null;
    const attributes: BrowsedNode[] = [];
    let found = toFirstAttribute(cursor, label);
    for (; found && attributes.length < extent.attributes; found = toNextAttribute(cursor)) {
      attributes.push(this.#describeLeaf(extent.attributeLength));
    }
    const attributeCount = found ? nodes.count(justAfter(label), childrenStart(label)) : attributes.length;
    const size = nodes.count(childrenStart(label), subtreeEnd(label));
    const hasTextAlone = size === 1 && toChildAfter(cursor, label, undefined) && cursor.kind === KIND.text;
    const { value, isCut } = hasTextAlone
      ? this.#describeLeaf(extent.valueLength)
      : { value: size === 0 ? '' : null, isCut: false };
    return {
      nodeId: formatNodeId(label),
      ref,
      kind: kindName(kind),
      name,
      value,
      isCut,
      attributes,
      attributeCount,
      size,
    };
  }

  #describeLeaf(lengthMax: number): BrowsedNode {
    const cursor = this.#cursor;
    const { kind } = cursor;
    const label = cursor.label();
    const start = this.#startOfValue(label, lengthMax);
    const instruction = kind === KIND.instruction ? splitInstruction(start) : undefined;
    const value = instruction?.data ?? start;
    const isCut = start.length > lengthMax;
    return {
      nodeId: formatNodeId(label),
      ref: formatRef(label, this.#stamp()),
      kind: kindName(kind),
      name: hasPath(kind) ? cursor.path().name.qualified : (instruction?.target ?? null),
      value: isCut ? value.slice(0, lengthMax).toWellFormed() : value,
      isCut,
      attributes: [],
      attributeCount: 0,
      size: 0,
    };
  }

  /** The whole value, or a start of it that is longer than `length`. */
  #startOfValue(label: Label, length: number): string {
    const bytesMax = UNIT_BYTES_MAX * (length + 1);
    const { coding, payloadLength } = this.#cursor.record;
    if (coding !== CODING.overflow || payloadLength <= bytesMax) return this.#cursor.value();
    const chunks: Buffer[] = [];
    const chain = this.#trees.overflow.cursor();
    chain.seek(justAfter(label));
    for (let bytes = 0; bytes < bytesMax && chain.valid; chain.next()) {
      chunks.push(chain.bytes.subarray(chain.valueStart, chain.valueStart + chain.valueLength));
      bytes += chain.valueLength;
    }
    return Buffer.concat(chunks).toString();
  }
}
