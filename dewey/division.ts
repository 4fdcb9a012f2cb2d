/**
 * The prefix code for one division of a label.
 *
 * DIVISION-1: byte order is numeric order, and no code is a prefix of another.
 * DIVISION-2: every range starts at an even number, so the last byte shows whether a division is odd.
 * DIVISION-3: no code begins with 0x00 or 0xff.
 */
import { type ByteString, toByteString } from '../base/bytes.ts';

/** By length in bytes: the least number, and the bits that mark the first byte. */
const LEAST = [0, 0, 128, 16_512, 2_113_664, 270_549_120];
const MARK = [0, 0x00, 0x80, 0xc0, 0xe0, 0xf0];

export const DIVISION_BYTES_MAX = 5;
export const DIVISION_MAX = LEAST[5] + 2 ** 35 - 1;

const scratch = Buffer.alloc(DIVISION_BYTES_MAX);

export function divisionLength(firstByte: number): number {
  if (firstByte < 0x80) return 1;
  if (firstByte < 0xc0) return 2;
  if (firstByte < 0xe0) return 3;
  return firstByte < 0xf0 ? 4 : 5;
}

export function writeDivision(bytes: Uint8Array, at: number, division: number): number {
  if (division >= 0x80) return writeLongDivision(bytes, at, division);
  bytes[at] = division;
  return at + 1;
}

/** The long forms are apart so that the short one is small enough to be inlined everywhere. */
function writeLongDivision(bytes: Uint8Array, at: number, division: number): number {
  let length = 2;
  while (length < DIVISION_BYTES_MAX && division >= LEAST[length + 1]) length++;
  let rest = division - LEAST[length];
  for (let index = length - 1; index > 0; index--) {
    bytes[at + index] = rest;
    rest = rest < 2 ** 31 ? rest >> 8 : Math.floor(rest / 256);
  }
  bytes[at] = MARK[length] | rest;
  return at + length;
}

export function readDivision(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  return first < 0x80 ? first : readLongDivision(bytes, at, first);
}

function readLongDivision(bytes: Uint8Array, at: number, first: number): number {
  const length = divisionLength(first);
  let rest = first - MARK[length];
  for (let index = 1; index < length; index++) rest = rest * 256 + bytes[at + index];
  return LEAST[length] + rest;
}

export function encodeDivision(division: number): ByteString {
  return toByteString(scratch, 0, writeDivision(scratch, 0, division));
}

export function decodeDivision(text: ByteString, at: number): number {
  const first = text.charCodeAt(at);
  const length = divisionLength(first);
  let rest = first - MARK[length];
  for (let index = 1; index < length; index++) rest = rest * 256 + text.charCodeAt(at + index);
  return LEAST[length] + rest;
}

export function decodeDivisions(text: ByteString, start: number): number[] {
  const divisions: number[] = [];
  for (let at = start; at < text.length; at += divisionLength(text.charCodeAt(at))) {
    divisions.push(decodeDivision(text, at));
  }
  return divisions;
}

export function encodeDivisions(divisions: readonly number[]): ByteString {
  return divisions.map(encodeDivision).join('');
}
