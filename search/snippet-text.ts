/** Reads the text of a hit, or of a large one the parts around its best matches, and finds the terms in it. */
import { ByteWriter, decodeUtf8 } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { commonAncestor, type Label, stepEnd } from '../dewey/label.ts';
import { WordSplitter } from '../indexes/word-splitter.ts';
import type { StoredCursor } from '../nodes/stored-cursor.ts';
import type { Trees } from '../nodes/trees.ts';
import { KIND } from '../records/record.ts';
import type { Hit } from './best-hits.ts';
import type { TermMatches } from './term-matches.ts';
import { TextMatcher } from './text-matcher.ts';

export const ELLIPSIS = '…';

/** These are in snippet lengths. A character may take three bytes. */
const WHOLE_BYTES = 12;
const PART_BYTES = 4;
const WHOLE_NODES = 96;
const PART_NODES = 24;
const NODES_BEFORE = 6;
const WORDS_PER_STEP = 4096;

export interface Span {
  start: number;
  end: number;
  /** A bit for each term. */
  terms: number;
}

export interface MarkedText {
  readonly text: string;
  /** In order, and apart. */
  readonly spans: readonly Span[];
}

interface Piece {
  readonly label: Label;
  readonly isAttribute: boolean;
  readonly text: Buffer;
}

const SPACE = Buffer.from(' ');
/** A single space is left alone, which is quicker. */
const SPACES = /\s{2,}|[^\S ]/g;
const GAP: Piece = { label: '', isAttribute: false, text: Buffer.from(ELLIPSIS) };

export class SnippetText {
  readonly #cursor: StoredCursor;
  readonly #terms: readonly TermMatches[];
  readonly #length: number;
  readonly #inTexts: TextMatcher;
  /** A phrase runs on past an attribute. */
  readonly #inOthers: TextMatcher;
  readonly #joined = new ByteWriter(4096);

  constructor(trees: Trees, terms: readonly TermMatches[], length: number) {
    this.#cursor = trees.cursor();
    this.#terms = terms;
    this.#length = length;
    this.#inTexts = new TextMatcher(terms.map(({ term }) => term));
    this.#inOthers = new TextMatcher(terms.map(({ term }) => term));
  }

  *of(hit: Hit): Steps<MarkedText> {
    const pieces = this.#whole(hit.label) ?? (yield* this.#parts(hit));
    let spans = this.#join(pieces.filter(({ isAttribute }) => !isAttribute));
    let shown = spans.reduce((terms, span) => terms | span.terms, 0);
    const before = shown;
    // An attribute is shown only for a term that no text has.
    const needed = pieces.filter(({ isAttribute, text }) => {
      const more = isAttribute && shown !== 2 ** this.#terms.length - 1 ? this.#inOthers.termsIn(text) & ~shown : 0;
      shown |= more;
      return !isAttribute || more !== 0;
    });
    if (shown !== before) spans = this.#join(needed);
    return decoded(this.#joined.view(), spans);
  }

  #whole(top: Label): Piece[] | undefined {
    const cursor = this.#cursor;
    const pieces: Piece[] = [];
    let bytesLeft = WHOLE_BYTES * this.#length;
    for (let nodes = 0, isValid = cursor.seek(top); isValid && cursor.isWithin(top); isValid = cursor.next()) {
      if (++nodes > WHOLE_NODES) return undefined;
      if (!isTextOrAttribute(cursor)) continue;
      // A value is no shorter than it is stored, so a long one is refused unread.
      if (cursor.record.payloadLength > bytesLeft) return undefined;
      const piece = pieceAt(cursor);
      bytesLeft -= piece.text.length;
      if (bytesLeft < 0) return undefined;
      pieces.push(piece);
    }
    return pieces;
  }

