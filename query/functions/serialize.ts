import { queryError } from '../errors.ts';
import { isParameterElement, settingsOfElement } from '../output/parameter-element.ts';
import { parametersOfMap } from '../output/parameter-map.ts';
import { serialize } from '../output/serialize.ts';
import { DEFAULT_PARAMETERS, type OutputParameters, withDefaults } from '../output/settings.ts';
import { describeItem } from '../values/describe.ts';
import { type Item, isNode } from '../values/items.ts';
import { XMap } from '../values/map.ts';
import { type BuiltIn, builtIn, omissible, optional, streamed } from './definition.ts';
import { ITEM, STRING } from './shapes.ts';

function parametersOf(given: Item): OutputParameters {
  if (given instanceof XMap) return parametersOfMap(given);
  if (isNode(given) && isParameterElement(given)) return withDefaults(settingsOfElement(given));
  const wanted = 'a map or an output:serialization-parameters element';
  throw queryError('XPTY0004', `The second argument of fn:serialize must be ${wanted}, not ${describeItem(given)}.`);
}

export const SERIALIZE_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:serialize', [streamed(ITEM), omissible(optional(ITEM))], STRING, (items, given, run) => {
    // The result is never encoded, so it has no byte-order mark.
    const parameters = given === undefined ? DEFAULT_PARAMETERS : { ...parametersOf(given), 'byte-order-mark': false };
    return serialize(items, parameters, run);
  }),
];
