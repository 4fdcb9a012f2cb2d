/**
 * The value index: a key of path id, value code and label for every attribute and element.
 * The nodes that share a path and a value are a list in document order, as those of a path are in the path index.
 */
import { copyBytes, writeByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { type Entries, withRoom } from '../btree/entries.ts';
import { KeyBatch } from '../btree/key-batch.ts';
import type { Key } from '../btree/layout.ts';
import { DIVISION_BYTES_MAX, divisionLength, writeDivision } from '../dewey/division.ts';
import type { Label } from '../dewey/label.ts';
import { KIND, type RecordReader } from '../records/record.ts';
import { EntryIndexer } from './indexer.ts';
import { CLASS, CODE_BYTES_MAX, codeEnd, writeCode } from './value-key.ts';

const COMPOSITE = CLASS.composite.charCodeAt(0);

/** Where the label begins in a key. */
export function labelStart(key: Uint8Array): number {
  return codeEnd(key, divisionLength(key[0]));
}

/** It is given whole subtrees, since an element's entry depends on its children. */
export class ValueBatch extends EntryIndexer {
  /** Which paths have their values in the index. All have, without it. */
  covers: ((pathId: number) => boolean) | undefined;
  readonly #keys = new KeyBatch();
  /** The element whose entry is not known yet: its path or 0, its label, and the code of its text so far. */
  #pathId = 0;
  #label: Buffer = Buffer.allocUnsafe(48);
  #labelLength = 0;
  readonly #code: Buffer = Buffer.allocUnsafe(CODE_BYTES_MAX);
  #codeLength = 0;

  constructor(covers: ValueBatch['covers']) {
    super();
    this.covers = covers;
  }

  get weightBytes(): number {
    return this.#keys.weightBytes;
  }

  add(key: Buffer, keyLength: number, record: RecordReader): void {
    const { kind, pathId } = record;
    if (this.#pathId !== 0 && !this.#isBelowOpen(key, keyLength)) this.end();
    if (this.#pathId !== 0 && kind !== KIND.attribute) {
      if (kind === KIND.text && this.#codeLength === 0) {
        this.#codeLength = writeCode(record.bytes, record.payloadStart, record.payloadLength, this.#code, 0);
        return;
      }
      this.#code[0] = COMPOSITE;
      this.#codeLength = 1;
      this.end();
    }
    if (pathId === 0 || this.covers?.(pathId) === false) return;
    if (kind === KIND.attribute) {
      const at = this.#beginKey(pathId, keyLength);
      const end = writeCode(record.bytes, record.payloadStart, record.payloadLength, this.#keys.out.bytes, at);
      this.#endKey(end, key, keyLength);
      return;
    }
    this.#pathId = pathId;
    this.#label = withRoom(this.#label, keyLength);
    this.#labelLength = copyBytes(key, 0, keyLength, this.#label, 0);
    this.#codeLength = 0;
  }

  end(): void {
    if (this.#pathId === 0) return;
    const code = this.#code;
    const codeLength = this.#codeLength || writeCode(code, 0, 0, code, 0);
    const at = this.#beginKey(this.#pathId, this.#labelLength);
    this.#endKey(copyBytes(code, 0, codeLength, this.#keys.out.bytes, at), this.#label, this.#labelLength);
    this.#pathId = 0;
  }

  /** For an entry that was worked out elsewhere. */
  addKey(key: Key): void {
    const { out } = this.#keys;
    out.reserve(key.length);
    out.length = writeByteString(key, out.bytes, out.length);
    this.#keys.close();
  }

  protected sorted(): Steps<Entries> {
    return this.#keys.sorted();
  }

  protected labelIn(key: Key): Label {
    return key.slice(labelStart(Buffer.from(key, 'latin1')));
  }

  #isBelowOpen(key: Buffer, keyLength: number): boolean {
    if (keyLength <= this.#labelLength) return false;
    const label = this.#label;
    for (let index = this.#labelLength - 1; index >= 0; index--) if (key[index] !== label[index]) return false;
    return true;
  }

  #beginKey(pathId: number, labelLength: number): number {
    const { out } = this.#keys;
    out.reserve(DIVISION_BYTES_MAX + CODE_BYTES_MAX + labelLength);
    return writeDivision(out.bytes, out.length, pathId);
  }

  #endKey(at: number, label: Buffer, labelLength: number): void {
    const { out } = this.#keys;
    out.length = copyBytes(label, 0, labelLength, out.bytes, at);
    this.#keys.close();
  }
}
