/** The values on some paths that begin in a given way, from the value index. */
import { toByteString, utf8ByteString } from '../../base/bytes.ts';
import type { Steps } from '../../base/slices.ts';
import type { Key } from '../../btree/layout.ts';
import { childrenStart, type Label, subtreeEnd } from '../../dewey/label.ts';
import { pathKey } from '../../indexes/path-index.ts';
import type { Path } from '../../indexes/summary.ts';
import { labelStart } from '../../indexes/value-index.ts';
import { CLASS, codeOfNumber, PREFIX_BYTES } from '../../indexes/value-key.ts';
import type { Trees } from '../../nodes/trees.ts';
import { KIND } from '../../records/record.ts';
import type { Reach } from './routes.ts';

/** Longer values are not offered. */
const VALUE_BYTES_MAX = 400;
/** Of each range of a path, no more different values are looked at. */
const LOOKS_MAX = 20_000;
const LOOKS_PER_STEP = 32;
const DIGITS_MAX = 16;

export interface StoredValue {
  readonly value: string;
  readonly isNumber: boolean;
  count: number;
}

/** The first `limit` of them: numbers by size, and then texts. */
export function* valuesWith(trees: Trees, { paths, top }: Reach, prefix: string, limit: number): Steps<StoredValue[]> {
  const found = new Map<string, StoredValue>();
  for (const path of paths) {
    for (const range of rangesOf(prefix)) {
      for (const each of yield* valuesIn(trees, path, top, range, prefix, limit)) {
        const known = found.get(each.value);
        if (known === undefined) found.set(each.value, each);
        else known.count += each.count;
      }
    }
  }
  return [...found.values()].sort(compareValues).slice(0, limit);
}

function compareValues(left: StoredValue, right: StoredValue): number {
  if (left.isNumber !== right.isNumber) return left.isNumber ? -1 : 1;
  return (left.isNumber && Number(left.value) - Number(right.value)) || (left.value < right.value ? -1 : 1);
}

/** Numbers are ordered by size, so those that begin with 19 are in 19 to 20, 190 to 200, and so on. */
function rangesOf(prefix: string): [Key, Key][] {
  const all = (start: Key): [Key, Key] => [start, `${start}\xff\xff\xff\xff\xff`];
  const bytes = utf8ByteString(prefix).slice(0, PREFIX_BYTES);
  const texts = [all(CLASS.date + bytes), all(CLASS.text + bytes)];
  const [, digits, point] = /^([1-9]\d{0,14})(\.\d*)?$/.exec(prefix) ?? [];
  if (digits === undefined) return /^[\s+\-.\d]*$/.test(prefix) ? [all(CLASS.number), ...texts] : texts;
  const numbers = Array.from(
    { length: point === undefined ? DIGITS_MAX - digits.length : 1 },
    (_, power): [Key, Key] => [
      codeOfNumber(Number(digits) * 10 ** power),
      codeOfNumber((Number(digits) + 1) * 10 ** power),
    ],
  );
  return [...numbers, ...texts];
}

function* valuesIn(
  trees: Trees,
  path: Path,
  top: Label,
  [from, to]: readonly [Key, Key],
  prefix: string,
  limit: number,
): Steps<StoredValue[]> {
  const { valueIndex } = trees;
  const cursor = valueIndex.cursor();
  const end = pathKey(path.id, to);
  const found: StoredValue[] = [];
  for (let key = pathKey(path.id, from), looks = 1; found.length < limit && looks <= LOOKS_MAX; looks++) {
    if (!cursor.seek(key)) break;
    const valueKey = toByteString(cursor.key, 0, labelStart(cursor.key));
    if (valueKey >= end) break;
    key = subtreeEnd(valueKey);
    if (cursor.seek(valueKey + top) && cursor.isWithin(valueKey + top)) {
      const value = shortValue(trees, toByteString(cursor.key, valueKey.length, cursor.keyLength), path);
      const isNumber = valueKey.startsWith(pathKey(path.id, CLASS.number));
      if (value?.startsWith(prefix) && value.trim() !== '') {
        found.push({ value, isNumber, count: valueIndex.count(valueKey + top, subtreeEnd(valueKey + top)) });
      }
    }
    if (looks % LOOKS_PER_STEP === 0) yield;
  }
  yield;
  return found;
}

/** Of an attribute, or of an element whose only child is a text. */
function shortValue(trees: Trees, label: Label, path: Path): string | undefined {
  const cursor = trees.cursor();
  const isThere =
    path.kind === KIND.attribute ? cursor.find(label) : cursor.seek(childrenStart(label)) && cursor.isWithin(label);
  return isThere && cursor.valueBytes() <= VALUE_BYTES_MAX ? cursor.value() : undefined;
}
