import { documentOf, type Label } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import type { StoredDocument, TreeReader } from '../stored/document.ts';
import type { StoredLibrary } from '../stored/library.ts';
import type { StoredNode } from '../stored/stored-node.ts';

/** Where a twig is matched: below one node, or in all documents of a collection at once. */
export interface Region {
  readonly reader: TreeReader;
  /** '' for a collection. */
  readonly top: Label;
  /** The path of `top`. */
  readonly start: Path;
  /** What the names of its documents begin with. */
  readonly folder: string;
  /** `undefined` if the label's document is not in the region. */
  documentAt(label: Label): StoredDocument | undefined;
}

export class Subtree implements Region {
  readonly reader: TreeReader;
  readonly top: Label;
  readonly start: Path;
  readonly folder = '';
  readonly #document: StoredDocument;

  constructor({ document, label, path }: StoredNode) {
    this.reader = document.reader;
    this.top = label;
    this.start = path;
    this.#document = document;
  }

  documentAt(): StoredDocument {
    return this.#document;
  }
}

export class Collection implements Region {
  readonly reader: TreeReader;
  readonly top = '';
  readonly start: Path;
  readonly folder: string;
  readonly #library: StoredLibrary;
  #lastLabel = '';
  #last: StoredDocument | undefined;

  constructor(library: StoredLibrary, reader: TreeReader, folder: string) {
    this.reader = reader;
    this.start = reader.trees.summary.root;
    this.folder = folder;
    this.#library = library;
  }

  documentAt(label: Label): StoredDocument | undefined {
    const document = documentOf(label);
    if (document !== this.#lastLabel) {
      const name = this.reader.trees.catalog.nameOf(document);
      this.#last = name?.startsWith(this.folder) ? this.#library.document(name)?.document : undefined;
      this.#lastLabel = document;
    }
    return this.#last;
  }
}
