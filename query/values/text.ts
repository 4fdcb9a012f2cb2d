/** Making and searching strings within the limits of a query. */
import { limitError } from '../../base/limits.ts';
import { joinText } from '../../nodes/node-cursor.ts';
import { isSpace, pieceEnd } from '../../xml/strings.ts';
import { queryLimits } from '../limits.ts';
import { checkRoomFor } from '../runtime/heap-watch.ts';
import type { Run } from '../runtime/run.ts';
import type { Stream } from './stream.ts';

/** V8 ends the process if one call of `replace` or `split` finds too many matches, so long texts go in pieces. */
export const PIECE_LENGTH = 64 * 1024;
/** Up to this many parts, `+` is faster than `join`. */
const FEW_PARTS = 32;
const PARTS_PER_JOIN = 4096;
/** `indexOf` may compare every character of the part at every place of the text. */
const COMPARISONS_MAX = 2 ** 28;
const SHORT_PART = 128;

export function checkTextLength(length: number): void {
  if (length > queryLimits.stringLength) {
    throw limitError('the length of a string', queryLimits.stringLength, 'Keep its parts as a sequence.');
  }
  checkRoomFor(2 * length);
}

/** Joining takes no memory until the result is read, so a few joins can make more than the heap holds. */
export function joined(text: string, more: string): string {
  checkRoomFor(2 * (text.length + more.length));
  return joinText(text, more);
}

/** Tells the run of one pass over a text. */
export function tickFor(text: string, run: Run): void {
  run.tick(text.length >> 6);
}

/** Joins any number of parts, in little more memory than the result takes. */
export class TextJoiner {
  readonly #run: Run;
  #text = '';
  #count = 0;
  #length = 0;
  #waiting: string[] | undefined;

  constructor(run: Run) {
    this.#run = run;
  }

  add(part: string): void {
    this.#length += part.length;
    checkTextLength(this.#length);
    this.#run.tick(1 + (part.length >> 6));
    if (this.#waiting === undefined) {
      this.#text += part;
      if (++this.#count === FEW_PARTS) this.#waiting = [];
    } else if (this.#waiting.push(part) === PARTS_PER_JOIN) {
      this.#text += this.#waiting.join('');
      this.#waiting = [];
    }
  }

  finish(): string {
    return this.#waiting === undefined ? this.#text : this.#text + this.#waiting.join('');
  }
}

export function piecesOf(text: string): string[] {
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = pieceEnd(text, start + PIECE_LENGTH);
    pieces.push(text.slice(start, end));
  }
  return pieces;
}

/** `convert` gets the text's pieces in order. It may make each some tens of times longer. */
export function convertPieces(text: string, run: Run, convert: (piece: string) => string): string {
  tickFor(text, run);
  if (text.length <= PIECE_LENGTH) return convert(text);
  const joiner = new TextJoiner(run);
  for (const piece of piecesOf(text)) joiner.add(convert(piece));
  return joiner.finish();
}

/** For a conversion that looks at a character's neighbours. Pieces only tell beforehand how long the result will be. */
export function convertWhole(text: string, run: Run, convert: (text: string) => string): string {
  tickFor(text, run);
  if (text.length <= PIECE_LENGTH) return convert(text);
  let length = 0;
  for (const piece of piecesOf(text)) {
    length += convert(piece).length;
    checkTextLength(length);
    tickFor(piece, run);
  }
  return convert(text);
}

/** What stands between XML's spaces. */
export function wordsOf(text: string, run: Run): Stream<string> {
  tickFor(text, run);
  let index = 0;
  return {
    next() {
      run.tick();
      while (index < text.length && isSpace(text.charCodeAt(index))) index++;
      const start = index;
      while (index < text.length && !isSpace(text.charCodeAt(index))) index++;
      return start === index ? undefined : text.slice(start, index);
    },
  };
}

let marks: RegExp | undefined;

/** ICU sorts a run of combining marks in quadratic time, and cannot be interrupted. */
export function checkCombiningMarks(text: string): void {
  const limit = queryLimits.combiningMarks;
  if (text.length <= limit) return;
  marks ??= new RegExp(`(?<!\\p{M})\\p{M}{${limit + 1}}`, 'u');
  if (marks.test(text)) throw limitError('the number of combining marks in a row', limit);
}

/** Like `indexOf`, in linear time. */
export function findText(text: string, part: string, run: Run): number {
  if (part.length <= SHORT_PART) {
    tickFor(text, run);
    return text.indexOf(part);
  }
  const comparisons = text.length * part.length;
  if (comparisons > COMPARISONS_MAX) return findByBorders(text, part, run);
  run.tick(comparisons >> 6);
  return text.indexOf(part);
}

/** Knuth, Morris and Pratt's search. A border of a text is a shorter text that both begins and ends it. */
function findByBorders(text: string, part: string, run: Run): number {
  if (part.length > text.length) return -1;
  const borders = new Int32Array(part.length + 1);
  const extend = (matched: number, unit: number): number => {
    run.tick();
    let length = matched;
    while (length > 0 && part.charCodeAt(length) !== unit) length = borders[length];
    return part.charCodeAt(length) === unit ? length + 1 : 0;
  };
  for (let end = 1; end < part.length; end++) borders[end + 1] = extend(borders[end], part.charCodeAt(end));
  for (let index = 0, matched = 0; index < text.length; index++) {
    matched = extend(matched, text.charCodeAt(index));
    if (matched === part.length) return index + 1 - matched;
  }
  return -1;
}
