/** The escape sequences of JSON strings. */
import type { Run } from '../runtime/run.ts';

const CHARACTERS = '"\\/\b\f\n\r\t';
const LETTERS = '"\\/bfnrt';
const FOUR_DIGITS = /^[0-9A-Fa-f]{4}$/;

/** For one UTF-16 unit. It has two characters if JSON has such a form. */
export function escapeOf(character: string): string {
  const letter = LETTERS[CHARACTERS.indexOf(character)];
  return `\\${letter ?? `u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`}`;
}

/** What the escape sequence at a backslash stands for, or `undefined` if it is none. */
export function unescapeAt(text: string, index: number): string | undefined {
  const letter = text[index + 1];
  if (letter !== 'u') return letter && CHARACTERS[LETTERS.indexOf(letter)];
  const digits = text.slice(index + 2, index + 6);
  return FOUR_DIGITS.test(digits) ? String.fromCharCode(Number.parseInt(digits, 16)) : undefined;
}

export function escapeLengthAt(text: string, index: number): number {
  return text[index + 1] === 'u' ? 6 : 2;
}

/**
 * Replaces the matches of a global pattern, none of them empty. `String.replace` cannot be timed out, and ends the
 * process if there are too many. `replace` may itself use the pattern.
 */
export function replaceEach(text: string, pattern: RegExp, replace: (match: string) => string, run: Run): string {
  let result = '';
  for (let start = 0; ; ) {
    pattern.lastIndex = start;
    const match = pattern.exec(text);
    if (match === null) return result + text.slice(start);
    run.tick();
    result += text.slice(start, match.index) + replace(match[0]);
    start = match.index + match[0].length;
  }
}
