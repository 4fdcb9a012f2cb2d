/** Which codes of the value index can belong to the values that a comparison accepts. */
import { type ByteString, laterOf, toByteString, utf8ByteString } from '../base/bytes.ts';
import type { Tree } from '../btree/tree.ts';
import { encodeDivision } from '../dewey/division.ts';
import { type Label, subtreeEnd } from '../dewey/label.ts';
import { labelStart } from './value-index.ts';
import { CLASS, CODE_BYTES_MAX, codeOf, codeOfNumber, isWholeText, PREFIX_BYTES } from './value-key.ts';

/** The codes from `from` up to `to`. */
export interface Span {
  readonly from: ByteString;
  readonly to: ByteString;
  /** It is the one code `from`, so its entries are in document order. */
  readonly isCode: boolean;
  /** All its values are accepted. Otherwise each must be read. */
  readonly isExact: boolean;
}

export type Order = 'eq' | 'lt' | 'le' | 'gt' | 'ge';

/** After whatever can follow a part of a code. */
const BEYOND = '\xff'.repeat(CODE_BYTES_MAX - PREFIX_BYTES + 1);
const NUMERAL_START = /^[ \t\n\r]*[+-]?[\d.]*(?:[eE][+-]?\d*)?[ \t\n\r]*$/;

function code(from: ByteString, isExact: boolean): Span {
  return { from, to: `${from}\xff`, isCode: true, isExact };
}

function range(from: ByteString, to: ByteString, isExact: boolean): Span {
  return { from, to, isCode: false, isExact };
}

function startingWith(start: ByteString, isExact: boolean): Span {
  return range(start, start + BEYOND, isExact);
}

export const COMPOSITES = code(CLASS.composite, false);
const DATES = startingWith(CLASS.date, false);
const NUMBERS = startingWith(CLASS.number, false);
const TEXTS = startingWith(CLASS.text, false);
export const ALL_VALUES: readonly Span[] = [COMPOSITES, DATES, NUMBERS, TEXTS];

export function contains({ from, to }: Span, valueCode: ByteString): boolean {
  return valueCode >= from && valueCode < to;
}

/** Those beside `middle` in its class, and `middle` itself if the order admits it or it is in doubt. */
function around(middle: Span, order: Order, isExact: boolean): Span[] {
  const all = startingWith(middle.from[0], isExact);
  const spans = order === 'eq' || order[1] === 'e' || !middle.isExact ? [middle] : [];
  if (order[0] === 'l') spans.push(range(all.from, middle.from, isExact));
  if (order[0] === 'g') spans.push(range(middle.to, all.to, isExact));
  return spans;
}

export function equalTexts(texts: readonly string[]): Span[] {
  const spans = texts.map(codeOf).map((each) => code(each, isWholeText(each)));
  spans.push(COMPOSITES);
  return spans;
}

/** By code point. Numerals are filed by their values, so all of them are in doubt. */
export function orderedTexts(order: Order, text: string): Span[] {
  const start = utf8ByteString(text.slice(0, PREFIX_BYTES + 1)).slice(0, PREFIX_BYTES);
  const spans = [CLASS.date, CLASS.text].flatMap((name) =>
    around(
      start.length < PREFIX_BYTES ? code(`${name}${start}\0`, true) : startingWith(name + start, false),
      order,
      true,
    ),
  );
  return [...spans, COMPOSITES, NUMBERS];
}

export function prefixedTexts(prefix: string): Span[] {
  const bytes = utf8ByteString(prefix.slice(0, PREFIX_BYTES + 1));
  const start = bytes.slice(0, PREFIX_BYTES);
  const spans = [CLASS.date, CLASS.text].map((name) => startingWith(name + start, start === bytes));
  return NUMERAL_START.test(prefix) ? [...spans, COMPOSITES, NUMBERS] : [...spans, COMPOSITES];
}

/** Unless `isExact`, the comparison is not one of doubles, and only agrees with it where they differ. */
export function numbers(order: Order, values: readonly number[], isExact: boolean): Span[] {
  const spans = values.flatMap((value) =>
    Number.isNaN(value) ? [] : around(code(codeOfNumber(value), isExact), order, isExact),
  );
  // "INF" is a number too, and any other text is an error.
  return [...spans, COMPOSITES, DATES, TEXTS];
}

/** `first` and `last` are like 2026-12-31, and bound the days whose order a timezone could change. */
export function days(order: Order, first: string, last: string): Span[] {
  const middle = range(CLASS.date + first, CLASS.date + last + BEYOND, false);
  return [...around(middle, order, false), COMPOSITES, NUMBERS, TEXTS];
}

export function intersection(left: readonly Span[], right: readonly Span[]): Span[] {
  return left.flatMap((one) =>
    right.flatMap((other) => {
      const from = laterOf(one.from, other.from);
      const to = laterOf(one.to, other.to) === one.to ? other.to : one.to;
      return from < to ? { from, to, isCode: one.isCode || other.isCode, isExact: one.isExact && other.isExact } : [];
    }),
  );
}

/** The entries of one code are in document order, so they can be narrowed to a subtree. */
export function spanWithin(span: Span, top: Label): Span {
  return span.isCode ? { ...span, from: span.from + top, to: span.from + subtreeEnd(top) } : span;
}

export function countInSpan(index: Tree, pathId: number, { from, to }: Span): number {
  const prefix = encodeDivision(pathId);
  return index.count(prefix + from, prefix + to);
}

/** Gives the labels of a span's entries on a path, in the order of their codes. */
export function readSpan(index: Tree, pathId: number, span: Span, take: (label: Label) => void): void {
  const cursor = index.cursor();
  const count = countInSpan(index, pathId, span);
  cursor.seekIn(encodeDivision(pathId), span.from);
  for (let read = 0; read < count; read++, cursor.next()) {
    take(toByteString(cursor.key, labelStart(cursor.key), cursor.keyLength));
  }
}

/** How many nodes on a path share a value, on average over its values, from evenly spaced entries. */
export function typicalRepeats(index: Tree, pathId: number, samples: number): number {
  const cursor = index.cursor();
  const prefix = encodeDivision(pathId);
  const [first, end] = [prefix, subtreeEnd(prefix)].map((key) => cursor.rankOf(key));
  let distinctShare = 0;
  for (let sample = 0.5; sample < samples && first < end; sample++) {
    cursor.seekRank(first + Math.floor(((end - first) * sample) / samples));
    const start = toByteString(cursor.key, 0, labelStart(cursor.key));
    distinctShare += 1 / index.count(start, subtreeEnd(start)) / samples;
  }
  return first < end ? 1 / distinctShare : 0;
}
