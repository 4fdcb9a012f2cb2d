import type { Label } from '../../dewey/label.ts';
import type { Access } from '../../locking/protocol.ts';
import type { OpenDocument } from '../../nodes/documents.ts';
import { decodeProlog } from '../../nodes/emitter.ts';
import { MergedCursor } from '../../nodes/merged-cursor.ts';
import { type NodeCursor, scopeAt } from '../../nodes/node-cursor.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import type { CatalogEntry } from '../../records/catalog.ts';
import type { Scope } from '../../xml/model.ts';
import type { Meter } from '../runtime/host.ts';
import type { Origin } from '../tree/node.ts';
import { ScopeCache } from './scope-cache.ts';

/** What all readers of one library share. */
export interface Session {
  readonly workspace: Workspace | undefined;
  readonly meansToChange: boolean;
  readonly meter: Meter;
  /** Throws if the trees may not be read any more. */
  check(): void;
}

/**
 * One version of the trees as a query reads it: a snapshot's, or what a transaction sees.
 *
 * READER-1: walks share one cursor. Whoever moves it becomes its holder, and a walk that has lost it seeks again.
 */
export class TreeReader {
  readonly trees: Trees;
  readonly session: Session;
  /** Set in a transaction. */
  readonly workspace: Workspace | undefined;
  holder: object | undefined;
  #cursor: NodeCursor | undefined;
  #spare: NodeCursor | undefined;
  #scopes: ScopeCache | undefined;

  constructor(trees: Trees, session: Session) {
    this.trees = trees;
    this.session = session;
    this.workspace = session.workspace;
  }

  check(): void {
    this.session.check();
  }

  openCursor(): NodeCursor {
    const stored = this.trees.cursor();
    return this.workspace === undefined ? stored : new MergedCursor(stored, this.workspace.writes);
  }

  /** The shared cursor (READER-1). */
  cursorFor(holder: object | undefined): NodeCursor {
    this.holder = holder;
    this.#cursor ??= this.openCursor();
    return this.#cursor;
  }

  /** Lends a cursor to work that calls out, and so could lose the shared one. */
  withOwnCursor(work: (cursor: NodeCursor) => void): void {
    const cursor = this.#spare ?? this.openCursor();
    this.#spare = undefined;
    work(cursor);
    this.#spare = cursor;
  }

  /** The namespaces in scope at an element. It may move the cursor. */
  scopeAt(cursor: NodeCursor, label: Label): Scope {
    if (this.workspace !== undefined) return scopeAt(cursor, label);
    this.#scopes ??= new ScopeCache(this.trees.summary.vocabulary);
    return this.#scopes.at(cursor, label);
  }

  /** Locks as the transaction's isolation level asks. */
  lock(label: Label, access: Access): void {
    this.workspace?.lockForReading(label, access);
  }

  /** Whether reading at or below `top`, or anywhere for '', needs no further lock. */
  isSettled(top: Label): boolean {
    const { workspace } = this;
    return workspace === undefined || workspace.isolation === 'read-committed' || workspace.locks.readsSubtree(top);
  }

  /** Two searches that mean to change what they find take turns. With read locks they would deadlock. */
  lockForSearch(top: Label): void {
    this.lock(top, this.session.meansToChange ? 'updateSubtree' : 'readSubtree');
  }
}

/** A stored document that a query has met. */
export class StoredDocument {
  readonly reader: TreeReader;
  readonly entry: CatalogEntry;
  /** Set in a transaction. */
  readonly open: OpenDocument | undefined;
  #origin: Origin | undefined;

  constructor(reader: TreeReader, entry: CatalogEntry, open?: OpenDocument) {
    this.reader = reader;
    this.entry = entry;
    this.open = open;
  }

  get origin(): Origin {
    if (this.#origin === undefined) {
      const { name, label } = this.entry;
      const cursor = this.reader.cursorFor(undefined);
      this.#origin = {
        baseUri: name,
        documentUri: name,
        prolog: cursor.find(label) ? decodeProlog(cursor.value()) : {},
      };
    }
    return this.#origin;
  }
}
