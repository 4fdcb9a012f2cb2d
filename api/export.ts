/** A stored document or binary file on its way out, from one snapshot and a piece at a time. */
import { constants } from 'node:buffer';
import { Readable } from 'node:stream';
import { type DeweyError, invalidArgument } from '../base/errors.ts';
import { limitError } from '../base/limits.ts';
import { Slicer } from '../base/slices.ts';
import { binaryPieces } from '../nodes/binary.ts';
import { documentNotFound } from '../nodes/documents.ts';
import { joinText } from '../nodes/node-cursor.ts';
import { notXml } from '../nodes/reading.ts';
import type { Trees } from '../nodes/trees.ts';
import { XmlText } from '../nodes/xml-text.ts';
import type { CatalogEntry } from '../records/catalog.ts';
import type { Engine } from '../txn/engine.ts';
import type { Lease } from '../txn/snapshots.ts';
import { createEncoder } from '../xml/serializer.ts';
import type { GetOptions, StreamOptions } from './arguments.ts';
import type { ExportSource } from './export-files.ts';

export function requireXml(trees: Trees, name: string): CatalogEntry {
  const entry = requireEntry(trees, name);
  if (entry.binary) throw notXml(name);
  return entry;
}

export function requireEntry(trees: Trees, name: string): CatalogEntry {
  const entry = trees.catalog.find(name);
  if (entry === undefined) throw documentNotFound(name);
  return entry;
}

export async function readText(lease: Lease, name: string, options: GetOptions | undefined): Promise<string> {
  const entry = requireEntry(lease.trees, name);
  if (entry.binary) throw notXml(name);
  let text = '';
  for await (const piece of paced(lease, textPieces(lease.trees, entry, options))) text = joinText(text, piece);
  return text;
}

export async function readBinary(lease: Lease, name: string): Promise<Buffer> {
  const { trees } = lease;
  const pieces: Uint8Array[] = [];
  for await (const piece of paced(lease, boundedPieces(trees, name))) pieces.push(piece);
  return Buffer.concat(pieces);
}

export function notBinary(name: string): DeweyError {
  return invalidArgument(`${JSON.stringify(name)} is an XML document, not a binary file. Read it with get or stream.`);
}

/** The pieces of a binary file that is to be joined into one `Buffer`. */
export function* boundedPieces(trees: Trees, name: string): Generator<Uint8Array> {
  const entry = requireEntry(trees, name);
  if (!entry.binary) throw notBinary(name);
  let length = 0;
  for (const piece of binaryPieces(trees, entry)) {
    length += piece.length;
    if (length > constants.MAX_LENGTH) throw limitError('the size of a Buffer', constants.MAX_LENGTH, 'Use stream().');
    yield piece;
  }
}

/** The bytes of a document or binary file. The caller closes the lease. */
export async function* readBytes(
  lease: Lease,
  name: string,
  options: StreamOptions | undefined,
): AsyncGenerator<Uint8Array> {
  const { trees } = lease;
  const entry = requireEntry(trees, name);
  yield* paced(lease, entry.binary ? binaryPieces(trees, entry) : encodedPieces(trees, entry, options));
}

/** `folder` is the database's. */
export function exportSourceOf(lease: Lease, folder: string): ExportSource {
  return {
    folder,
    check: () => lease.check(),
    require: (name) => requireEntry(lease.trees, name),
    names: async (prefix) => {
      const names: string[] = [];
      for await (const { name } of paced(lease, lease.trees.catalog.list(prefix))) names.push(name);
      return names;
    },
    isCollection: (name) => !lease.trees.catalog.list(`${name}/`).next().done,
    bytes: (name, form) => readBytes(lease, name, form),
  };
}

/** The snapshot is taken at once, and lasts until the stream ends or is destroyed. */
export function openStream(engine: Engine, name: string, options: StreamOptions | undefined): Readable {
  const lease = engine.snapshots.open();
  const stream = Readable.from(readBytes(lease, name, options), { objectMode: false });
  lease.watch(stream);
  return stream.once('close', () => lease.close());
}

/** Lets the event loop turn, and stops if the snapshot has been closed meanwhile. */
async function* paced<Piece>(lease: Lease, pieces: Iterable<Piece>): AsyncGenerator<Piece> {
  const slicer = new Slicer();
  for (const piece of pieces) {
    yield piece;
    if (slicer.due) await slicer.pause();
    lease.check();
  }
}

function* textPieces(trees: Trees, { label }: CatalogEntry, options: StreamOptions | undefined): Generator<string> {
  const text = new XmlText(() => trees.cursor(), label, options);
  for (let piece = text.read(); piece !== ''; piece = text.read()) yield piece;
}

function* encodedPieces(trees: Trees, entry: CatalogEntry, options: StreamOptions | undefined): Generator<Uint8Array> {
  const encoder = createEncoder(options?.encoding ?? 'UTF-8');
  for (const piece of textPieces(trees, entry, options)) yield encoder.write(piece);
  const last = encoder.end();
  if (last.length > 0) yield last;
}
