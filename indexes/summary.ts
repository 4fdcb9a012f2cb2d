import { ByteReader, ByteWriter } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { IdTable } from '../base/id-table.ts';
import { keyOf } from '../btree/entries.ts';
import type { Tree } from '../btree/tree.ts';
import { decodeDivision, encodeDivision } from '../dewey/division.ts';
import { hasPath, KIND, type Kind } from '../records/record.ts';
import type { Defined, Name, Vocabulary } from '../records/vocabulary.ts';
import { xmlName } from '../xml/model.ts';

const KEY_PREFIX = 'p';
const RECENT_MAX = 1024;
const NO_NAME: Name = { ...xmlName('', '', ''), id: 0, committed: true, claims: 0, claimant: undefined };

/** The names from a document node down to an element or attribute. Prefixes count, so a path gives a name as written. */
export class Path implements Defined {
  readonly id: number;
  readonly parent: Path | undefined;
  readonly kind: Kind;
  readonly name: Name;
  /** The document node is at depth 0. */
  readonly depth: number;
  committed = false;
  claims = 0;
  claimant: object | undefined;
  /** By `childKey`. */
  children: Map<number, Path> | undefined;

  constructor(id: number, parent: Path | undefined, kind: Kind, name: Name) {
    this.id = id;
    this.parent = parent;
    this.kind = kind;
    this.name = name;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
  }

  child(kind: Kind, name: Name): Path | undefined {
    return this.children?.get(childKey(kind, name));
  }
}

function childKey(kind: Kind, name: Name): number {
  return kind === KIND.attribute ? -name.id : name.id;
}

/** A path as the vocabulary tree and the log hold it. */
export interface PathDefinition {
  readonly parentId: number;
  readonly nameId: number;
  readonly kind: Kind;
}

export function writePath(out: ByteWriter, path: Path): void {
  out.varint(path.parent?.id ?? 0);
  out.varint(path.name.id);
  out.byte(path.kind);
}

export function readPath(reader: ByteReader): PathDefinition {
  const definition = { parentId: reader.varint(), nameId: reader.varint(), kind: reader.byte() as Kind };
  if (!hasPath(definition.kind)) throw corrupt('a path is of no known kind');
  return definition;
}

/**
 * The path summary: every distinct path of all documents, in memory and shared like the vocabulary.
 * It holds no counts of its own. The path index is a counted tree, so they are exact for any snapshot.
 */
export class Summary {
  readonly root = new Path(0, undefined, KIND.document, NO_NAME);
  readonly vocabulary: Vocabulary;
  committedCount = 0;
  /** How many paths have ever been added, committed or not. */
  additions = 0;
  readonly #byId = new IdTable<Path>();
  /** The last of them, each at its number modulo `RECENT_MAX`. */
  readonly #recent: Path[] = [];

  constructor(tree: Tree, vocabulary: Vocabulary) {
    this.vocabulary = vocabulary;
    this.root.committed = true;
    this.#byId.set(0, this.root);
    this.#readPaths(tree);
  }

  /** Takes in the names and paths of a tree that holds all that are known already, under the same ids. */
  extend(tree: Tree): void {
    this.vocabulary.extend(tree);
    this.#readPaths(tree);
  }

  get(id: number): Path {
    const path = this.#byId.get(id);
    if (path === undefined) throw corrupt(`path ${id} is not in the summary`);
    return path;
  }

  /** False once it has been forgotten. */
  has(path: Path): boolean {
    return this.#byId.get(path.id) === path;
  }

  /** The paths that have come since `additions` had that value, unless they are too many to remember. */
  addedSince(additions: number): Path[] | undefined {
    const length = this.additions - additions;
    if (length > RECENT_MAX) return undefined;
    const added = Array.from({ length }, (_, index) => this.#recent[(additions + index) % RECENT_MAX]);
    return added.filter((path) => this.has(path));
  }

  /** The committed paths below `top`, in no set order. */
  below(top: Path): Path[] {
    const paths = [top];
    for (const path of paths) for (const child of path.children?.values() ?? []) if (child.committed) paths.push(child);
    return paths.slice(1);
  }

  add(parent: Path, kind: Kind, name: Name, id = this.#byId.nextId): Path {
    const path = new Path(id, parent, kind, name);
    this.#byId.set(id, path);
    this.#recent[this.additions++ % RECENT_MAX] = path;
    parent.children ??= new Map();
    parent.children.set(childKey(kind, name), path);
    return path;
  }

  forget(path: Path): void {
    this.#byId.delete(path.id);
    path.parent?.children?.delete(childKey(path.kind, path.name));
  }

  /** Stores a path that a commit defines, unless an earlier one has. */
  commit(tree: Tree, id: number, definition: PathDefinition): void {
    const path = this.#byId.get(id) ?? this.#define(id, definition);
    if (path.committed) return;
    this.#markCommitted(path);
    const stored = new ByteWriter();
    writePath(stored, path);
    tree.put(KEY_PREFIX + encodeDivision(id), stored.view());
  }

  #readPaths(tree: Tree): void {
    const cursor = tree.cursor();
    let count = 0;
    for (cursor.seek(KEY_PREFIX); cursor.isWithin(KEY_PREFIX); cursor.next()) {
      const id = decodeDivision(keyOf(cursor), KEY_PREFIX.length);
      const definition = readPath(
        new ByteReader(cursor.bytes, cursor.valueStart, cursor.valueStart + cursor.valueLength),
      );
      const path = this.#byId.get(id) ?? this.#define(id, definition);
      if (!path.committed) this.#markCommitted(path);
      if (
        path.parent?.id === definition.parentId &&
        path.name.id === definition.nameId &&
        path.kind === definition.kind
      )
        count++;
    }
    if (count !== this.committedCount) throw corrupt('a copy of it has other paths');
  }

  #define(id: number, { parentId, nameId, kind }: PathDefinition): Path {
    return this.add(this.get(parentId), kind, this.vocabulary.get(nameId), id);
  }

  #markCommitted(path: Path): void {
    path.committed = true;
    this.committedCount++;
  }
}
