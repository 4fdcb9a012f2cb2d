/** Turns comparisons whose operands are known into what the value index is asked. */
import { CLASS, codeOf } from '../../indexes/value-key.ts';
import {
  contains,
  days,
  equalTexts,
  intersection,
  numbers,
  type Order,
  orderedTexts,
  prefixedTexts,
  type Span,
} from '../../indexes/value-spans.ts';
import type { ValueCondition, ValueTest } from '../plan/conditions.ts';
import { type Atomic, double, Floating, isNumeric, Moment, Textual, untyped } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { dateOfEpochDays, epochDays } from '../values/calendar.ts';
import { cast } from '../values/cast.ts';
import { CODEPOINT } from '../values/collation.ts';
import { generalComparison, valueComparison } from '../values/compare.ts';
import { parseDouble } from '../values/number-syntax.ts';
import { isDouble, toNumber } from '../values/numeric.ts';

export interface Lookup {
  /** Every value that is accepted lies in one of them. */
  readonly spans: readonly Span[];
  /** The comparison itself. It throws where that does. */
  accepts(text: string): boolean;
}

export type Operands = (test: ValueTest) => readonly Atomic[];

/** Two timezones are at most 28 hours apart, and 24:00 is the next day. */
const DAYS_IN_DOUBT = 3;
export const EMPTY_CODE = codeOf('');

/** `undefined` if the index cannot serve operands of these types. The condition has at least one test. */
export function lookupOf({ tests, ofText }: ValueCondition, operands: Operands, timezone: number): Lookup | undefined {
  let spans: readonly Span[] | undefined;
  const values = tests.map(operands);
  for (let index = 0; index < tests.length; index++) {
    const own = spansOf(tests[index], values[index]);
    if (own === undefined) return undefined;
    spans = spans === undefined ? own : intersection(spans, own);
  }
  // An element with the empty value has no text child.
  if (ofText) spans = spans?.map((span) => (contains(span, EMPTY_CODE) ? { ...span, isExact: false } : span));
  return spans && { spans, accepts: (text) => tests.every((test, at) => passes(text, test, values[at], timezone)) };
}

/** Attributes have no composite values. */
export function isComposite({ from }: Span): boolean {
  return from === CLASS.composite;
}

function textOf(value: Atomic): string | undefined {
  return typeof value === 'string' ? value : value instanceof Textual ? value.value : undefined;
}

function spansOf({ operator, isGeneral, conversion }: ValueTest, values: readonly Atomic[]): Span[] | undefined {
  if (values.length === 0) return operator === 'starts-with' ? undefined : [];
  if (values.length > 1 && !(isGeneral && operator === 'eq')) return undefined;
  const [first] = values;
  if (conversion === undefined && values.every(isPlainText)) {
    const texts = values.map(textOf) as string[];
    if (operator === 'starts-with') return texts[0] === '' ? undefined : prefixedTexts(texts[0]);
    return operator === 'eq' ? equalTexts(texts) : orderedTexts(operator, texts[0]);
  }
  if (operator === 'starts-with' || (conversion === undefined && !isGeneral)) return undefined;
  if (first instanceof Moment) {
    const isComparable = values.length === 1 && (conversion ?? first.type.primitive) === first.type.primitive;
    return isComparable ? spansOfDay(operator, first) : undefined;
  }
  if (!values.every(isNumeric) || conversion === XS.date || conversion === XS.dateTime) return undefined;
  const comparesDoubles = conversion === undefined || conversion === 'number' || conversion === XS.double;
  // Beside a float a decimal is rounded further than the index has it.
  if (!comparesDoubles && values.some((value) => value instanceof Floating && !isDouble(value))) return undefined;
  return numbers(operator, values.map(toNumber), comparesDoubles);
}

/** A URI makes the other side one too, which collapses its white space. No stored text holds U+0000 or half a pair. */
function isPlainText(value: Atomic): boolean {
  const text = value instanceof Textual && value.type === XS.anyURI ? undefined : textOf(value);
  return text?.isWellFormed() === true && !text.includes('\0');
}

function spansOfDay(order: Order, { type, value }: Moment): Span[] | undefined {
  if ((type.primitive !== XS.date && type.primitive !== XS.dateTime) || value.year < 1 || value.year > 9998) {
    return undefined;
  }
  const [first, last] = [-DAYS_IN_DOUBT, DAYS_IN_DOUBT].map((offset) => {
    const { year, month, day } = dateOfEpochDays(epochDays(value) + offset);
    return [year, month, day].map((part, at) => String(part).padStart(at === 0 ? 4 : 2, '0')).join('-');
  });
  return days(order, first, last);
}

function passes(text: string, test: ValueTest, values: readonly Atomic[], timezone: number): boolean {
  const { operator, isGeneral, conversion } = test;
  if (operator === 'starts-with') return text.startsWith(textOf(values[0]) as string);
  let value: Atomic = untyped(text);
  if (conversion === 'number') value = double(parseDouble(text) ?? Number.NaN);
  else if (conversion !== undefined) value = cast(value, conversion, undefined);
  const compare = isGeneral ? generalComparison : valueComparison;
  const how = { collation: CODEPOINT, timezone };
  return values.some((other) => compare(operator, value, other, how));
}
