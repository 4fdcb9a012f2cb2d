/**
 * Snapshots and large documents, in a stream of their own (docs/format.md). A copy is a row of pieces, so that memory
 * stays bounded, and each part of a piece is a message.
 *
 * COPIES-1: a subject only ever gets one content, so a message that is sent again, or arrives late, changes nothing.
 */
import { randomUUID } from 'node:crypto';
import type { JetStreamClient, JetStreamManager } from '@nats-io/jetstream';
import { ByteWriter } from '../base/bytes.ts';
import type { Pieces } from '../txn/following.ts';
import { seal, unseal } from './messages.ts';
import { ELECTION_PATIENCE_MS, persist } from './persist.ts';
import { createStream, subjectsOf } from './streams.ts';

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
  readonly #manager: JetStreamManager;
  readonly #client: JetStreamClient;
  readonly #stream: string;
  readonly #prefix: string;
  readonly #bodyBytesMax: () => number;

  constructor(manager: JetStreamManager, name: string, bodyBytesMax: () => number) {
    this.#manager = manager;
    this.#client = manager.jetstream();
    this.#stream = `COPIES_deweydb_${name}`;
    this.#prefix = `deweydb.${name}.copy`;
    this.#bodyBytesMax = bodyBytesMax;
  }

  create(replicas: number): Promise<void> {
    return createStream(this.#manager, { name: this.#stream, subjects: [`${this.#prefix}.>`], num_replicas: replicas });
  }

  pieces(id: string, signal: AbortSignal): Pieces {
    return {
      put: (index, piece) => this.#put(`${id}.${index}`, piece, signal),
      get: (index) => this.#get(`${id}.${index}`, signal),
    };
  }

  /** A document's copy says under which index settings it was built. */
  putSerial(id: string, serial: number, signal: AbortSignal): Promise<void> {
    return this.#put(`${id}.${HEAD}`, Buffer.from(String(serial)), signal);
  }

  async getSerial(id: string, signal: AbortSignal): Promise<number> {
    return Number(await this.#get(`${id}.${HEAD}`, signal));
  }

  async bytes(): Promise<number> {
    return (await this.#manager.streams.info(this.#stream)).state.bytes;
  }

  /** Removes the documents that were begun before `time`, and the snapshots from before the first that is `kept`. */
  async removeOutdated(time: number, kept: readonly string[], signal: AbortSignal): Promise<void> {
    const { streams } = this.#manager;
    const keptFrom = (await this.#read(`${kept[0]}.0.0`))?.seq ?? 0;
    for (const subject of await subjectsOf(this.#manager, this.#stream, `${this.#prefix}.*.0.0`)) {
      signal.throwIfAborted();
      const [id] = subject.split('.').slice(-3);
      const first = kept.includes(id) ? null : await this.#read(`${id}.0.0`);
      if (first !== null && (id.startsWith(SNAPSHOT) ? first.seq < keptFrom : first.time.getTime() < time))
        await streams.purge(this.#stream, { filter: `${this.#prefix}.${id}.>` });
    }
  }

  /** COPIES-1. */
  async #put(name: string, piece: Buffer, signal: AbortSignal): Promise<void> {
    const bodyBytes = this.#bodyBytesMax();
    const parts = Math.max(1, Math.ceil(piece.length / bodyBytes));
    for (let part = 0; part < parts; part++) {
      const length = Math.min(bodyBytes, piece.length - part * bodyBytes);
      const out = new ByteWriter();
      out.varint(parts);
      out.copy(piece, part * bodyBytes, length);
      const [subject, message] = [`${this.#prefix}.${name}.${part}`, seal(out)];
      await persist(() => this.#client.publish(subject, message), ELECTION_PATIENCE_MS, signal);
    }
  }

  async #get(name: string, signal: AbortSignal): Promise<Buffer> {
    const bodies: Buffer[] = [];
    for (let parts = 1; bodies.length < parts; ) {
      const stored = await persist(() => this.#read(`${name}.${bodies.length}`), ELECTION_PATIENCE_MS, signal);
      if (stored === null) throw new MissingCopy(`the set no longer has the copy ${name}`);
      const reader = unseal(stored.data);
      parts = reader.varint();
      bodies.push(reader.bytes.subarray(reader.position));
    }
    return Buffer.concat(bodies);
  }

  #read(name: string): ReturnType<JetStreamManager['streams']['getMessage']> {
    return this.#manager.streams.getMessage(this.#stream, { last_by_subj: `${this.#prefix}.${name}` });
  }
}
