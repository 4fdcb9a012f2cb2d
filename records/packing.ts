/** Which values of an import are packed. */
import { ByteWriter } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { NodeListReader } from './node-list.ts';
import type { Packer } from './packer.ts';
import { CODING, KIND, RecordReader, writeHead } from './record.ts';
import { chooseSymbols } from './symbol-choice.ts';
import { PACKED_BYTES_MAX } from './symbols.ts';

/** Ids, names and numbers are what queries read most, and would save least. */
const VALUE_BYTES_MIN = 32;
/** Packing has to earn the work of unpacking: in the document, and again in each value. */
const SHARE_OF_LIST_MIN = 1 / 8;
const RATIO_MAX = 7 / 8;
const SAMPLE_BYTES = 32 * 1024;
/** So that one long value does not make the whole sample. */
const SAMPLED_VALUE_BYTES = 512;
const NODES_PER_STEP = 16_384;

function isCandidate({ kind, payloadLength, isIndent }: RecordReader): boolean {
  if (payloadLength < VALUE_BYTES_MIN || payloadLength > PACKED_BYTES_MAX || isIndent) return false;
  return kind === KIND.text || kind === KIND.attribute || kind === KIND.comment;
}

/** Gives the packer for a document that begins with this node list, unless it would save little. */
export function* choosePacker(list: Buffer): Steps<Packer | undefined> {
  const record = new RecordReader();
  const starts: number[] = [];
  const lengths: number[] = [];
  let candidateBytes = 0;
  for (let node = new NodeListReader(list), count = 1; node.next(); count++) {
    if (count % NODES_PER_STEP === 0) yield;
    if (node.valueLength < VALUE_BYTES_MIN) continue;
    if (!isCandidate(record.read(node.bytes, node.valueStart, node.valueLength))) continue;
    candidateBytes += record.payloadLength;
    starts.push(record.payloadStart);
    lengths.push(Math.min(record.payloadLength, SAMPLED_VALUE_BYTES));
  }
  if (candidateBytes <= SHARE_OF_LIST_MIN * list.length) return undefined;
  const stride = Math.max(1, lengths.reduce((sum, length) => sum + length) / SAMPLE_BYTES);
  const sample = new ByteWriter();
  for (let place = 0; place < starts.length; place += stride) {
    sample.copy(list, starts[Math.floor(place)], lengths[Math.floor(place)]);
    sample.byte(0);
  }
  const { packer, ratio } = yield* chooseSymbols(sample.view());
  return ratio <= RATIO_MAX ? packer : undefined;
}

/** Fills `out` with the packed form of a plain record. False if the record is better left as it is. */
export function packRecord(out: ByteWriter, record: RecordReader, packer: Packer): boolean {
  if (!isCandidate(record)) return false;
  const { bytes, payloadStart, payloadLength } = record;
  out.length = 0;
  writeHead(out, record.kind, record.stamp, record.pathId, CODING.packed);
  out.reserve(2 * payloadLength);
  const start = out.length;
  out.length = packer.pack(bytes, payloadStart, payloadLength, out.bytes, start);
  return out.length - start <= RATIO_MAX * payloadLength;
}
