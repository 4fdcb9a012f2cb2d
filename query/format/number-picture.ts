/** The pictures of fn:format-number. */
import type { DecimalFormat } from '../core/static-context.ts';
import { type Grouping, groupingOf } from './digits.ts';
import type { Refuse } from './pictures.ts';

export interface SubPicture {
  readonly prefix: string;
  readonly suffix: string;
  /** 100 for a percentage, 1000 for per mille, and otherwise 1. */
  readonly factor: number;
  readonly integerMin: number;
  readonly fractionMin: number;
  readonly fractionMax: number;
  /** 0 if there is no exponent. */
  readonly exponentMin: number;
  /** With an exponent, how many digits stand before the point. */
  readonly scale: number;
  readonly integerGrouping: Grouping;
  readonly fractionGrouping: Grouping;
}

export interface NumberPicture {
  readonly positive: SubPicture;
  readonly negative: SubPicture;
}

export function readNumberPicture(picture: string, format: DecimalFormat, refuse: Refuse): NumberPicture {
  const parts = picture.split(format['pattern-separator']);
  if (parts.length > 2) throw refuse('has more than two sub-pictures');
  const [positive, negative] = parts.map((part) => readSubPicture([...part], format, refuse));
  return { positive, negative: negative ?? { ...positive, prefix: format['minus-sign'] + positive.prefix } };
}

/** What a character means, spelled as in the default format. A space is any that stands for itself. */
function meaningOf(character: string, format: DecimalFormat): string {
  const digit = (character.codePointAt(0) as number) - (format['zero-digit'].codePointAt(0) as number);
  if (digit >= 0 && digit <= 9) return '0';
  if (character === format.digit) return '#';
  if (character === format['decimal-separator']) return '.';
  if (character === format['grouping-separator']) return ',';
  if (character === format['exponent-separator']) return 'e';
  if (character === format.percent) return '%';
  return character === format['per-mille'] ? '‰' : ' ';
}

function count(text: string, signs: RegExp): number {
  return text.match(signs)?.length ?? 0;
}

function readSubPicture(characters: readonly string[], format: DecimalFormat, refuse: Refuse): SubPicture {
  const meanings = characters.map((character) => meaningOf(character, format)).join('');
  const { 0: active = '', index: start = 0 } = /[0#.,](?:.*[0#.,])?/.exec(meanings) ?? { index: 0 };
  const [mantissa, exponent, ...otherExponents] = active.split('e');
  const [integer, fraction = '', ...otherFractions] = mantissa.split('.');
  if (!/[0#]/.test(mantissa)) throw refuse('needs a digit, such as 0 or #');
  if (/[ %‰]/.test(active)) throw refuse('has other text among its digits');
  if (otherFractions.length > 0) throw refuse('has more than one decimal separator');
  if (otherExponents.length > 0 || !/^0+$/.test(exponent ?? '0')) throw refuse('must have only digits in its exponent');
  if (count(meanings, /[%‰]/g) + (exponent === undefined ? 0 : 1) > 1) {
    throw refuse('may have only one percent sign, per-mille sign or exponent');
  }
  if (/,,|\.,/.test(mantissa) || integer.endsWith(',')) throw refuse('has a grouping separator that no digit follows');
  if (/0,?#/.test(integer) || /#,?0/.test(fraction)) throw refuse('has an optional digit inside its mandatory digits');
  const sign = format['grouping-separator'];
  return {
    prefix: characters.slice(0, start).join(''),
    suffix: characters.slice(start + active.length).join(''),
    factor: meanings.includes('%') ? 100 : meanings.includes('‰') ? 1000 : 1,
    ...sizesOf(integer, fraction, exponent?.length ?? 0),
    integerGrouping: groupingOf(separatorsOf([...integer].reverse(), sign), count(integer, /[0#]/g)),
    fractionGrouping: { separators: separatorsOf([...fraction], sign), interval: 0 },
  };
}

type Sizes = Pick<SubPicture, 'integerMin' | 'fractionMin' | 'fractionMax' | 'exponentMin' | 'scale'>;

/** The adjustments see to it that some digit is always written. */
function sizesOf(integer: string, fraction: string, exponentMin: number): Sizes {
  const scale = count(integer, /0/g);
  let integerMin = scale;
  let fractionMin = count(fraction, /0/g);
  let fractionMax = count(fraction, /[0#]/g);
  if (integerMin === 0 && fractionMax === 0) {
    if (exponentMin > 0) fractionMin = fractionMax = 1;
    else integerMin = 1;
  }
  if (exponentMin > 0 && integerMin === 0 && integer.includes('#')) integerMin = 1;
  if (integerMin === 0 && fractionMin === 0) fractionMin = 1;
  return { integerMin, fractionMin, fractionMax, exponentMin, scale };
}

/** `meanings` run away from the decimal separator. */
function separatorsOf(meanings: readonly string[], sign: string): Map<number, string> {
  const separators = new Map<number, string>();
  for (const [index, meaning] of meanings.entries()) if (meaning === ',') separators.set(index - separators.size, sign);
  return separators;
}
