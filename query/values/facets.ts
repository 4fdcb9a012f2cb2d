/** What the types derived from xs:string and xs:integer ask of their values. */
import { isNcName, NAME_PATTERN, NAME_TOKEN_PATTERN } from '../../xml/names.ts';
import { type Integer, NarrowInteger, Textual } from './atomic.ts';
import { type AtomicType, XS } from './atomic-types.ts';
import { INVALID, Refusal } from './refusal.ts';
import { collapseSpace, replaceSpace } from './whitespace.ts';

const NAME = new RegExp(`^${NAME_PATTERN}$`);
const NAME_TOKEN = new RegExp(`^${NAME_TOKEN_PATTERN}$`);

/** Says what may not occur, since a repeated group would take stack for each subtag. */
function isLanguage(text: string): boolean {
  return /^[a-zA-Z]{1,8}(?:-|$)/.test(text) && !/[^a-zA-Z\d-]|--|-$|[^-]{9}/.test(text);
}

function isValidToken(text: string, type: AtomicType): boolean {
  if (type === XS.token) return true;
  if (type === XS.language) return isLanguage(text);
  if (type === XS.NMTOKEN) return NAME_TOKEN.test(text);
  return type === XS.Name ? NAME.test(text) : isNcName(text);
}

export function restrictString(text: string, type: AtomicType): Textual | Refusal {
  if (type === XS.normalizedString) return new Textual(type, replaceSpace(text));
  const token = collapseSpace(text);
  return isValidToken(token, type) ? new Textual(type, token) : INVALID;
}

type Range = readonly [least: Integer, greatest: Integer];

const RANGES = new Map<AtomicType, Range>([
  [XS.nonPositiveInteger, [Number.NEGATIVE_INFINITY, 0]],
  [XS.negativeInteger, [Number.NEGATIVE_INFINITY, -1]],
  [XS.long, [-(2n ** 63n), 2n ** 63n - 1n]],
  [XS.int, [-(2 ** 31), 2 ** 31 - 1]],
  [XS.short, [-(2 ** 15), 2 ** 15 - 1]],
  [XS.byte, [-(2 ** 7), 2 ** 7 - 1]],
  [XS.nonNegativeInteger, [0, Number.POSITIVE_INFINITY]],
  [XS.positiveInteger, [1, Number.POSITIVE_INFINITY]],
  [XS.unsignedLong, [0, 2n ** 64n - 1n]],
  [XS.unsignedInt, [0, 2 ** 32 - 1]],
  [XS.unsignedShort, [0, 2 ** 16 - 1]],
  [XS.unsignedByte, [0, 2 ** 8 - 1]],
]);

const OUT_OF_RANGE = new Refusal('FORG0001', 'it is outside the range of that type');

export function restrictInteger(value: Integer, type: AtomicType): Integer | NarrowInteger | Refusal {
  if (type === XS.integer) return value;
  const range = RANGES.get(type) as Range;
  return value >= range[0] && value <= range[1] ? new NarrowInteger(type, value) : OUT_OF_RANGE;
}