  *#parts({ label: top, witnesses }: Hit): Steps<Piece[]> {
    const cursor = this.#cursor;
    const bytesMax = PART_BYTES * this.#length;
    const centres = witnesses.map((witness, term) => this.#terms[term].beginnings?.get(witness) ?? witness).sort();
    const pieces: Piece[] = [];
    let read: Label = top;
    for (const centre of centres) {
      if (centre <= read) continue;
      let from = centre;
      for (let back = 0; back < NODES_BEFORE && cursor.seekBefore(from) && cursor.label() > read; back++) {
        if (cursor.valueBytes() > bytesMax) break;
        from = cursor.label();
      }
      if (cursor.seekBefore(from) && cursor.label() > read) pieces.push(GAP);
      let bytesLeft = bytesMax;
      let nodesLeft = PART_NODES;
      for (cursor.seek(from); cursor.isWithin(top) && bytesLeft > 0 && nodesLeft > 0; cursor.next()) {
        read = cursor.label();
        if (read > centre) nodesLeft--;
        if (!isTextOrAttribute(cursor)) continue;
        const piece = pieceAt(cursor);
        if (read > centre) bytesLeft -= piece.text.length;
        if (piece.text.length <= 4 * bytesMax) pieces.push(piece);
        else if (centres.includes(read)) pieces.push(...(yield* this.#aroundMatches(piece, bytesMax)));
        else pieces.push({ ...piece, text: piece.text.subarray(0, wordStartFrom(piece.text, bytesMax)) }, GAP);
      }
    }
    if (cursor.isWithin(top)) pieces.push(GAP);
    return pieces;
  }

  /** Of a long text, the surroundings of each term's first match, and the end, where a phrase may begin. */
  *#aroundMatches(piece: Piece, reach: number): Steps<Piece[]> {
    const { text } = piece;
    const matcher = this.#inOthers;
    const places: number[] = [];
    matcher.restart();
    matcher.feed(text);
    for (let wanted = 2 ** this.#terms.length - 1; wanted !== 0 && matcher.next(); wanted &= ~matcher.ended) {
      if ((matcher.ended & wanted) !== 0) places.push(matcher.splitter.start);
      if (matcher.position % WORDS_PER_STEP === 0) yield;
    }
    const ranges: { start: number; end: number }[] = [];
    for (const place of [...places, text.length]) {
      const last = ranges.at(-1);
      const end = wordStartFrom(text, place + reach);
      const start = place <= reach ? 0 : Math.min(place, wordStartFrom(text, place - reach));
      if (last !== undefined && start <= last.end) last.end = end;
      else ranges.push({ start, end });
    }
    return ranges.flatMap(({ start, end }) => [
      ...(start === 0 ? [] : [GAP]),
      { ...piece, text: text.subarray(start, end) },
    ]);
  }

  /** Writes the pieces as one text, and gives the matches in its bytes. */
  #join(pieces: readonly Piece[]): Span[] {
    const joined = this.#joined;
    const spans: Span[] = [];
    const starts: number[] = [];
    let last: Piece | undefined;
    joined.length = 0;
    this.#inTexts.restart();
    for (const piece of pieces) {
      if (last !== undefined && !runsOn(last, piece)) joined.byte(SPACE[0]);
      const start = joined.length;
      joined.copy(piece.text, 0, piece.text.length);
      const matcher = piece.isAttribute ? this.#inOthers : this.#inTexts;
      if (piece.isAttribute || piece === GAP) matcher.restart();
      this.#mark(matcher, start, piece.isAttribute ? [] : starts, spans);
      last = piece;
    }
    return spans;
  }

  /** `starts` says where each word that the matcher has read begins. */
  #mark(matcher: TextMatcher, from: number, starts: number[], spans: Span[]): void {
    const { splitter } = matcher;
    for (matcher.feed(this.#joined.bytes, from, this.#joined.length); matcher.next(); ) {
      starts[matcher.position - 1] = splitter.start;
      if (matcher.ended === 0) continue;
      const span = { start: splitter.start, end: splitter.end, terms: matcher.ended };
      for (const [index, { term }] of this.#terms.entries()) {
        if ((span.terms >> index) & 1) span.start = Math.min(span.start, starts[matcher.position - term.words.length]);
      }
      for (let last = spans.at(-1); last !== undefined && last.end > span.start; last = spans.at(-1)) {
        span.start = Math.min(span.start, last.start);
        span.terms |= last.terms;
        spans.pop();
      }
      spans.push(span);
    }
  }
}

function isTextOrAttribute({ kind }: StoredCursor): boolean {
  return kind === KIND.text || kind === KIND.attribute;
}

function pieceAt(cursor: StoredCursor): Piece {
  const text = cursor.record.payloadLength === 0 ? SPACE : cursor.payload();
  return { label: cursor.label(), isAttribute: cursor.kind === KIND.attribute, text };
}

/** Text runs on into an element beside it and out again, as in H<sub>2</sub>O. Two elements are kept apart. */
function runsOn(left: Piece, right: Piece): boolean {
  if (left === GAP || right === GAP || left.isAttribute || right.isAttribute) return false;
  const above = commonAncestor(left.label, right.label).length;
  return (stepEnd(left.label, above) === left.label.length) !== (stepEnd(right.label, above) === right.label.length);
}

const aligner = new WordSplitter();

/** Where a whole word begins, soon after `at`. The first that is met may be the end of one. */
function wordStartFrom(text: Buffer, at: number): number {
  return at < text.length && aligner.reset(text, at).next() && aligner.next() ? aligner.start : text.length;
}

function decoded(bytes: Buffer, inBytes: readonly Span[]): MarkedText {
  const spans: Span[] = [];
  let text = '';
  let done = 0;
  const addUpTo = (end: number): number => {
    const more = decodeUtf8(bytes, done, end).replace(SPACES, ' ');
    text += done === 0 ? more.trimStart() : more;
    done = end;
    return text.length;
  };
  for (const { start, end, terms } of inBytes) spans.push({ start: addUpTo(start), end: addUpTo(end), terms });
  addUpTo(bytes.length);
  return { text: text.trimEnd(), spans };
}
