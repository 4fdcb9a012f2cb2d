/** The messages of a set's log (docs/format.md). A batch of commits is one message, or several parts in a row. */
import { crc32 } from 'node:zlib';
import { ByteReader, ByteWriter } from '../base/bytes.ts';
import { DeweyError } from '../base/errors.ts';

const VERSION = 1;
export const HEADER_BYTES_MAX = 128;

export interface Header {
  /** The term of office of the primary that wrote it. */
  readonly epoch: string;
  /** The sequence of the last commit before its batch. It never falls along the log. */
  readonly before: number;
  /** The commits in its batch. A new primary's first message has none, and ends any batch that is incomplete. */
  readonly count: number;
  readonly part: number;
  readonly parts: number;
}

export interface Message extends Header {
  readonly body: Buffer;
  readonly position: number;
  /** It did not land at the position that it names, and counts for nothing (SETLOG-1). */
  readonly isVoid: boolean;
}

/** The sequence of the last commit that the log holds whole up to here. */
export function sequenceAfter({ before, count, part, parts }: Header): number {
  return part === parts - 1 ? before + count : before;
}

/** Gives a message's bytes for the position that it is meant to have. */
export type Draft = (position: number) => Buffer;

export function* encodeBatch(
  epoch: string,
  before: number,
  records: readonly Buffer[],
  bodyBytesMax: number,
): Generator<Draft, void, void> {
  const batch = new ByteWriter();
  for (const record of records) {
    batch.varint(record.length);
    batch.copy(record, 0, record.length);
  }
  const parts = Math.max(1, Math.ceil(batch.length / bodyBytesMax));
  for (let part = 0; part < parts; part++) {
    const start = part * bodyBytesMax;
    const length = Math.min(bodyBytesMax, batch.length - start);
    yield (position) => {
      const out = new ByteWriter(HEADER_BYTES_MAX + length);
      out.byte(VERSION);
      out.string(epoch);
      for (const field of [position, before, records.length, part, parts]) out.varint(field);
      out.copy(batch.bytes, start, length);
      return seal(out);
    };
  }
}

/** Ends a message with its checksum. */
export function seal(out: ByteWriter): Buffer {
  out.uint32(crc32(out.view()));
  return out.view();
}

/** Reads what stands before the checksum. */
export function unseal(data: Uint8Array): ByteReader {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  const end = bytes.length - 4;
  if (end < 1 || crc32(bytes.subarray(0, end)) !== bytes.readUInt32LE(end)) {
    throw new DeweyError('CORRUPT', 'NATS holds a message of the set that is damaged, or that deweydb did not write.');
  }
  return new ByteReader(bytes.subarray(0, end));
}

export function decodeMessage(position: number, data: Uint8Array): Message {
  const reader = unseal(data);
  if (reader.byte() !== VERSION) {
    throw new DeweyError(
      'UNSUPPORTED_FORMAT',
      "A later version of deweydb writes this set's log. Upgrade this member.",
    );
  }
  const epoch = reader.string();
  const isVoid = reader.varint() !== position;
  const [before, count, part, parts] = [reader.varint(), reader.varint(), reader.varint(), reader.varint()];
  return { position, isVoid, epoch, before, count, part, parts, body: reader.bytes.subarray(reader.position) };
}

export function decodeRecords(bodies: readonly Buffer[]): Buffer[] {
  const reader = new ByteReader(bodies.length === 1 ? bodies[0] : Buffer.concat(bodies));
  const records: Buffer[] = [];
  while (!reader.done) records.push(reader.bytes.subarray(reader.skip(reader.varint()), reader.position));
  return records;
}
