/** Snapshots and large documents in a set's object store. Each is a row of objects, so that memory stays bounded. */
import { randomUUID } from 'node:crypto';
import type { ObjectStore } from '@nats-io/obj';
import type { Pieces } from '../txn/following.ts';
import { persist } from './waiting.ts';

/** Long enough for NATS to elect a new leader. */
const PIECE_PATIENCE_MS = 20_000;
const HEAD = 'head';
const SNAPSHOT = 'snapshot-';

/** It has been removed, since a later snapshot stands for it. */
export class MissingCopy extends Error {}

export function newSnapshotId(): string {
  return SNAPSHOT + randomUUID();
}

/** A term of office gives each document id to one document. */
export function documentCopyId(epoch: string, documentId: number): string {
  return `document-${epoch}-${documentId}`;
}

export class Copies {
  readonly #store: ObjectStore;

  constructor(store: ObjectStore) {
    this.#store = store;
  }

  pieces(id: string, signal: AbortSignal): Pieces {
    return {
      put: (index, piece) => this.#put(`${id}/${index}`, piece, signal),
      get: (index) => this.#get(`${id}/${index}`, signal),
    };
  }

  /** A document's copy says under which index settings it was built. */
  putSerial(id: string, serial: number, signal: AbortSignal): Promise<void> {
    return this.#put(`${id}/${HEAD}`, Buffer.from(String(serial)), signal);
  }

  async getSerial(id: string, signal: AbortSignal): Promise<number> {
    return Number(await this.#get(`${id}/${HEAD}`, signal));
  }

  async bytes(): Promise<number> {
    return (await this.#store.status()).size;
  }

  /** Removes the documents that were stored before `time`, and the snapshots from before the first that is `kept`. */
  async removeOutdated(time: number, kept: readonly string[], signal: AbortSignal): Promise<void> {
    const pieces = (await this.#store.list()).map(({ name, mtime }) => ({
      name,
      id: name.split('/')[0],
      at: Date.parse(mtime),
    }));
    const keptFrom = pieces.find(({ name }) => name === `${kept[0]}/0`)?.at ?? 0;
    for (const { name, id, at } of pieces) {
      signal.throwIfAborted();
      if (!kept.includes(id) && at < (id.startsWith(SNAPSHOT) ? keptFrom : time)) await this.#store.delete(name);
    }
  }

  async #put(name: string, piece: Buffer, signal: AbortSignal): Promise<void> {
    await persist(() => this.#store.putBlob({ name }, piece), PIECE_PATIENCE_MS, signal);
  }

  async #get(name: string, signal: AbortSignal): Promise<Buffer> {
    const piece = await persist(() => this.#store.getBlob(name), PIECE_PATIENCE_MS, signal);
    if (piece === null) throw new MissingCopy(`the set's object store no longer has ${name}`);
    return Buffer.from(piece.buffer, piece.byteOffset, piece.length);
  }
}
