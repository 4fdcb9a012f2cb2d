/**
 * Every built-in function, by name. The normaliser itself knows those that are part of the language: `fn:position`,
 * `fn:last`, `fn:concat`, `fn:function-lookup`, and the constructor functions.
 */
import { expandedName, type XmlName } from '../../xml/model.ts';
import { AGGREGATE_FUNCTIONS } from './aggregates.ts';
import { ARRAY_FUNCTIONS } from './arrays.ts';
import { CONTEXT_FUNCTIONS } from './context.ts';
import { DATE_FUNCTIONS } from './dates.ts';
import type { BuiltIn } from './definition.ts';
import { FORMATTING_FUNCTIONS } from './formatting.ts';
import { HIGHER_ORDER_FUNCTIONS } from './higher-order.ts';
import { JSON_FUNCTIONS } from './json.ts';
import { MAP_FUNCTIONS } from './maps.ts';
import { MODULE_FUNCTIONS } from './modules.ts';
import { NAME_FUNCTIONS } from './names.ts';
import { NODE_FUNCTIONS } from './nodes.ts';
import { NUMBER_FUNCTIONS } from './numbers.ts';
import { PATTERN_FUNCTIONS } from './patterns.ts';
import { PUT_FUNCTIONS } from './put.ts';
import { RESOURCE_FUNCTIONS } from './resources.ts';
import { SEQUENCE_FUNCTIONS } from './sequences.ts';
import { SERIALIZE_FUNCTIONS } from './serialize.ts';
import { STRING_FUNCTIONS } from './strings.ts';
import { WORD_FUNCTIONS } from './words.ts';

export const BUILT_INS: readonly BuiltIn[] = [
  NUMBER_FUNCTIONS,
  DATE_FUNCTIONS,
  AGGREGATE_FUNCTIONS,
  STRING_FUNCTIONS,
  PATTERN_FUNCTIONS,
  NAME_FUNCTIONS,
  FORMATTING_FUNCTIONS,
  SERIALIZE_FUNCTIONS,
  SEQUENCE_FUNCTIONS,
  HIGHER_ORDER_FUNCTIONS,
  MAP_FUNCTIONS,
  ARRAY_FUNCTIONS,
  JSON_FUNCTIONS,
  NODE_FUNCTIONS,
  RESOURCE_FUNCTIONS,
  PUT_FUNCTIONS,
  CONTEXT_FUNCTIONS,
  MODULE_FUNCTIONS,
  WORD_FUNCTIONS,
].flat();

const BY_NAME = new Map(BUILT_INS.map((definition) => [expandedName(definition.name), definition]));

export function findBuiltIn(name: Pick<XmlName, 'uri' | 'local'>): BuiltIn | undefined {
  return BY_NAME.get(expandedName(name));
}
