/**
 * How a value is written in the value index (docs/format.md).
 *
 * VALUE-1: a value has one code, which depends on its bytes alone, and no code is a prefix of another.
 * VALUE-2: a number's code is that of the double which XQuery casts it to, and byte order is numeric order.
 * VALUE-3: texts sort by their first `PREFIX_BYTES`. A longer one shares its code with others, so a hit is checked.
 */
import { type ByteString, ByteWriter, copyBytes, toByteString } from '../base/bytes.ts';

/** The first byte of a code. */
export const CLASS = {
  /** An element with any content but one text node. Its value is not in the index, and is read when it is needed. */
  composite: 'c',
  /** A text that begins like 2026-12-31. */
  date: 'd',
  number: 'n',
  text: 's',
} as const;

export const PREFIX_BYTES = 20;
export const CODE_BYTES_MAX = 1 + PREFIX_BYTES + 4;

const DATE = CLASS.date.charCodeAt(0);
const NUMBER = CLASS.number.charCodeAt(0);
const TEXT = CLASS.text.charCodeAt(0);
const COMPOSITE = CLASS.composite.charCodeAt(0);
/** Neither byte occurs in XML text as UTF-8. */
const WHOLE = 0x00;
const CUT = 0xff;
/** A hash covers this much of each end of a value. */
const HASHED_BYTES = 128;
const NUMBER_BYTES_MAX = 64;
/** A double holds any whole number with this many digits, and their powers of ten. */
const EXACT_DIGITS = 15;
const NUMERAL = /^[ \t\n\r]*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?[ \t\n\r]*$/;
const ZERO = 0x30;
const HYPHEN = 0x2d;
const POINT = 0x2e;
const SLASH = 0x2f;
const LOWER_E = 0x65;

const bits = new DataView(new ArrayBuffer(8));
const scratch = new ByteWriter();

/** Writes the code of a value in UTF-8. `target` has room for `CODE_BYTES_MAX`. Gives where it ends. */
export function writeCode(bytes: Buffer, start: number, length: number, target: Buffer, at: number): number {
  const number = length === 0 || length > NUMBER_BYTES_MAX ? Number.NaN : numberIn(bytes, start, start + length);
  if (!Number.isNaN(number)) return writeNumber(number, target, at);
  target[at] = isDate(bytes, start, length) ? DATE : TEXT;
  const end = copyBytes(bytes, start, Math.min(length, PREFIX_BYTES), target, at + 1);
  target[end] = length > PREFIX_BYTES ? CUT : WHOLE;
  if (length <= PREFIX_BYTES) return end + 1;
  const hash = hashOf(bytes, start, length);
  target[end + 1] = hash >>> 24;
  target[end + 2] = hash >>> 16;
  target[end + 3] = hash >>> 8;
  return end + 4;
}

const code: Buffer = Buffer.alloc(CODE_BYTES_MAX);

export function codeOf(value: string): ByteString {
  if (value.length > 4096) {
    const bytes = Buffer.from(value);
    return toByteString(code, 0, writeCode(bytes, 0, bytes.length, code, 0));
  }
  scratch.length = 0;
  scratch.utf8(value);
  return toByteString(code, 0, writeCode(scratch.bytes, 0, scratch.length, code, 0));
}

export function codeOfNumber(value: number): ByteString {
  return toByteString(code, 0, writeNumber(value, code, 0));
}

/** Whether all values with this code are the same text. */
export function isWholeText(valueCode: ByteString): boolean {
  return valueCode.charCodeAt(0) !== NUMBER && valueCode.length <= PREFIX_BYTES + 2;
}

/** Where the code that starts at `start` ends, and the label begins. */
export function codeEnd(key: Uint8Array, start: number): number {
  let at = start + 1;
  if (key[start] === COMPOSITE) return at;
  if (key[start] === NUMBER) {
    while ((key[at] & 1) === 1) at++;
    return at + 1;
  }
  while (at <= start + PREFIX_BYTES && key[at] !== WHOLE) at++;
  return key[at] === WHOLE ? at + 1 : at + 4;
}

/** NaN unless it is a numeral. The names of the infinities are texts. */
function numberIn(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start];
  if (first > ZERO + 9) return Number.NaN;
  let units = 0;
  let scale = 0;
  let at = first === HYPHEN ? start + 1 : start;
  const digitsStart = at;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      units = units * 10 + digit;
      scale *= 10;
    } else if (bytes[at] === POINT && scale === 0 && at > digitsStart) scale = 1;
    else break;
  }
  // Both parts are exact, so one division rounds rightly.
  if (at === end && at > digitsStart && end - start <= EXACT_DIGITS) {
    return (first === HYPHEN ? -units : units) / (scale || 1);
  }
  return mayBeNumeral(bytes, start, end) ? numeralIn(bytes.toString('latin1', start, end)) : Number.NaN;
}

/** It spares indents, dates and most other texts the making of a string. */
function mayBeNumeral(bytes: Buffer, start: number, end: number): boolean {
  let hasDigit = false;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === SLASH || (byte === HYPHEN && hasDigit && bytes[at - 1] <= ZERO + 9)) return false;
    if (byte > ZERO + 9 && (byte | 0x20) !== LOWER_E) return false;
    hasDigit ||= byte >= ZERO;
  }
  return hasDigit;
}

function numeralIn(text: string): number {
  return NUMERAL.test(text) ? Number(text) : Number.NaN;
}

/** The magnitude's bits are added to or taken from 2^63, which keeps their trailing zeros, and those are left out. */
function writeNumber(value: number, target: Buffer, start: number): number {
  bits.setFloat64(0, Math.abs(value));
  let high = bits.getInt32(0);
  let low = bits.getInt32(4);
  if (value < 0) {
    high = low === 0 ? -high : ~high;
    low = -low | 0;
  }
  high ^= 1 << 31;
  target[start] = NUMBER;
  for (let at = start + 1; ; at++) {
    const group = high >>> 25;
    high = (high << 7) | (low >>> 25);
    low <<= 7;
    const more = (high | low) === 0 ? 0 : 1;
    target[at] = (group << 1) | more;
    if (more === 0) return at + 1;
  }
}

function isDate(bytes: Buffer, start: number, length: number): boolean {
  if (length < 10 || bytes[start + 4] !== HYPHEN || bytes[start + 7] !== HYPHEN) return false;
  for (let index = 0; index < 10; index++) {
    const digit = bytes[start + index] - ZERO;
    if (index !== 4 && index !== 7 && !(digit >= 0 && digit <= 9)) return false;
  }
  return true;
}

/** FNV-1a, begun from the length. */
function hashOf(bytes: Buffer, start: number, length: number): number {
  const end = start + length;
  const skipFrom = length > 2 * HASHED_BYTES ? start + HASHED_BYTES : end;
  let hash = 0x811c9dc5 ^ length;
  for (let at = start; at < skipFrom; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  for (let at = Math.max(skipFrom, end - HASHED_BYTES); at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  // The last byte has not reached the high bits yet.
  return Math.imul(hash ^ (hash >>> 16), 0x01000193);
}
