/** The shapes that many functions share. Each is exactly one item. */
import type { XmlName } from '../../xml/model.ts';
import { NODE, type NodeKind, type XNode } from '../tree/node.ts';
import {
  type Atomic,
  double,
  type Floating,
  type Integer,
  type NarrowInteger,
  type Numeric,
  type QName,
  qName,
  Textual,
} from '../values/atomic.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import type { FunctionItem, Item } from '../values/items.ts';
import { ANY_ITEM } from '../values/sequence-type.ts';
import { one, type Shape } from './definition.ts';

/** A value of that type, as it is. */
export function atomic<Value extends Atomic>(type: AtomicType): Shape<Value> {
  return one({ kind: 'atomic', type });
}

export function textOf(item: Item): string {
  return typeof item === 'string' ? item : (item as Textual).value;
}

export function integerOf(item: Item): Integer {
  return typeof item === 'object' ? (item as NarrowInteger).value : (item as Integer);
}

/** A value of a textual type, as a string. */
export function textual(type: AtomicType): Shape<string> {
  return one({ kind: 'atomic', type }, textOf, type === XS.string ? undefined : (text) => new Textual(type, text));
}

export function node(kind?: NodeKind): Shape<XNode> {
  return one({ kind: 'node', test: { kind } });
}

/** A function with these types. It has been coerced to them, so its result has the type that `result` says. */
export function callback(parameters: readonly Shape<unknown>[], result: Shape<unknown>): Shape<FunctionItem> {
  return one({ kind: 'function', signature: { parameters: parameters.map(({ type }) => type), result: result.type } });
}

export const ITEM = one<Item>(ANY_ITEM);
export const ATOMIC = atomic<Atomic>(XS.anyAtomicType);
export const BOOLEAN = atomic<boolean>(XS.boolean);
export const NUMERIC = atomic<Numeric>(XS.numeric);
export const STRING = textual(XS.string);
export const URI = textual(XS.anyURI);
export const INTEGER = one<Integer>({ kind: 'atomic', type: XS.integer }, integerOf);
export const DOUBLE = one<number>({ kind: 'atomic', type: XS.double }, (item) => (item as Floating).value, double);
export const QNAME = one<XmlName>({ kind: 'atomic', type: XS.QName }, (item) => (item as QName).value, qName);
export const A_NODE = node();
export const ELEMENT = node(NODE.element);
export const DOCUMENT = node(NODE.document);
export const FUNCTION = one<FunctionItem>({ kind: 'function', signature: undefined });
