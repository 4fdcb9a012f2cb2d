/**
 * Long payloads, as chains of numbered chunks in a tree of their own. Chunks of different values share pages,
 * so a value just over the limit wastes no space, and a subtree's chains are one key range.
 */
import { copyBytes } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { limits } from '../base/limits.ts';
import type { Steps } from '../base/slices.ts';
import type { EntrySink } from '../btree/builder.ts';
import type { Entry } from '../btree/entries.ts';
import type { Tree } from '../btree/tree.ts';
import { justAfter, type Label, virtualChild } from '../dewey/label.ts';
import type { RecordReader } from './record.ts';

/** After the label: a zero byte and the chunk's number. */
const SUFFIX_BYTES = 5;
const CHUNKS_PER_STEP = 256;

/** A payload carries a name's worth more than a value: an instruction's target, or a DOCTYPE's escapes. */
const PAYLOAD_BYTES_MAX = 2 * limits.valueBytes;

export function inlineBytesMax(pageBytes: number): number {
  return pageBytes / 16;
}

/** Gives `sink` the chunks for the payload of `record`, which belongs to `node`. */
export function* writeChain(
  sink: EntrySink,
  node: Pick<Entry, 'key' | 'keyLength'>,
  record: Pick<RecordReader, 'bytes' | 'payloadStart' | 'payloadLength'>,
  pageBytes: number,
): Steps {
  const chunkBytes = pageBytes / 8 - 48;
  const key = Buffer.alloc(node.keyLength + SUFFIX_BYTES);
  copyBytes(node.key, 0, node.keyLength, key, 0);
  const { bytes, payloadStart, payloadLength } = record;
  for (let chunk = 0, done = 0; done < payloadLength; chunk++, done += chunkBytes) {
    key.writeUInt32BE(chunk, node.keyLength + 1);
    sink.add(key, key.length, bytes, payloadStart + done, Math.min(chunkBytes, payloadLength - done));
    if (chunk % CHUNKS_PER_STEP === CHUNKS_PER_STEP - 1) yield;
  }
}

export function readChain(overflow: Tree, label: Label, length: number): Buffer {
  const prefix = justAfter(label);
  const cursor = overflow.probe;
  // The tree's size bounds what a damaged length can make us allocate.
  if (length > Math.min(PAYLOAD_BYTES_MAX, overflow.size * overflow.pager.pageBytes)) throw broken();
  const payload = Buffer.allocUnsafe(length);
  let done = 0;
  for (cursor.seek(prefix); cursor.isWithin(prefix); cursor.next()) {
    if (done + cursor.valueLength > length) throw broken();
    done = copyBytes(cursor.bytes, cursor.valueStart, cursor.valueLength, payload, done);
  }
  if (done !== length) throw broken();
  return payload;
}

export function removeChain(overflow: Tree, label: Label): void {
  overflow.removeRange(justAfter(label), virtualChild(label));
}

export function countChunks(overflow: Tree, label: Label): number {
  return overflow.count(justAfter(label), virtualChild(label));
}

function broken(): Error {
  return corrupt('a long value does not match its overflow chain');
}
