/** A batch of commit records: the unit that is written and synced (docs/format.md). */
import { crc32 } from 'node:zlib';
import { ByteReader, readUint32, readUint48, writeUint32, writeUint48 } from '../base/bytes.ts';

const AT = { first: 8, synced: 14, count: 20, bodyLength: 24, bodyChecksum: 28, checksum: 32 } as const;
export const HEADER_BYTES = 36;
const LENGTH_BYTES = 4;

export interface BatchHeader {
  /** The sequences of its first commit, and of the one after its last. */
  readonly first: number;
  readonly next: number;
  readonly synced: number;
  readonly bodyChecksum: number;
  /** Positions in the segment. */
  readonly bodyStart: number;
  readonly end: number;
}

export function encodeBatch(salt: Buffer, first: number, synced: number, records: readonly Buffer[]): Buffer {
  const bodyLength = records.reduce((sum, record) => sum + LENGTH_BYTES + record.length, 0);
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + bodyLength);
  let at = HEADER_BYTES;
  for (const record of records) {
    writeUint32(bytes, at, record.length);
    bytes.set(record, at + LENGTH_BYTES);
    at += LENGTH_BYTES + record.length;
  }
  bytes.set(salt);
  writeUint48(bytes, AT.first, first);
  writeUint48(bytes, AT.synced, synced);
  writeUint32(bytes, AT.count, records.length);
  writeUint32(bytes, AT.bodyLength, bodyLength);
  writeUint32(bytes, AT.bodyChecksum, crc32(bytes.subarray(HEADER_BYTES)));
  writeUint32(bytes, AT.checksum, crc32(bytes.subarray(0, AT.checksum)));
  return bytes;
}

/** `bytes` starts with the salt, and stood at `position`. Gives `undefined` unless it is a sound header. */
export function decodeHeader(bytes: Buffer, position: number): BatchHeader | undefined {
  if (bytes.length < HEADER_BYTES || readUint32(bytes, AT.checksum) !== crc32(bytes.subarray(0, AT.checksum))) {
    return undefined;
  }
  const first = readUint48(bytes, AT.first);
  return {
    first,
    next: first + readUint32(bytes, AT.count),
    synced: readUint48(bytes, AT.synced),
    bodyChecksum: readUint32(bytes, AT.bodyChecksum),
    bodyStart: position + HEADER_BYTES,
    end: position + HEADER_BYTES + readUint32(bytes, AT.bodyLength),
  };
}

/** The records, or `undefined` if the body is not the one that the header describes. */
export function decodeBody(header: BatchHeader, body: Buffer): Buffer[] | undefined {
  if (crc32(body) !== header.bodyChecksum) return undefined;
  const records: Buffer[] = [];
  for (const reader = new ByteReader(body); !reader.done; ) {
    const start = reader.skip(reader.uint32());
    records.push(body.subarray(start, reader.position));
  }
  return records.length === header.next - header.first ? records : undefined;
}
