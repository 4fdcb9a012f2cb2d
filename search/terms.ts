/** What a user typed, as terms. Every string has a reading. */
import type { ByteString } from '../base/bytes.ts';
import { limitError } from '../base/limits.ts';
import { LONG_MARK, splitWords, WORD_BYTES_KEPT } from '../indexes/word-splitter.ts';
import { searchLimits } from './limits.ts';

/** A word, or words that must follow each other. */
export interface Term {
  /** As it was typed, with its quotes. */
  readonly text: string;
  readonly words: readonly ByteString[];
  /** The last word stands for all that begin with it. */
  readonly isPrefix: boolean;
  /** It does not match the names of elements. */
  readonly isQuoted: boolean;
}

/** A quote that is not closed runs to the end. */
const TERM = /["“”„]([^"“”„]*)(?:["“”„]\*?)?|[^\s"“”„,;、。，；！？]+/g;

export function parseTerms(text: string): Term[] {
  checkLength(text);
  const terms = new Map<string, Term>();
  for (const [typed, quoted] of text.matchAll(TERM)) {
    const words = splitWords(typed);
    const isPrefix = (typed.endsWith('*') || quoted?.endsWith('*') === true) && cutToPrefix(words);
    const term = { text: typed, words, isPrefix, isQuoted: quoted !== undefined };
    if (words.length > 0) terms.set(`${isPrefix} ${term.isQuoted} ${words.join(' ')}`, term);
  }
  return checkSize([...terms.values()]);
}

/** The whole text as one phrase, with no syntax. */
export function phraseTerms(text: string): Term[] {
  checkLength(text);
  const words = splitWords(text);
  return checkSize(words.length === 0 ? [] : [{ text, words, isPrefix: false, isQuoted: true }]);
}

/** A long word is stored with only its beginning, so no more of a prefix counts. */
function cutToPrefix(words: ByteString[]): true {
  if (words.length > 0) words.push((words.pop() as ByteString).slice(0, WORD_BYTES_KEPT));
  return true;
}

/** Whether the term's word number `index` stands for `word`. */
export function fits({ words, isPrefix }: Term, index: number, word: ByteString): boolean {
  return isPrefix && index === words.length - 1 ? word.startsWith(words[index]) : word === words[index];
}

export function isShortened(word: ByteString): boolean {
  return word.charCodeAt(WORD_BYTES_KEPT) === LONG_MARK;
}

/** A folded word as a user would type it. */
export function spell(word: ByteString): string {
  return Buffer.from(word, 'latin1').toString().normalize();
}

function checkLength(text: string): void {
  if (text.length > searchLimits.textLength) throw limitError('the length of a search', searchLimits.textLength);
}

function checkSize(terms: Term[]): Term[] {
  const remedy = 'Leave out the commonest.';
  if (terms.length > searchLimits.terms) {
    throw limitError('the number of words and phrases in a search', searchLimits.terms, remedy);
  }
  if (terms.reduce((sum, { words }) => sum + words.length, 0) > searchLimits.words) {
    throw limitError('the number of words in all the phrases of a search', searchLimits.words, remedy);
  }
  return terms;
}
