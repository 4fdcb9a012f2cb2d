import type { Integer } from '../values/atomic.ts';
import { PLAIN_DIGITS } from './digits.ts';
import { type Numbering, readNumbering, writeNumber } from './numbering.ts';
import { pictureCache } from './pictures.ts';

const PICTURES = pictureCache('FODF1310', (picture, refuse): Numbering => {
  const semicolon = picture.lastIndexOf(';');
  const token = semicolon === -1 ? picture : picture.slice(0, semicolon);
  const modifier = picture.slice(token.length + 1);
  if (token === '') throw refuse('needs a format token, such as 1, a, I or Ww');
  if (!/^(?:[co](?:\([^\r\n]+\))?)?[at]?$/.test(modifier)) throw refuse('has an unknown modifier after its last ";"');
  const isOrdinal = modifier.startsWith('o');
  return readNumbering(token, isOrdinal, refuse) ?? { spelling: undefined, pattern: PLAIN_DIGITS, isOrdinal };
});

/** fn:format-integer. Words and ordinals are English. */
export function formatInteger(value: Integer, picture: string): string {
  const numbering = PICTURES.get(picture);
  return value < 0 ? `-${writeNumber(String(-value), numbering)}` : writeNumber(String(value), numbering);
}
