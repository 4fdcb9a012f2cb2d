import { type Atomic, Duration, ExactDecimal, Floating, Moment, NarrowInteger, QName, Textual } from './atomic.ts';
import { XS } from './atomic-types.ts';
import { durationToString } from './durations.ts';
import { momentToString } from './moment-syntax.ts';
import { doubleToString, shortestOfFloat } from './number-syntax.ts';
import { digitsOf } from './numeric.ts';

/** The value cast to xs:string. */
export function atomicToString(value: Atomic): string {
  if (typeof value === 'string') return value;
  if (typeof value !== 'object') return typeof value === 'bigint' ? digitsOf(value) : String(value);
  if (value instanceof Textual) return value.value;
  if (value instanceof Floating) {
    return doubleToString(value.type === XS.float ? shortestOfFloat(value.value) : value.value);
  }
  if (value instanceof ExactDecimal) return digitsOf(value.value);
  if (value instanceof NarrowInteger) return atomicToString(value.value);
  if (value instanceof Moment) return momentToString(value);
  if (value instanceof Duration) return durationToString(value);
  if (value instanceof QName) return value.value.qualified;
  return value.type === XS.hexBinary ? value.value.toString('hex').toUpperCase() : value.value.toString('base64');
}
