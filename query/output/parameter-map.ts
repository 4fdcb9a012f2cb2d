/** Serialization parameters given to fn:serialize as a map. */
import { NO_SCOPE } from '../tree/scopes.ts';
import { type Atomic, type Numeric, QName, Textual } from '../values/atomic.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { atomicToString } from '../values/canonical.ts';
import { coerce } from '../values/coerce.ts';
import type { Sequence } from '../values/items.ts';
import type { XMap } from '../values/map.ts';
import { toNumber } from '../values/numeric.ts';
import type { ItemType, Occurrence } from '../values/sequence-type.ts';
import {
  DEFAULT_PARAMETERS,
  isParameterName,
  mappedCharacter,
  type OutputParameters,
  type ParameterName,
  readSetting,
  type Settings,
} from './settings.ts';

const CHARACTER_MAP: ItemType = {
  kind: 'map',
  key: XS.string,
  value: { item: { kind: 'atomic', type: XS.string }, occurrence: '1' },
};

/** The defaults here are those that Functions and Operators fixes for this form. */
export function parametersOfMap(map: XMap): OutputParameters {
  const parameters = { ...DEFAULT_PARAMETERS, 'html-version': 5 };
  for (const [key, value] of map.entries()) {
    const name = key instanceof Textual ? key.value : key;
    if (typeof name === 'string' && isParameterName(name)) Object.assign(parameters, settingOf(name, value));
  }
  return parameters;
}

function settingOf(name: ParameterName, value: Sequence): Settings {
  const as = (item: ItemType, occurrence: Occurrence): Sequence =>
    coerce(value, { item, occurrence }, `the serialization parameter ${name}`);
  const optional = (type: AtomicType): Atomic | undefined => as({ kind: 'atomic', type }, '?')[0] as Atomic | undefined;
  if (name === 'use-character-maps') {
    const [map] = as(CHARACTER_MAP, '?') as readonly XMap[];
    return map === undefined ? {} : { [name]: characterMapOf(map) };
  }
  if (name === 'cdata-section-elements' || name === 'suppress-indentation') {
    const names = as({ kind: 'atomic', type: XS.QName }, '*') as readonly QName[];
    return { [name]: names.map((item) => item.value) };
  }
  if (name === 'html-version') {
    const version = optional(XS.decimal);
    return version === undefined ? {} : { [name]: toNumber(version as Numeric) };
  }
  if (name.endsWith('method') && value.length === 1 && value[0] instanceof QName) {
    return readSetting(name, `Q{${value[0].value.uri}}${value[0].value.local}`, NO_SCOPE);
  }
  const isFlag = name === 'standalone' || typeof DEFAULT_PARAMETERS[name] === 'boolean';
  const given = optional(isFlag ? XS.boolean : XS.string);
  return given === undefined ? {} : readSetting(name, atomicToString(given), NO_SCOPE);
}

function characterMapOf(map: XMap): Map<string, string> {
  const characters = new Map<string, string>();
  for (const [key, [replacement]] of map.entries()) {
    characters.set(mappedCharacter(atomicToString(key)), atomicToString(replacement as Atomic));
  }
  return characters;
}
