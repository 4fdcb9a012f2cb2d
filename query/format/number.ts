import type { Decimal } from 'decimal.js';
import type { DecimalFormat } from '../core/static-context.ts';
import { Floating, type Numeric } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import type { BoundedCache } from '../values/bounded-cache.ts';
import { shortestOfFloat } from '../values/number-syntax.ts';
import { Exact, toDecimal } from '../values/numeric.ts';
import { writeDigits } from './digits.ts';
import { type NumberPicture, readNumberPicture, type SubPicture } from './number-picture.ts';
import { pictureCache } from './pictures.ts';

const PICTURES = new WeakMap<DecimalFormat, BoundedCache<NumberPicture>>();

function pictureOf(picture: string, format: DecimalFormat): NumberPicture {
  let cache = PICTURES.get(format);
  if (cache === undefined) {
    cache = pictureCache('FODF1310', (text, refuse) => readNumberPicture(text, format, refuse));
    PICTURES.set(format, cache);
  }
  return cache.get(picture);
}

/** fn:format-number. */
export function formatNumber(value: Numeric | undefined, picture: string, format: DecimalFormat): string {
  const { positive, negative } = pictureOf(picture, format);
  if (value === undefined || (value instanceof Floating && Number.isNaN(value.value))) return format.NaN;
  const isNegative = value instanceof Floating ? value.value < 0 || Object.is(value.value, -0) : toDecimal(value).lt(0);
  const chosen = isNegative ? negative : positive;
  const magnitude = magnitudeOf(value, chosen.factor);
  return chosen.prefix + (magnitude.isFinite() ? digitsOf(magnitude, chosen, format) : format.infinity) + chosen.suffix;
}

/** A double or float is multiplied as one, and then stands for the shortest decimal that would be read as it. */
function magnitudeOf(value: Numeric, factor: number): Decimal {
  if (!(value instanceof Floating)) return toDecimal(value).abs().times(factor);
  const product = Math.abs(value.value) * factor;
  return new Exact(value.type === XS.float ? shortestOfFloat(Math.fround(product)) : product);
}

function digitsOf(magnitude: Decimal, picture: SubPicture, format: DecimalFormat): string {
  const zero = format['zero-digit'].codePointAt(0) as number;
  const exponent = picture.exponentMin === 0 || magnitude.isZero() ? 0 : magnitude.e + 1 - picture.scale;
  const mantissa = exponent === 0 ? magnitude : magnitude.times(`1e${-exponent}`);
  const [whole, part = ''] = mantissa.toDecimalPlaces(picture.fractionMax).toFixed().split('.');
  const integer = (whole === '0' ? '' : whole).padStart(picture.integerMin, '0');
  const fraction = part.padEnd(picture.fractionMin, '0');
  let text = writeDigits(integer, zero, picture.integerGrouping);
  if (fraction !== '')
    text += format['decimal-separator'] + writeDigits(fraction, zero, picture.fractionGrouping, true);
  if (picture.exponentMin === 0) return text;
  const power = writeDigits(String(Math.abs(exponent)).padStart(picture.exponentMin, '0'), zero);
  return text + format['exponent-separator'] + (exponent < 0 ? format['minus-sign'] : '') + power;
}
