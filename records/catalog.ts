import { ByteReader, ByteWriter, decodeUtf8, utf8ByteString } from '../base/bytes.ts';
import { limits } from '../base/limits.ts';
import type { Entry } from '../btree/entries.ts';
import { entryPartBytesMax } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import type { Link } from '../buffer/page.ts';
import { documentLabel, type Label } from '../dewey/label.ts';

export interface CatalogEntry {
  readonly name: string;
  readonly id: number;
  /** The label of its document node. */
  readonly label: Label;
  /** The creation stamp of every node that came with it. */
  readonly stamp: number;
  readonly binary: boolean;
}

const BY_NAME = 'n';
const BY_ID = 'i';
const CACHED_MAX = 1024;

export function documentNameBytesMax(pageBytes: number): number {
  return Math.min(limits.documentNameBytes, entryPartBytesMax(pageBytes) - BY_NAME.length);
}

export function isRelativePath(name: string): boolean {
  return name.isWellFormed() && !name.includes('\0') && !/(?:^|\/)\.{0,2}(?:\/|$)/.test(name);
}

export function catalogEntry(name: string, id: number, stamp: number, binary: boolean): CatalogEntry {
  return { name, id, label: documentLabel(id), stamp, binary };
}

/** The stored documents, by name and by id. */
export class Catalog {
  readonly tree: Tree;
  readonly #cache = new Map<string, CatalogEntry>();
  #cachedRoot: Link | undefined;

  constructor(tree: Tree) {
    this.tree = tree;
  }

  get size(): number {
    return this.tree.size / 2;
  }

  find(name: string): CatalogEntry | undefined {
    if (this.#cachedRoot !== this.tree.root || this.#cache.size === CACHED_MAX) this.#cache.clear();
    this.#cachedRoot = this.tree.root;
    let entry = this.#cache.get(name);
    if (entry === undefined && this.tree.probe.find(BY_NAME + utf8ByteString(name))) {
      entry = decode(this.tree.probe);
      this.#cache.set(name, entry);
    }
    return entry;
  }

  nameOf(document: Label): string | undefined {
    const { probe } = this.tree;
    if (!probe.find(BY_ID + document)) return undefined;
    return decodeUtf8(probe.bytes, probe.valueStart, probe.valueStart + probe.valueLength);
  }

  /** The entries whose names begin with `prefix`, in code point order. The tree must not change meanwhile. */
  *list(prefix: string, from = prefix): Generator<CatalogEntry, void, void> {
    const start = BY_NAME + utf8ByteString(prefix);
    const cursor = this.tree.cursor();
    for (cursor.seek(BY_NAME + utf8ByteString(from)); cursor.isWithin(start); cursor.next()) yield decode(cursor);
  }

  /** How many names begin with `prefix`. */
  count(prefix: string): number {
    const start = BY_NAME + utf8ByteString(prefix);
    return this.tree.count(start, `${start}\xff`);
  }

  add(entry: CatalogEntry): void {
    const value = new ByteWriter();
    value.varint(entry.id);
    value.varint(entry.stamp);
    value.byte(entry.binary ? 1 : 0);
    this.tree.put(BY_NAME + utf8ByteString(entry.name), value.view());
    this.tree.put(BY_ID + entry.label, Buffer.from(entry.name));
  }

  remove(entry: CatalogEntry): void {
    this.tree.remove(BY_NAME + utf8ByteString(entry.name));
    this.tree.remove(BY_ID + entry.label);
  }
}

function decode(entry: Entry): CatalogEntry {
  const value = new ByteReader(entry.bytes, entry.valueStart, entry.valueStart + entry.valueLength);
  const name = decodeUtf8(entry.key, BY_NAME.length, entry.keyLength);
  return catalogEntry(name, value.varint(), value.varint(), value.byte() === 1);
}
