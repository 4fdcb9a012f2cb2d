/** The serialization parameters: their types, their defaults, and how each is read from text. */
import { limitError } from '../../base/limits.ts';
import { expandedName, type Scope } from '../../xml/model.ts';
import { type QueryError, queryError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { quote } from '../values/describe.ts';
import { type ExpandedName, resolveEqName } from '../values/eq-name.ts';
import { trimSpace } from '../values/whitespace.ts';

const NODE_METHODS = ['xml', 'xhtml', 'html', 'text'] as const;
const METHODS = [...NODE_METHODS, 'json', 'adaptive'] as const;

/** By their W3C names. `undefined` is absent. */
export interface OutputParameters {
  readonly 'allow-duplicate-names': boolean;
  readonly 'byte-order-mark': boolean;
  readonly 'cdata-section-elements': readonly ExpandedName[];
  readonly 'doctype-public': string | undefined;
  readonly 'doctype-system': string | undefined;
  readonly encoding: string;
  readonly 'escape-uri-attributes': boolean;
  readonly 'html-version': number | undefined;
  readonly 'include-content-type': boolean;
  readonly indent: boolean;
  readonly 'item-separator': string | undefined;
  readonly 'json-node-output-method': (typeof NODE_METHODS)[number];
  readonly 'media-type': string | undefined;
  readonly method: (typeof METHODS)[number];
  readonly 'normalization-form': string;
  readonly 'omit-xml-declaration': boolean;
  readonly standalone: boolean | 'omit';
  readonly 'suppress-indentation': readonly ExpandedName[];
  readonly 'undeclare-prefixes': boolean;
  readonly 'use-character-maps': ReadonlyMap<string, string>;
  readonly version: string | undefined;
}

export type ParameterName = keyof OutputParameters;
type TextualName = Exclude<ParameterName, 'use-character-maps'>;

/** The parameters that one source sets. */
export type Settings = { -readonly [Name in ParameterName]?: OutputParameters[Name] };

export const DEFAULT_PARAMETERS: OutputParameters = {
  'allow-duplicate-names': false,
  'byte-order-mark': false,
  'cdata-section-elements': [],
  'doctype-public': undefined,
  'doctype-system': undefined,
  encoding: 'UTF-8',
  'escape-uri-attributes': true,
  'html-version': undefined,
  'include-content-type': true,
  indent: false,
  'item-separator': undefined,
  'json-node-output-method': 'xml',
  'media-type': undefined,
  method: 'xml',
  'normalization-form': 'none',
  'omit-xml-declaration': true,
  standalone: 'omit',
  'suppress-indentation': [],
  'undeclare-prefixes': false,
  'use-character-maps': new Map(),
  version: undefined,
};

export function isParameterName(name: string): name is ParameterName {
  return Object.hasOwn(DEFAULT_PARAMETERS, name);
}

/** `standalone` and `version` speak of the XML declaration, so setting either asks for one. */
export function withDefaults(settings: Settings): OutputParameters {
  const isOmitted = settings.standalone === undefined && settings.version === undefined;
  return { ...DEFAULT_PARAMETERS, 'omit-xml-declaration': isOmitted, ...settings };
}

/** A value that is not valid has one code in a parameter element, and another elsewhere. */
type InvalidCode = 'SEPM0016' | 'SEPM0017';

interface Syntax<Value> {
  readonly wanted: string;
  /** `undefined` if the text is not valid. */
  readonly read: (text: string, namespaces: Scope) => Value | undefined;
}

function token<Value>(wanted: string, read: (token: string) => Value | undefined): Syntax<Value> {
  return { wanted, read: (text) => read(trimSpace(text)) };
}

function matching(pattern: RegExp): (text: string) => string | undefined {
  return (text) => (pattern.test(text) ? text : undefined);
}

function readFlag(text: string): boolean | undefined {
  if (text === 'yes' || text === 'true' || text === '1') return true;
  return text === 'no' || text === 'false' || text === '0' ? false : undefined;
}

function method<Name extends string>(names: readonly Name[]): Syntax<Name> {
  return token(`one of ${names.join(', ')}`, (text) => names.find((name) => text === name || text === `Q{}${name}`));
}

const FLAG = token('yes or no', readFlag);
const ANY_TEXT: Syntax<string> = { wanted: 'text', read: (text) => text };
const NAMES: Syntax<readonly ExpandedName[]> = {
  wanted: 'a list of element names whose prefixes are declared',
  read: (text, namespaces) => {
    const { nameListLength } = queryLimits;
    if (text.length > nameListLength) throw limitError('the length of a list of element names', nameListLength);
    const names = (text.match(/[^ \t\r\n]+/g) ?? []).map((name) => resolveEqName(name, namespaces, namespaces.get('')));
    return names.every((name) => name !== undefined) ? names : undefined;
  },
};

const SYNTAX: { readonly [Name in TextualName]: Syntax<OutputParameters[Name]> } = {
  'allow-duplicate-names': FLAG,
  'byte-order-mark': FLAG,
  'cdata-section-elements': NAMES,
  'doctype-public': { wanted: 'a public identifier', read: matching(/^[-\w \r\n'()+,./:=?;!*#@$%]*$/) },
  'doctype-system': { wanted: 'text with one kind of quotation mark at most', read: matching(/^(?:[^"]*|[^']*)$/) },
  encoding: token('the name of an encoding', matching(/^[!-~]+$/)),
  'escape-uri-attributes': FLAG,
  'html-version': token('a decimal number', readDecimal),
  'include-content-type': FLAG,
  indent: FLAG,
  'item-separator': ANY_TEXT,
  'json-node-output-method': method(NODE_METHODS),
  'media-type': ANY_TEXT,
  method: method(METHODS),
  'normalization-form': token('the name of a normalization form', matching(/^[\w.:-]+$/)),
  'omit-xml-declaration': FLAG,
  standalone: token('yes, no or omit', (text) => (text === 'omit' ? text : readFlag(text))),
  'suppress-indentation': NAMES,
  'undeclare-prefixes': FLAG,
  version: token('a version, such as 1.0', (text) => text),
};

export function readDecimal(text: string): number | undefined {
  return /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text) ? Number(text) : undefined;
}

export function readSetting(
  name: TextualName,
  text: string,
  namespaces: Scope,
  code: InvalidCode = 'SEPM0016',
): Settings {
  const { wanted, read } = SYNTAX[name];
  const value = read(text, namespaces);
  if (value === undefined) throw invalidValue(name, wanted, quote(text), code);
  const isAbsent = value === '' && name.startsWith('doctype');
  return { [name]: isAbsent ? undefined : value };
}

export function invalidValue(name: string, wanted: string, found: string, code: InvalidCode = 'SEPM0016'): QueryError {
  return queryError(code, `The serialization parameter ${name} must be ${wanted}, not ${found}.`);
}

/** Checks a key of `use-character-maps`. */
export function mappedCharacter(key: string, code: InvalidCode = 'SEPM0016'): string {
  if (/^.$/su.test(key)) return key;
  throw invalidValue('use-character-maps', 'keyed by single characters', quote(key), code);
}

export function nameTest(names: readonly ExpandedName[]): (name: ExpandedName) => boolean {
  const keys = new Set(names.map(expandedName));
  return (name) => keys.size > 0 && keys.has(expandedName(name));
}
