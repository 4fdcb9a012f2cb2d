/** Unicode's families of decimal digits, and the separators between groups of digits. */
import type { Refuse } from './pictures.ts';

export const ASCII_ZERO = 0x30;

/** Separators, by how many digits stand between each and the units' end of the number. */
export interface Grouping {
  readonly separators: ReadonlyMap<number, string>;
  /** If not 0, the separator at this distance is repeated at each multiple of it. */
  readonly interval: number;
}

export const NO_GROUPING: Grouping = { separators: new Map(), interval: 0 };

/** Such as `#,##0`. */
export interface DigitPattern {
  /** The code point of its family's zero. */
  readonly zero: number;
  readonly mandatory: number;
  /** The mandatory and the optional digits. */
  readonly places: number;
  readonly grouping: Grouping;
}

export const PLAIN_DIGITS: DigitPattern = { zero: ASCII_ZERO, mandatory: 1, places: 1, grouping: NO_GROUPING };

export function hasDigit(text: string): boolean {
  return /\p{Nd}/u.test(text);
}

/** The zero of a digit's family. Unicode keeps each family together, from zero to nine, but some families adjoin. */
export function zeroOf(digit: string): number {
  const codePoint = digit.codePointAt(0) as number;
  let before = 0;
  while (hasDigit(String.fromCodePoint(codePoint - before - 1))) before++;
  return codePoint - (before % 10);
}

/** Separators repeat if they are all alike, and evenly spaced through all the places of the picture. */
export function groupingOf(separators: ReadonlyMap<number, string>, places: number): Grouping {
  if (separators.size === 0) return NO_GROUPING;
  const interval = Math.min(...separators.keys());
  const sign = separators.get(interval);
  let isRegular = [...separators].every(([distance, other]) => distance % interval === 0 && other === sign);
  for (let distance = interval; distance < places; distance += interval) isRegular &&= separators.has(distance);
  return { separators, interval: isRegular ? interval : 0 };
}

/** `token` has a digit. */
export function readDigitPattern(token: string, refuse: Refuse): DigitPattern {
  const separators = new Map<number, string>();
  let zero: number | undefined;
  let mandatory = 0;
  let places = 0;
  for (const sign of [...token].reverse()) {
    if (hasDigit(sign)) {
      zero ??= zeroOf(sign);
      if (zeroOf(sign) !== zero) throw refuse('mixes digits of different families');
      if (mandatory++ < places++) throw refuse('has "#" on the wrong side of a digit');
    } else if (sign === '#') places++;
    else if (/[\p{L}\p{N}]/u.test(sign)) throw refuse(`has "${sign}" among its digits`);
    else if (separators.has(places)) throw refuse('has two grouping separators side by side');
    else separators.set(places, sign);
  }
  if (separators.has(0) || separators.has(places)) throw refuse('has a grouping separator that is not between digits');
  return { zero: zero as number, mandatory, places, grouping: groupingOf(separators, places) };
}

function separatorAt({ separators, interval }: Grouping, distance: number): string {
  return separators.get(interval > 0 && distance % interval === 0 ? interval : distance) ?? '';
}

/** Writes ASCII digits in another family, in groups. Those of a fraction are counted from the left. */
export function writeDigits(digits: string, zero: number, grouping = NO_GROUPING, isFraction = false): string {
  if (zero === ASCII_ZERO && grouping.separators.size === 0) return digits;
  let text = '';
  for (let index = 0; index < digits.length; index++) {
    if (index > 0) text += separatorAt(grouping, isFraction ? index : digits.length - index);
    text += String.fromCodePoint(zero + digits.charCodeAt(index) - ASCII_ZERO);
  }
  return text;
}
