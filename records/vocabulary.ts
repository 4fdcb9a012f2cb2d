import { ByteReader, ByteWriter } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { IdTable } from '../base/id-table.ts';
import { keyOf } from '../btree/entries.ts';
import { entryPartBytesMax } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import { decodeDivision, encodeDivision } from '../dewey/division.ts';
import { type XmlName, xmlName } from '../xml/model.ts';

/**
 * A name or path with an id. It gets the id at first use, and is stored by the first commit that uses it.
 * Until then it lives only while open transactions and imports claim it.
 */
export interface Defined {
  readonly id: number;
  committed: boolean;
  claims: number;
  /** One of those who claim it. Most have only one, who then needs no set of its claims. */
  claimant: object | undefined;
}

/** A name with an empty local part stands for a namespace declaration. */
export interface Name extends XmlName, Defined {}

const KEY_PREFIX = 'n';

export function writeName(out: ByteWriter, name: XmlName): void {
  out.string(name.uri);
  out.string(name.prefix);
  out.string(name.local);
}

export function readName(reader: ByteReader): XmlName {
  return xmlName(reader.string(), reader.string(), reader.string());
}

export function nameLength(name: XmlName): number {
  return name.uri.length + name.qualified.length;
}

/** Every name in use, in memory. All transactions and snapshots share it: a committed name never changes. */
export class Vocabulary {
  committedCount = 0;
  committedLength = 0;
  /** While it is false, no element has a namespace in scope. */
  hasDeclarations = false;
  readonly #byId = new IdTable<Name>();
  readonly #byUri = new Map<string, Map<string, Name>>();

  constructor(tree: Tree) {
    this.extend(tree);
  }

  /** Takes in the names of a tree that holds all that are known already, under the same ids. */
  extend(tree: Tree): void {
    let count = 0;
    const cursor = tree.cursor();
    const stored = new ByteWriter();
    for (cursor.seek(KEY_PREFIX); cursor.isWithin(KEY_PREFIX); ) {
      const id = decodeDivision(keyOf(cursor), KEY_PREFIX.length);
      const parts = KEY_PREFIX + encodeDivision(id);
      stored.length = 0;
      do stored.copy(cursor.bytes, cursor.valueStart, cursor.valueLength);
      while (cursor.next() && cursor.isWithin(parts));
      const name = readName(new ByteReader(stored.view()));
      const known = this.#byId.get(id);
      if (known === undefined) this.#markCommitted(this.add(name, id));
      if (known === undefined || known === this.find(name)) count++;
    }
    if (count !== this.committedCount) throw corrupt('a copy of it has other names');
  }

  get(id: number): Name {
    const name = this.#byId.get(id);
    if (name === undefined) throw corrupt(`name ${id} is not in the vocabulary`);
    return name;
  }

  find(name: XmlName): Name | undefined {
    return this.#byUri.get(name.uri)?.get(name.qualified);
  }

  add({ uri, prefix, local, qualified }: XmlName, id = this.#byId.nextId): Name {
    const name: Name = { uri, prefix, local, qualified, id, committed: false, claims: 0, claimant: undefined };
    this.#byId.set(id, name);
    if (local === '') this.hasDeclarations = true;
    this.#byUri.set(uri, (this.#byUri.get(uri) ?? new Map<string, Name>()).set(qualified, name));
    return name;
  }

  forget(name: Name): void {
    this.#byId.delete(name.id);
    const names = this.#byUri.get(name.uri);
    names?.delete(name.qualified);
    if (names?.size === 0) this.#byUri.delete(name.uri);
  }

  /** Stores a name that a commit defines, unless an earlier one has. */
  commit(tree: Tree, id: number, definition: XmlName): void {
    const name = this.#byId.get(id) ?? this.add(definition, id);
    if (name.committed) return;
    this.#markCommitted(name);
    const stored = new ByteWriter();
    writeName(stored, name);
    const partBytes = entryPartBytesMax(tree.pager.pageBytes);
    for (let part = 1, done = 0; done < stored.length; part++, done += partBytes) {
      const key = KEY_PREFIX + encodeDivision(id) + encodeDivision(part);
      tree.put(key, stored.bytes, done, Math.min(partBytes, stored.length - done));
    }
  }

  #markCommitted(name: Name): void {
    name.committed = true;
    this.committedCount++;
    this.committedLength += nameLength(name);
  }
}
