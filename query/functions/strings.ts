/** The functions that take strings apart, put them together, and change their characters. */
import { excerpt } from '../../xml/faults.ts';
import { isXmlCharacter } from '../../xml/names.ts';
import { detach } from '../../xml/strings.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { Atomic } from '../values/atomic.ts';
import { stringOf } from '../values/atomize.ts';
import { atomicToString } from '../values/canonical.ts';
import { countCodePoints, sliceCodePoints, unitsOf } from '../values/code-points.ts';
import type { Stream } from '../values/stream.ts';
import {
  checkCombiningMarks,
  convertPieces,
  convertWhole,
  PIECE_LENGTH,
  TextJoiner,
  tickFor,
  wordsOf,
} from '../values/text.ts';
import { collapseSpace } from '../values/whitespace.ts';
import { COLLATING_FUNCTIONS } from './collating.ts';
import { type BuiltIn, builtIn, omissible, optional, orContextItem, orContextString, streamed } from './definition.ts';
import { ATOMIC, DOUBLE, INTEGER, ITEM, integerOf, STRING } from './shapes.ts';
import { URI_FUNCTIONS } from './uris.ts';

const TEXT = optional(STRING);
const ROPE_LENGTH_MAX = 1024;
const NORMAL_FORMS = ['NFC', 'NFD', 'NFKC', 'NFKD'];
const ABNORMAL_SPACE = /[\t\n\r]| {2}|^ | $/;

function join(values: Stream<Atomic>, separator: string, run: Run): string {
  const joiner = new TextJoiner(run);
  for (let value = values.next(), before = ''; value !== undefined; value = values.next(), before = separator) {
    if (before !== '') joiner.add(before);
    joiner.add(typeof value === 'string' ? value : atomicToString(value));
  }
  return joiner.finish();
}

function substring(text: string, start: number, length: number | undefined, run: Run): string {
  const first = Math.round(start) - 1;
  const from = Math.max(first, 0);
  const to = length === undefined ? text.length : Math.min(first + Math.round(length), text.length);
  // NaN fails the comparison.
  return from < to ? sliceCodePoints(text, from, to, run) : '';
}

function fromCodePoints(values: Stream, run: Run): string {
  const joiner = new TextJoiner(run);
  for (let value = values.next(); value !== undefined; value = values.next()) {
    const codePoint = Number(integerOf(value));
    if (!isXmlCharacter(codePoint))
      throw queryError('FOCH0001', `XML has no character with the code point ${codePoint}.`);
    joiner.add(String.fromCodePoint(codePoint));
  }
  return joiner.finish();
}

function toCodePoints(text: string, run: Run): Stream<number> {
  let index = 0;
  return {
    next() {
      if (index >= text.length) return undefined;
      run.tick();
      const codePoint = text.codePointAt(index) as number;
      index += unitsOf(codePoint);
      return codePoint;
    },
  };
}

function normalizeSpace(text: string, run: Run): string {
  tickFor(text, run);
  if (!ABNORMAL_SPACE.test(text)) return text;
  return text.length <= PIECE_LENGTH ? collapseSpace(text) : join(wordsOf(text, run), ' ', run);
}

function normalizeUnicode(text: string, name: string, run: Run): string {
  const form = toUpperCase(normalizeSpace(name, run), run);
  if (form === '') return text;
  if (!NORMAL_FORMS.includes(form)) {
    throw queryError('FOCH0003', `The normal form "${excerpt(name)}" is not supported. Use NFC, NFD, NFKC or NFKD.`);
  }
  checkCombiningMarks(text);
  return convertWhole(text, run, (piece) => piece.normalize(form));
}

const upperCaseOf = (text: string): string => text.toUpperCase();
const lowerCaseOf = (text: string): string => text.toLowerCase();

function toUpperCase(text: string, run: Run): string {
  return convertPieces(text, run, upperCaseOf);
}

/** The arguments of the last call of `fn:translate`, which a loop repeats, and what they say of each character. */
class Translation {
  #from = '';
  #to = '';
  /** By code point. V8 keeps it as a dictionary if that is smaller. */
  #replacements: (string | undefined)[] = [];

  update(from: string, to: string, run: Run): this {
    run.tick((from.length + to.length) >> 6);
    if (from === this.#from && to === this.#to) return this;
    const replacements: (string | undefined)[] = [];
    const sources = toCodePoints(from, run);
    const targets = toCodePoints(to, run);
    for (let source = sources.next(); source !== undefined; source = sources.next()) {
      const target = targets.next();
      replacements[source] ??= target === undefined ? '' : String.fromCodePoint(target);
    }
    this.#from = from;
    this.#to = to;
    this.#replacements = replacements;
    return this;
  }

  readonly apply = (text: string): string => {
    const replacements = this.#replacements;
    let result = '';
    let start = 0;
    for (let index = 0, next = 0; index < text.length; index = next) {
      const codePoint = text.codePointAt(index) as number;
      next = index + unitsOf(codePoint);
      const replacement = codePoint < replacements.length ? replacements[codePoint] : undefined;
      if (replacement === undefined) continue;
      result += start === index ? replacement : text.slice(start, index) + replacement;
      start = next;
    }
    // Each `+` has left a node of a rope, which takes far more memory than its characters.
    return text.length > ROPE_LENGTH_MAX ? detach(result + text.slice(start)) : result + text.slice(start);
  };
}

const newTranslation = (): Translation => new Translation();

export const STRING_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:string', [orContextItem(optional(ITEM))], STRING, (item) => (item === undefined ? '' : stringOf(item))),
  builtIn('fn:string-length', [orContextString(TEXT)], INTEGER, (text = '', run) => countCodePoints(text, run)),
  builtIn('fn:string-join', [streamed<Atomic>(ATOMIC), omissible(STRING)], STRING, (values, separator = '', run) =>
    join(values, separator, run),
  ),
  builtIn('fn:substring', [TEXT, DOUBLE, omissible(DOUBLE)], STRING, (text = '', start, length, run) =>
    substring(text, start, length, run),
  ),
  builtIn('fn:codepoints-to-string', [streamed(INTEGER)], STRING, fromCodePoints),
  builtIn('fn:string-to-codepoints', [TEXT], streamed<number>(INTEGER), (text = '', run) => toCodePoints(text, run)),
  builtIn('fn:normalize-space', [orContextString(TEXT)], STRING, (text = '', run) => normalizeSpace(text, run)),
  builtIn('fn:normalize-unicode', [TEXT, omissible(STRING)], STRING, (text = '', form = 'NFC', run) =>
    normalizeUnicode(text, form, run),
  ),
  builtIn('fn:upper-case', [TEXT], STRING, (text = '', run) => toUpperCase(text, run)),
  // A capital sigma becomes one of two letters, by whether it ends a word.
  builtIn('fn:lower-case', [TEXT], STRING, (text = '', run) => convertWhole(text, run, lowerCaseOf)),
  builtIn('fn:translate', [TEXT, STRING, STRING], STRING, (text = '', from, to, run) =>
    convertPieces(text, run, run.memo(newTranslation).update(from, to, run).apply),
  ),
  ...COLLATING_FUNCTIONS,
  ...URI_FUNCTIONS,
];
