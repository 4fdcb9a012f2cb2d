/** The casting table: Functions and Operators 3.1, section 19. */
import { excerpt } from '../../xml/faults.ts';
import { type Scope, XML_NAMESPACE, xmlName } from '../../xml/model.ts';
import { splitQualifiedName } from '../../xml/names.ts';
import { type QueryError, queryError } from '../errors.ts';
import { countdown } from '../runtime/countdown.ts';
import {
  type Atomic,
  Binary,
  Duration,
  double,
  ExactDecimal,
  Floating,
  float,
  isNumeric,
  Moment,
  type Numeric,
  qName,
  Textual,
  typeOf,
  untyped,
} from './atomic.ts';
import { type AtomicType, XS } from './atomic-types.ts';
import { momentOf } from './calendar.ts';
import { atomicToString } from './canonical.ts';
import { durationOf, parseDuration } from './durations.ts';
import { restrictInteger, restrictString } from './facets.ts';
import { isMomentType, NO_TIMEZONE, parseMoment } from './moment-syntax.ts';
import { parseDecimal, parseDouble, parseInteger, parseSingle } from './number-syntax.ts';
import { decimal, toDecimal, toFloat, toInteger, toNumber } from './numeric.ts';
import { INVALID, Refusal } from './refusal.ts';
import { checkLength } from './stream.ts';
import { collapseSpace, trimSpace } from './whitespace.ts';

export { parseDouble };

const FORBIDDEN = new Refusal('XPTY0004', 'there is no cast between these types');
const NOT_FINITE = new Refusal('FOCA0002', 'it is not a finite number');
const UNBOUND_PREFIX = new Refusal('FONS0004', 'its prefix is not declared');

/** `namespaces` resolves the prefix of a text that is cast to xs:QName. */
export function cast(value: Atomic, type: AtomicType, namespaces?: Scope): Atomic {
  const result = convert(value, type, namespaces);
  if (result instanceof Refusal) throw castError(value, type, result);
  return result;
}

export function tryCast(value: Atomic, type: AtomicType, namespaces?: Scope): Atomic | undefined {
  const result = convert(value, type, namespaces);
  return result instanceof Refusal ? undefined : result;
}

/** To xs:NMTOKENS, xs:IDREFS or xs:ENTITIES, none of which may be empty. */
export function castToList(value: Atomic, member: AtomicType): Atomic[] {
  const text = castableText(value);
  if (text === undefined) throw castError(value, `a list of ${member}`, FORBIDDEN);
  const members: Atomic[] = [];
  for (const [token] of text.matchAll(/[^ \t\r\n]+/g)) checkLength(members.push(cast(token, member)));
  if (members.length === 0) throw castError(value, `a list of ${member}`, INVALID);
  return members;
}

/** What an untyped value is in arithmetic and beside a number. */
export function untypedToNumber(value: Textual): number {
  const number = parseDouble(value.value);
  if (number === undefined) throw castError(value, XS.double, INVALID);
  return number;
}

function castError(value: Atomic, target: AtomicType | string, { code, reason }: Refusal): QueryError {
  const shown = excerpt(atomicToString(value));
  return queryError(code, `Cannot cast the ${typeOf(value)} "${shown}" to ${target}: ${reason}.`);
}

function castableText(value: Atomic): string | undefined {
  if (typeof value === 'string') return value;
  return value instanceof Textual && value.type !== XS.anyURI ? value.value : undefined;
}

function convert(value: Atomic, type: AtomicType, namespaces: Scope | undefined): Atomic | Refusal {
  if (typeOf(value) === type) return value;
  if (type.primitive === XS.string) {
    return type === XS.string ? atomicToString(value) : restrictString(atomicToString(value), type);
  }
  if (type === XS.untypedAtomic) return untyped(atomicToString(value));
  if (type.members !== undefined) return toUnion(value, type.members, namespaces);
  const text = castableText(value);
  if (text !== undefined) return fromText(text, type, namespaces) ?? INVALID;
  if (isNumeric(value)) return fromNumber(value, type);
  if (typeof value === 'boolean') return fromNumber(Number(value), type);
  if (value instanceof Moment) return fromMoment(value, type);
  if (value instanceof Duration && type.primitive === XS.duration) {
    return durationOf(type, value.value.months, value.value.nanoseconds);
  }
  const isBinaryType = type === XS.hexBinary || type === XS.base64Binary;
  return value instanceof Binary && isBinaryType ? new Binary(type, value.value) : FORBIDDEN;
}

