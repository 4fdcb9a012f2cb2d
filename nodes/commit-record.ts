/** The record of one commit (docs/format.md). Live commits, recovery and the change feed all read this same record. */
import { ByteReader, ByteWriter, NO_BYTES, writeUint32 } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import type { IndexOptions } from '../indexes/settings.ts';
import { type Path, type PathDefinition, readPath, writePath } from '../indexes/summary.ts';
import { type CatalogEntry, catalogEntry } from '../records/catalog.ts';
import { type Name, readName, writeName } from '../records/vocabulary.ts';
import type { XmlName } from '../xml/model.ts';

const CODE = { name: 1, path: 2, remove: 3, rename: 4, add: 5, edit: 6, indexes: 7, request: 8 } as const;

export interface DocumentName {
  readonly name: string;
  readonly id: number;
}

export interface Addition {
  readonly entry: CatalogEntry;
  /** A node list, or `undefined` if the document's trees are staged. */
  readonly nodes: Buffer | undefined;
}

/** Three node lists. */
export interface Edit extends DocumentName {
  readonly removed: Buffer;
  readonly updated: Buffer;
  readonly inserted: Buffer;
}

export interface Commit {
  readonly nextStamp: number;
  readonly names: { readonly id: number; readonly name: XmlName }[];
  readonly paths: { readonly id: number; readonly path: PathDefinition }[];
  readonly removals: DocumentName[];
  readonly renames: (DocumentName & { readonly to: string })[];
  readonly additions: Addition[];
  readonly edits: Edit[];
  indexes: IndexOptions | undefined;
  idempotencyKey: string | undefined;
}

/** Operations are written in the order of the methods here. */
export class CommitWriter {
  readonly #out = new ByteWriter();
  #listStart = 0;

  constructor(nextStamp: number) {
    this.#out.varint(nextStamp);
  }

  name(name: Name): void {
    this.#out.byte(CODE.name);
    this.#out.varint(name.id);
    writeName(this.#out, name);
  }

  path(path: Path): void {
    this.#out.byte(CODE.path);
    this.#out.varint(path.id);
    writePath(this.#out, path);
  }

  remove(name: string, id: number): void {
    this.#begin(CODE.remove, name, id);
  }

  rename(from: string, to: string, id: number): void {
    this.#out.byte(CODE.rename);
    this.#out.string(from);
    this.#out.string(to);
    this.#out.varint(id);
  }

  add({ entry, nodes }: Addition): void {
    this.#begin(CODE.add, entry.name, entry.id);
    this.#out.varint(entry.stamp);
    this.#out.byte(entry.binary ? 1 : 0);
    this.#out.byte(nodes === undefined ? 1 : 0);
    if (nodes === undefined) return;
    this.beginList().copy(nodes, 0, nodes.length);
    this.endList();
  }

  /** Three lists follow: removed, updated and inserted. */
  edit(name: string, id: number): void {
    this.#begin(CODE.edit, name, id);
  }

  indexes({ fullText, exclude }: IndexOptions): void {
    this.#out.byte(CODE.indexes);
    this.#out.byte(fullText ? 1 : 0);
    this.#out.varint(exclude.length);
    for (const pattern of exclude) this.#out.string(pattern);
  }

  request(idempotencyKey: string): void {
    this.#out.byte(CODE.request);
    this.#out.string(idempotencyKey);
  }

  beginList(): ByteWriter {
    this.#out.uint32(0);
    this.#listStart = this.#out.length;
    return this.#out;
  }

  endList(): void {
    const out = this.#out;
    checkCommitSize(out.length);
    writeUint32(out.bytes, this.#listStart - 4, out.length - this.#listStart);
  }

  finish(): Buffer {
    return this.#out.view();
  }

  #begin(code: number, name: string, id: number): void {
    this.#out.byte(code);
    this.#out.string(name);
    this.#out.varint(id);
  }
}

export function checkCommitSize(bytes: number): void {
  if (bytes <= limits.commitBytes) return;
  throw limitError("the size in bytes of one transaction's changes", limits.commitBytes, 'Split the work.');
}

/** The lists in the result share memory with `record`. */
export function decodeCommit(record: Buffer): Commit {
  const reader = new ByteReader(record);
  const nextStamp = reader.varint();
  const commit: Commit = {
    nextStamp,
    names: [],
    paths: [],
    removals: [],
    renames: [],
    additions: [],
    edits: [],
    indexes: undefined,
    idempotencyKey: undefined,
  };
  while (!reader.done) {
    const code = reader.byte();
    if (code === CODE.name) commit.names.push({ id: reader.varint(), name: readName(reader) });
    else if (code === CODE.path) commit.paths.push({ id: reader.varint(), path: readPath(reader) });
    else if (code === CODE.remove) commit.removals.push({ name: reader.string(), id: reader.varint() });
    else if (code === CODE.rename)
      commit.renames.push({ name: reader.string(), to: reader.string(), id: reader.varint() });
    else if (code === CODE.add) {
      const entry = catalogEntry(reader.string(), reader.varint(), reader.varint(), reader.byte() === 1);
      commit.additions.push({ entry, nodes: reader.byte() === 1 ? undefined : readList(reader) });
    } else if (code === CODE.edit) {
      const name = reader.string();
      const id = reader.varint();
      commit.edits.push({ name, id, removed: readList(reader), updated: readList(reader), inserted: readList(reader) });
    } else if (code === CODE.indexes) commit.indexes = readIndexes(reader);
    else if (code === CODE.request) commit.idempotencyKey = reader.string();
    else throw corrupt(`a commit record holds the unknown operation ${code}`);
  }
  return commit;
}

function readIndexes(reader: ByteReader): IndexOptions {
  const fullText = reader.byte() === 1;
  const exclude: string[] = [];
  for (let count = reader.varint(); count > 0; count--) exclude.push(reader.string());
  return { fullText, exclude };
}

function readList(reader: ByteReader): Buffer {
  const start = reader.skip(reader.uint32());
  return start === reader.position ? NO_BYTES : reader.bytes.subarray(start, reader.position);
}
