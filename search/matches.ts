/**
 * Matches of a term, and how their labels compare.
 *
 * MATCH-1: a match's label is that of a leaf: a text node, an attribute, or `justAfter` an element for a match that is
 *          in no one text, as a name or a phrase that runs through tags.
 */
import { compareBytes, toByteString, writeByteString } from '../base/bytes.ts';
import { withRoom } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import { divisionLength } from '../dewey/division.ts';
import type { Label } from '../dewey/label.ts';
import { POSITIONS_MAX, type Posting } from '../indexes/word-chunks.ts';

export interface Match extends Posting {
  readonly valid: boolean;
}

/** It starts before its first match, and is started by a seek. */
export interface MatchList {
  /** It may be another object after a move. */
  readonly posting: Match;
  /** How many lists one seek may move, if that is more than one. */
  readonly breadth?: number | undefined;
  next(): boolean;
  /** Goes forward to the first match that is not before the target. */
  seek(target: Buffer, length: number): boolean;
  /** The next seek may go backwards. */
  rewind(): void;
}

/** The `sizeBits` of a match that is an element's name. */
export const NAME_MATCH = -1;
/** The `count` of a match whose positions are not known. */
export const UNCOUNTED = POSITIONS_MAX + 1;

export function labelOf({ label, length }: Posting): Label {
  return toByteString(label, 0, length);
}

export function compareMatches(left: Posting, right: Posting): number {
  return compareBytes(left.label, 0, left.length, right.label, right.length);
}

export function isBefore(match: Posting, target: Buffer, length: number): boolean {
  return compareBytes(match.label, 0, match.length, target, length) < 0;
}

export function isWithin(match: Match, top: Buffer, length: number): boolean {
  if (!match.valid || match.length < length) return false;
  const { label } = match;
  for (let index = length - 1; index >= 0; index--) if (label[index] !== top[index]) return false;
  return true;
}

/** How many of the first `length` bytes of a label the match has too. */
export function sharedLength(match: Match, other: Buffer, length: number): number {
  const { label } = match;
  const shorter = match.valid ? Math.min(match.length, length) : 0;
  let shared = 0;
  while (shared < shorter && label[shared] === other[shared]) shared++;
  return shared;
}

/** The step `1` leads only to attributes (LABEL-3). */
export function isInAttribute(match: Posting): boolean {
  const { label, length } = match;
  for (let at = divisionLength(label[0]); at < length; at = stepEndIn(match, at)) if (label[at] === 1) return true;
  return false;
}

/** As `stepEnd`, in a match's label. */
export function stepEndIn({ label, length }: Posting, start: number): number {
  let at = start;
  do at += divisionLength(label[at]);
  while (at < length && (label[at - 1] & 1) === 0);
  return at;
}

/** A label or bound in the form that lists seek to. */
export class Target {
  bytes: Buffer = Buffer.allocUnsafe(48);
  length = 0;

  set(key: Key): this {
    this.bytes = withRoom(this.bytes, key.length + 1);
    this.length = writeByteString(key, this.bytes, 0);
    return this;
  }
}
