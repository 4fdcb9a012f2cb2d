/** The idempotency keys of recent commits (docs/format.md). Apply keeps them, so every member of a set has the same. */
import { ByteReader, ByteWriter, toByteString, utf8ByteString } from '../base/bytes.ts';
import { limits } from '../base/limits.ts';
import { keyOf } from '../btree/entries.ts';
import type { Tree } from '../btree/tree.ts';

const BY_KEY = 'k';
const BY_SEQUENCE = 's';
const SEQUENCE_BYTES = 6;
/** More go than come, so the tree shrinks again after a burst. */
const FORGOTTEN_PER_COMMIT = 2;

const scratch = Buffer.alloc(SEQUENCE_BYTES);

function sequenceKey(sequence: number): string {
  scratch.writeUIntBE(sequence, 0, SEQUENCE_BYTES);
  return BY_SEQUENCE + toByteString(scratch, 0, SEQUENCE_BYTES);
}

/** The sequence of the commit that had this key. */
export function findRequest({ probe }: Tree, key: string): number | undefined {
  if (!probe.find(BY_KEY + utf8ByteString(key))) return undefined;
  return new ByteReader(probe.bytes, probe.valueStart, probe.valueStart + probe.valueLength).varint();
}

export function addRequest(tree: Tree, key: string, sequence: number, window: number = limits.rememberedCommits): void {
  const { probe } = tree;
  const keptFrom = sequenceKey(Math.max(0, sequence - window));
  for (let count = 0; count < FORGOTTEN_PER_COMMIT && sequence > window && probe.seek(BY_SEQUENCE); count++) {
    const oldest = keyOf(probe);
    if (oldest >= keptFrom) break;
    tree.remove(BY_KEY + toByteString(probe.bytes, probe.valueStart, probe.valueStart + probe.valueLength));
    tree.remove(oldest);
  }
  const value = new ByteWriter(8);
  value.varint(sequence);
  tree.put(BY_KEY + utf8ByteString(key), value.view());
  tree.put(sequenceKey(sequence), Buffer.from(key));
}
