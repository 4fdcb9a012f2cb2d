import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import { xmlToJson } from '../json/from-xml.ts';
import { escapeForbidden, escaping, replacing, type StringRules } from '../json/strings.ts';
import { jsonToItem } from '../json/to-items.ts';
import { jsonToXml } from '../json/to-xml.ts';
import { readAnyText } from '../runtime/resources.ts';
import type { Run } from '../runtime/run.ts';
import type { XNode } from '../tree/node.ts';
import type { Item } from '../values/items.ts';
import type { XMap } from '../values/map.ts';
import { type BuiltIn, builtIn, omissible, optional } from './definition.ts';
import { A_NODE, BOOLEAN, callback, DOCUMENT, ITEM, STRING, textOf } from './shapes.ts';
import { choiceOf, MAP, optionOf } from './structure-shapes.ts';

const OPTIONS = omissible(MAP);
const FALLBACK = callback([STRING], STRING);

function stringRulesOf(options: XMap | undefined, run: Run): StringRules {
  // It allows a parser to accept more than JSON, which ours never does. Its type is still checked.
  optionOf(options, 'liberal', BOOLEAN);
  const fallback = optionOf(options, 'fallback', FALLBACK);
  if (optionOf(options, 'escape', BOOLEAN)) {
    if (fallback === undefined) return escaping(run);
    throw queryError('FOJS0005', 'The option "fallback" cannot be given when "escape" is true.');
  }
  if (fallback === undefined) return replacing(() => '\ufffd', run);
  return replacing((escaped) => textOf(fallback.call([[escaped]], run)[0] as Item), run);
}

function parse(text: string | undefined, options: XMap | undefined, run: Run): Item | undefined {
  const strings = stringRulesOf(options, run);
  const duplicates = choiceOf(options, 'duplicates', ['use-first', 'use-last', 'reject']);
  return text === undefined ? undefined : jsonToItem(text, strings, duplicates, run);
}

function toXml(
  text: string | undefined,
  options: XMap | undefined,
  run: Run,
  context: StaticContext,
): XNode | undefined {
  const strings = stringRulesOf(options, run);
  const duplicates = choiceOf(options, 'duplicates', ['retain', 'use-first', 'reject']);
  if (optionOf(options, 'validate', BOOLEAN)) {
    throw queryError('FOJS0004', 'The option "validate" cannot be true, since queries know no schemas.');
  }
  return text === undefined ? undefined : jsonToXml(text, strings, duplicates, context.baseUri, run);
}

export const JSON_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:parse-json', [optional(STRING), OPTIONS], optional(ITEM), parse),
  builtIn('fn:json-doc', [optional(STRING), OPTIONS], optional(ITEM), (uri, options, run, context) =>
    parse(uri === undefined ? undefined : escapeForbidden(readAnyText(uri, context, run), run), options, run),
  ),
  builtIn('fn:json-to-xml', [optional(STRING), OPTIONS], optional(DOCUMENT), toXml, { isImpure: true }),
  builtIn('fn:xml-to-json', [optional(A_NODE), OPTIONS], optional(STRING), (input, options, run) => {
    const indents = optionOf(options, 'indent', BOOLEAN) ?? false;
    return input && xmlToJson(input, indents, run);
  }),
];
