/** The third argument of `fn:replace`. */
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { checkLength } from '../values/stream.ts';
import type { Pattern } from './pattern.ts';

const BACKSLASH = 0x5c;
const DOLLAR = 0x24;

/** Text, and the numbers of groups. */
export function readReplacement(text: string, pattern: Pattern, run: Run): (string | number)[] {
  if (pattern.isVerbatim) return [text];
  const parts: (string | number)[] = [];
  let start = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code !== BACKSLASH && code !== DOLLAR) continue;
    run.tick();
    checkLength(parts.length);
    if (index > start) parts.push(text.slice(start, index));
    index++;
    if (code === BACKSLASH) {
      if (text[index] !== '\\' && text[index] !== '$')
        throw wrong(text, 'Write \\\\ for a backslash, and $1 for a group');
      start = index;
      continue;
    }
    let group = digitAt(text, index);
    if (Number.isNaN(group)) throw wrong(text, 'Write \\$ for a dollar sign, and $1 for a group');
    // Digits that would name a group beyond both the last and the ninth are text.
    const highest = Math.max(9, pattern.parents.length - 1);
    while (10 * group + digitAt(text, index + 1) <= highest) group = 10 * group + digitAt(text, ++index);
    parts.push(group);
    start = index + 1;
  }
  if (start < text.length) parts.push(text.slice(start));
  return parts;
}

function digitAt(text: string, index: number): number {
  const value = text.charCodeAt(index) - 0x30;
  return value >= 0 && value <= 9 ? value : Number.NaN;
}

function wrong(text: string, remedy: string): Error {
  return queryError('FORX0004', `The replacement "${excerpt(text)}" is not valid. ${remedy}.`);
}
