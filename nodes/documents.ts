import { DeweyError, invalidArgument } from '../base/errors.ts';
import type { Label } from '../dewey/label.ts';
import type { Locker } from '../locking/locker.ts';
import { type CatalogEntry, catalogEntry } from '../records/catalog.ts';
import type { CommitWriter } from './commit-record.ts';
import type { PendingDocument } from './pending-document.ts';
import type { Store } from './store.ts';

/** A document that a transaction has met. */
export interface OpenDocument {
  readonly id: number;
  readonly label: Label;
  readonly stamp: number;
  readonly binary: boolean;
  /** Set if this transaction stored it. */
  readonly pending: PendingDocument | undefined;
  /** Its name in the committed catalog, and as the transaction sees it. */
  committedName: string | undefined;
  name: string;
  removed: boolean;
  /** The transaction has a lock on its name, so nobody else can replace, rename or remove it. */
  held: boolean;
}

export function documentNotFound(name: string): DeweyError {
  return new DeweyError(
    'NOT_FOUND',
    `There is no document named ${JSON.stringify(name)}. list() shows what is stored.`,
  );
}

function compareNames(left: string, right: string): number {
  return Buffer.compare(Buffer.from(left), Buffer.from(right));
}

/** The catalog as one transaction sees it, with its own puts, removals and renames. */
export class Documents {
  /** By the label of the document node. */
  readonly open = new Map<Label, OpenDocument>();
  readonly #store: Store;
  readonly #locks: Locker;
  /** The names that the transaction has changed, and what they stand for now. */
  #changed: Map<string, OpenDocument | undefined> | undefined;
  readonly #undo: (() => void)[] = [];

  constructor(store: Store, locks: Locker) {
    this.#store = store;
    this.#locks = locks;
  }

  get hasChanges(): boolean {
    return this.#undo.length > 0;
  }

  find(name: string, access: 'read' | 'write' | undefined): OpenDocument | undefined {
    if (access !== undefined) this.#locks.lockDocumentName(name, access);
    if (this.#changed?.has(name)) return this.#changed.get(name);
    const entry = this.#store.published.catalog.find(name);
    if (entry === undefined) return undefined;
    const document = this.open.get(entry.label) ?? this.#meet(entry, undefined);
    document.committedName = name;
    document.name = name;
    document.held ||= access !== undefined;
    return document;
  }

  /** Those whose names begin with `prefix`, in the order of their names. */
  list(prefix: string, locksList: boolean): OpenDocument[] {
    if (locksList) this.#locks.lockDocumentList(prefix);
    const names = Array.from(this.#store.published.catalog.list(prefix), ({ name }) => name);
    const own = [...(this.#changed?.keys() ?? [])].filter((name) => name.startsWith(prefix));
    const all = own.length === 0 ? names : [...new Set([...names, ...own])].sort(compareNames);
    return all.flatMap((name) => this.find(name, undefined) ?? []);
  }

  /** Locks the name of a document that was found without a lock. False if it has gone since. */
  hold(document: OpenDocument): boolean {
    if (document.held) return true;
    const name = this.#store.published.catalog.nameOf(document.label);
    return name !== undefined && this.find(name, 'read') === document;
  }

  put(name: string, pending: PendingDocument): void {
    if (pending.isDiscarded) {
      throw new DeweyError(
        'READ_ONLY',
        'This member stopped being primary while it read the document. Store it again.',
      );
    }
    const replaced = this.find(name, 'write');
    const document = this.#meet(catalogEntry(name, pending.id, pending.stamp, pending.binary), pending);
    document.removed = true;
    if (replaced !== undefined) this.#move(replaced, undefined);
    this.#move(document, name);
  }

  remove(name: string): void {
    this.#move(this.#require(name), undefined);
  }

  rename(from: string, to: string): void {
    const document = this.#require(from);
    if (from === to) return;
    if (this.find(to, 'write') !== undefined) {
      throw invalidArgument(
        `A document named ${JSON.stringify(to)} exists already. Remove it first, or use another name.`,
      );
    }
    this.#move(document, to);
  }

  mark(): number {
    return this.#undo.length;
  }

  restore(mark: number): void {
    while (this.#undo.length > mark) this.#undo.pop()?.();
  }

  /** The documents that the transaction stored and still has. */
  added(): OpenDocument[] {
    if (!this.hasChanges) return [];
    const added = [...this.open.values()].filter(({ pending, removed }) => pending !== undefined && !removed);
    return added.sort((left, right) => left.id - right.id);
  }

  writeChanges(writer: CommitWriter): void {
    if (!this.hasChanges) return;
    for (const { committedName, removed, id } of this.open.values()) {
      if (committedName !== undefined && removed) writer.remove(committedName, id);
    }
    for (const { committedName, name, removed, id } of this.open.values()) {
      if (committedName !== undefined && !removed && name !== committedName) writer.rename(committedName, name, id);
    }
    for (const { name, id, stamp, binary, pending } of this.added()) {
      writer.add({ entry: catalogEntry(name, id, stamp, binary), nodes: pending?.nodes });
    }
  }

  #require(name: string): OpenDocument {
    const document = this.find(name, 'write');
    if (document === undefined) throw documentNotFound(name);
    return document;
  }

  #meet({ id, label, stamp, binary, name }: CatalogEntry, pending: PendingDocument | undefined): OpenDocument {
    const held = pending !== undefined;
    const document = { id, label, stamp, binary, pending, committedName: undefined, name, removed: false, held };
    this.open.set(label, document);
    return document;
  }

  /** Gives a document a name that is free, or with `undefined` removes it. */
  #move(document: OpenDocument, to: string | undefined): void {
    const from = document.removed ? undefined : document.name;
    const place = (leaving: string | undefined, taking: string | undefined): void => {
      this.#changed ??= new Map();
      if (leaving !== undefined) this.#changed.set(leaving, undefined);
      if (taking !== undefined) this.#changed.set(taking, document);
      document.name = taking ?? document.name;
      document.removed = taking === undefined;
    };
    place(from, to);
    this.#undo.push(() => place(to, from));
  }
}
