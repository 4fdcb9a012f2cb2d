/** The shapes of maps and arrays, and the conventions by which a map gives options to a function. */
import { queryError } from '../errors.ts';
import type { XArray } from '../values/array.ts';
import { XS } from '../values/atomic-types.ts';
import { coerce } from '../values/coerce.ts';
import { quote } from '../values/describe.ts';
import type { XMap } from '../values/map.ts';
import { ANY_SEQUENCE } from '../values/sequence-type.ts';
import { one, type Shape } from './definition.ts';
import { STRING } from './shapes.ts';

export const MAP = one<XMap>({ kind: 'map', key: XS.anyAtomicType, value: ANY_SEQUENCE });
export const ARRAY = one<XArray>({ kind: 'array', member: ANY_SEQUENCE });

/** An option after the conversion rules, as a function's body would see an argument. The shape is not a stream's. */
export function optionOf<Value>(options: XMap | undefined, name: string, shape: Shape<Value>): Value | undefined {
  const given = options?.get(name);
  if (given === undefined) return undefined;
  const items = coerce(given, shape.type, `the option "${name}"`);
  if (shape.delivery !== 'item') return items as Value;
  const [item] = items;
  return (item === undefined || shape.read === undefined ? item : shape.read(item)) as Value | undefined;
}

/** An option that is one of a few words. The first is its default. */
export function choiceOf<const Word extends string>(
  options: XMap | undefined,
  name: string,
  words: readonly [Word, ...Word[]],
): Word {
  const word = optionOf(options, name, STRING) ?? words[0];
  if (words.includes(word as Word)) return word as Word;
  throw queryError('FOJS0005', `The option "${name}" cannot be ${quote(word)}. Use one of: ${words.join(', ')}.`);
}
