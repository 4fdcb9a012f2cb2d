/** The serialization parameters of a query: its parameter document, then its prolog, then the caller's. */
import { invalidArgument } from '../../base/errors.ts';
import type { Scope } from '../../xml/model.ts';
import type { StaticContext } from '../core/static-context.ts';
import { QueryError, queryError } from '../errors.ts';
import { openDocument } from '../runtime/resources.ts';
import type { Run } from '../runtime/run.ts';
import { NODE, type XNode } from '../tree/node.ts';
import { quote } from '../values/describe.ts';
import { settingsOfElement } from './parameter-element.ts';
import {
  DEFAULT_PARAMETERS,
  invalidValue,
  isParameterName,
  mappedCharacter,
  type OutputParameters,
  readSetting,
  type Settings,
  withDefaults,
} from './settings.ts';

export type { OutputParameters };

const PARAMETER_DOCUMENT = 'parameter-document';

export function outputParameters(
  declared: ReadonlyMap<string, string>,
  context: StaticContext,
  given: Readonly<Record<string, unknown>> | undefined,
  run: Run,
): OutputParameters {
  if (declared.size === 0 && given === undefined) return DEFAULT_PARAMETERS;
  const location = given?.[PARAMETER_DOCUMENT] ?? declared.get(PARAMETER_DOCUMENT);
  const settings = location === undefined ? {} : readDocument(textOf(PARAMETER_DOCUMENT, location), context, run);
  for (const [name, value] of declared) Object.assign(settings, declaredSetting(name, value, context.namespaces));
  for (const [name, value] of Object.entries(given ?? {})) {
    if (value !== undefined) Object.assign(settings, givenSetting(name, value, context.namespaces));
  }
  return withDefaults(settings);
}

/** Checks `declare option output:name "value"`. */
export function checkDeclared(name: string, value: string, namespaces: Scope): void {
  declaredSetting(name, value, namespaces);
}

function declaredSetting(name: string, value: string, namespaces: Scope): Settings {
  if (name === PARAMETER_DOCUMENT) return {};
  if (!isParameterName(name)) throw queryError('XQST0109', `There is no serialization parameter ${quote(name)}.`);
  if (name !== 'use-character-maps') return readSetting(name, value, namespaces);
  throw queryError('XQST0109', `${name} cannot be declared in a prolog. Put it in an output:parameter-document.`);
}

function readDocument(location: string, context: StaticContext, run: Run): Settings {
  let document: XNode;
  try {
    document = openDocument(location.trim(), context, run);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    throw queryError('XQST0119', `The parameter document cannot be read. ${error.parts.description}`);
  }
  return settingsOfElement(document.walk('child', { kind: NODE.element }).next() as XNode);
}

function givenSetting(name: string, value: unknown, namespaces: Scope): Settings {
  if (name === PARAMETER_DOCUMENT) return {};
  if (!isParameterName(name)) {
    const known = Object.keys(DEFAULT_PARAMETERS).join(', ');
    throw invalidArgument(`The option output has no parameter ${quote(name)}. Its parameters are ${known}.`);
  }
  if (name === 'use-character-maps') return { [name]: characterMapOf(value) };
  if (name === 'version' && Number.isInteger(value)) return { version: `${value}.0` };
  const isList = Array.isArray(value) && Array.isArray(DEFAULT_PARAMETERS[name]);
  const text = isList ? value.map((member) => textOf(name, member)).join(' ') : textOf(name, value);
  return readSetting(name, text, namespaces);
}

function textOf(name: string, value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
  throw invalidValue(name, 'a string, a number or a boolean', value === null ? 'null' : `of type ${typeof value}`);
}

function characterMapOf(value: unknown): Map<string, string> {
  const name = 'use-character-maps';
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalidValue(name, 'an object or a Map', Array.isArray(value) ? 'an array' : quote(String(value)));
  }
  const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  return new Map(entries.map(([key, text]) => [mappedCharacter(textOf(name, key)), textOf(name, text)]));
}
