/**
 * How a built-in function is defined. Its shapes say both its XQuery signature and what its body sees:
 *
 *   builtIn('fn:substring', [optional(STRING), DOUBLE, omissible(DOUBLE)], STRING, (text = '', start, length) => ...)
 *
 * The body gets one value for every parameter, then the run and the static context. The conversion rules have been
 * applied. An empty optional argument and an omitted one are both `undefined`; `orOmitted` tells them apart.
 */
import { type XmlName, xmlName } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { StaticContext } from '../core/static-context.ts';
import type { Run } from '../runtime/run.ts';
import type { Item } from '../values/items.ts';
import type { ItemType, SequenceType } from '../values/sequence-type.ts';
import type { Stream } from '../values/stream.ts';

/** A parameter or result, which the body sees as a `Value`. */
export interface Shape<Value> {
  readonly type: SequenceType;
  /** One item or `undefined`, an array of them, or a stream. */
  readonly delivery: 'item' | 'list' | 'stream';
  /** Between an item and what the body sees of it. Only the delivery 'item' has them. */
  readonly read?: ((item: Item) => unknown) | undefined;
  readonly write?: ((value: never) => Item) | undefined;
  /** What stands for it if a call leaves it out. Only the last parameters may be. */
  readonly omitted?: 'nothing' | 'contextItem' | 'contextString';
  /** An omitted argument is `OMITTED`, so that it differs from an empty one. */
  readonly tellsOmission?: boolean;
  /** Never set. It carries the type. */
  readonly sample?: Value;
}

export const OMITTED: unique symbol = Symbol('omitted');

/** Exactly one item of a type, which the body sees as it is or through `read` and `write`. */
export function one<Value>(item: ItemType, read?: (item: Item) => Value, write?: (value: Value) => Item): Shape<Value> {
  return { type: { item, occurrence: '1' }, delivery: 'item', read, write };
}

export function optional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return { ...shape, type: { item: shape.type.item, occurrence: '?' } };
}

/** Members are items as they are, so with `STRING` they are strings and `Textual`s: say so in `Member`. */
export function many<Member extends Item = Item>(
  shape: Shape<unknown>,
  occurrence: '*' | '+' = '*',
): Shape<readonly Member[]> {
  return { type: { item: shape.type.item, occurrence }, delivery: 'list' };
}

/** Like `many`, for a function that can stop early or need not hold its input or result. */
export function streamed<Member extends Item = Item>(shape: Shape<unknown>): Shape<Stream<Member>> {
  return { type: { item: shape.type.item, occurrence: '*' }, delivery: 'stream' };
}

export function omissible<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return { ...shape, omitted: 'nothing' };
}

/** Like `omissible`, where leaving the argument out is not the same as giving `()`. */
export function orOmitted<Value>(shape: Shape<Value>): Shape<Value | typeof OMITTED> {
  return { ...shape, omitted: 'nothing', tellsOmission: true };
}

export function orContextItem<Value>(shape: Shape<Value>): Shape<Value> {
  return { ...shape, omitted: 'contextItem' };
}

/** It defaults to `string(.)`. */
export function orContextString<Value>(shape: Shape<Value>): Shape<Value> {
  return { ...shape, omitted: 'contextString' };
}

export interface Traits {
  /** The arities that exist, if they are not all those from the least to the greatest. */
  readonly arities?: readonly number[];
  /** Two calls with equal arguments can be told apart, or a call can be noticed: it makes nodes, or it traces. */
  readonly isImpure?: boolean;
  readonly isUpdating?: boolean;
  /** A body with the same results that reads an index. It is used unless optimisation is off. */
  readonly withIndexes?: (...values: never[]) => unknown;
}

export interface BuiltIn extends Traits {
  readonly name: XmlName;
  readonly parameters: readonly Shape<unknown>[];
  readonly result: Shape<unknown>;
  readonly arities: readonly number[];
  readonly body: (...values: unknown[]) => unknown;
}

type ValuesOf<Shapes> = { [Index in keyof Shapes]: Shapes[Index] extends Shape<infer Value> ? Value : never };

export function builtIn<const Shapes extends readonly Shape<unknown>[], Result>(
  qualified: `${keyof typeof NAMESPACE}:${string}`,
  parameters: Shapes,
  result: Shape<Result>,
  body: (...values: [...ValuesOf<Shapes>, Run, StaticContext]) => NoInfer<Result>,
  traits: Traits = {},
): BuiltIn {
  const [prefix, local] = qualified.split(':') as [keyof typeof NAMESPACE, string];
  const least = parameters.filter(({ omitted }) => omitted === undefined).length;
  const arities = Array.from({ length: parameters.length - least + 1 }, (_, index) => least + index);
  const name = xmlName(NAMESPACE[prefix], prefix, local);
  return { name, parameters, result, arities, body: body as BuiltIn['body'], ...traits };
}
