import { entryPartBytesMax } from '../btree/layout.ts';
import { Tree } from '../btree/tree.ts';
import { type Link, NO_LINK } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';
import { KEY_PREFIX_BYTES_MAX } from '../indexes/indexer.ts';
import { IndexSettings } from '../indexes/settings.ts';
import type { Summary } from '../indexes/summary.ts';
import { Catalog } from '../records/catalog.ts';
import { SymbolTables } from '../records/symbols.ts';
import { StoredCursor } from './stored-cursor.ts';

export const INDEX_NAMES = ['pathIndex', 'valueIndex', 'wordIndex'] as const;
export type IndexName = (typeof INDEX_NAMES)[number];

/** The superblock's root slots, in order. The first `CONTENT_TREES` hold documents' content. */
export const TREE_NAMES = ['nodes', 'overflow', ...INDEX_NAMES, 'catalog', 'vocabulary', 'requests', 'staged'] as const;
export const CONTENT_TREES = 5;

/** Indexes put a path id, a value or a word before a label. */
export function labelBytesMax(pageBytes: number): number {
  return entryPartBytesMax(pageBytes) - Math.max(KEY_PREFIX_BYTES_MAX, pageBytes / 128);
}

/** One version of the database: the live one, a snapshot, or the private trees of an import. */
export class Trees {
  readonly pager: Pager;
  readonly summary: Summary;
  /** By slot. */
  readonly all: readonly Tree[];
  readonly nodes: Tree;
  readonly overflow: Tree;
  readonly symbolTables: SymbolTables;
  readonly pathIndex: Tree;
  readonly valueIndex: Tree;
  readonly wordIndex: Tree;
  readonly catalog: Catalog;
  readonly vocabulary: Tree;
  readonly requests: Tree;
  readonly staged: Tree;
  /** Only apply changes them, and only those of the live trees. */
  indexes: IndexSettings;
  #shared: StoredCursor | undefined;

  constructor(pager: Pager, summary: Summary, roots: readonly Link[], indexes?: IndexSettings) {
    this.pager = pager;
    this.summary = summary;
    this.all = TREE_NAMES.map((_, slot) => new Tree(pager, roots[slot] ?? NO_LINK));
    const [nodes, overflow, pathIndex, valueIndex, wordIndex, catalog, vocabulary, requests, staged] = this.all;
    this.nodes = nodes;
    this.overflow = overflow;
    this.symbolTables = new SymbolTables(overflow);
    this.pathIndex = pathIndex;
    this.valueIndex = valueIndex;
    this.wordIndex = wordIndex;
    this.catalog = new Catalog(catalog);
    this.vocabulary = vocabulary;
    this.requests = requests;
    this.staged = staged;
    this.indexes = indexes ?? IndexSettings.read(vocabulary);
  }

  roots(): Link[] {
    return this.all.map((tree) => tree.root);
  }

  cursor(): StoredCursor {
    return new StoredCursor(this);
  }

  /** A cursor for operations that run to completion, and so can all use the same one. */
  get sharedCursor(): StoredCursor {
    this.#shared ??= this.cursor();
    return this.#shared;
  }
}