function toUnion(value: Atomic, members: readonly AtomicType[], namespaces: Scope | undefined): Atomic | Refusal {
  if (members.some((member) => typeOf(value).derivesFrom(member))) return value;
  let refusal = INVALID;
  for (const member of members) {
    const result = convert(value, member, namespaces);
    if (!(result instanceof Refusal)) return result;
    refusal = result;
  }
  return refusal;
}

function fromText(text: string, type: AtomicType, namespaces: Scope | undefined): Atomic | Refusal | undefined {
  countdown.ticks -= text.length >> 6;
  switch (type.primitive) {
    case XS.double:
    case XS.float: {
      const number = type === XS.double ? parseDouble(text) : parseSingle(text);
      return number === undefined ? undefined : new Floating(type, number);
    }
    case XS.decimal: {
      if (type === XS.decimal) return parseDecimal(text);
      const whole = parseInteger(text);
      return whole === undefined ? undefined : restrictInteger(whole, type);
    }
    case XS.boolean:
      return parseBoolean(trimSpace(text));
    case XS.anyURI:
      return new Textual(type, collapseSpace(text));
    case XS.duration:
      return parseDuration(trimSpace(text), type);
    case XS.hexBinary:
      return parseHex(trimSpace(text));
    case XS.base64Binary:
      return parseBase64(text.replace(/[ \t\r\n]+/g, ''));
    case XS.QName:
      return parseQName(trimSpace(text), namespaces);
    case XS.NOTATION:
    case XS.anyAtomicType:
      return FORBIDDEN;
    default:
      return parseMoment(trimSpace(text), type);
  }
}

function parseBoolean(text: string): boolean | undefined {
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : undefined;
}

function parseHex(text: string): Binary | undefined {
  if (text.length % 2 !== 0 || /[^\da-fA-F]/.test(text)) return undefined;
  return new Binary(XS.hexBinary, Buffer.from(text, 'hex'));
}

/** Node reads almost anything as base64. Without its spaces, a valid text is the canonical one. */
function parseBase64(text: string): Binary | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? new Binary(XS.base64Binary, bytes) : undefined;
}

function parseQName(text: string, namespaces: Scope | undefined): Atomic | Refusal {
  const parts = splitQualifiedName(text);
  if (parts === undefined) return INVALID;
  const { prefix, local } = parts;
  const uri = prefix === 'xml' ? XML_NAMESPACE : (namespaces?.get(prefix) ?? '');
  return uri === '' && prefix !== '' ? UNBOUND_PREFIX : qName(xmlName(uri, prefix, local));
}

function fromNumber(value: Numeric, type: AtomicType): Atomic | Refusal {
  switch (type.primitive) {
    case XS.double:
      return double(toNumber(value));
    case XS.float:
      return float(toFloat(value));
    case XS.decimal:
      if (value instanceof Floating && !Number.isFinite(value.value)) return NOT_FINITE;
      return type === XS.decimal ? decimal(toDecimal(value)) : restrictInteger(toInteger(value), type);
    case XS.boolean:
      return value instanceof ExactDecimal ? !value.value.isZero() : Boolean(toNumber(value));
    default:
      return FORBIDDEN;
  }
}

function fromMoment({ type: source, value }: Moment, type: AtomicType): Moment | Refusal {
  const isAllowed = source.primitive === XS.dateTime || (source === XS.date && type !== XS.time);
  if (!isAllowed || !isMomentType(type)) return FORBIDDEN;
  return type === XS.dateTimeStamp && value.timezone === undefined ? NO_TIMEZONE : momentOf(type, value);
}
