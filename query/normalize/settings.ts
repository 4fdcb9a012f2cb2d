/** The first part of a prolog, which sets the static context, and the options. */
import type { DeweyError } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { StaticContext } from '../core/static-context.ts';
import { locate } from '../errors.ts';
import { checkDeclared } from '../output/parameters.ts';
import type { Source } from '../syntax/source.ts';
import type * as Syntax from '../syntax/tree.ts';
import { CODEPOINT_URI } from '../values/collation.ts';
import { resolveUri } from '../values/uri.ts';
import { decimalFormats } from './decimal-formats.ts';
import { knownCollation } from './flwor.ts';
import { type ModuleScope, Scope, type Shared, written } from './scope.ts';

type Settings = ReadonlyMap<Syntax.SettingName, Syntax.Declaration<'setting'>>;

/** What a module starts from. */
export interface Defaults {
  readonly namespaces: ReadonlyMap<string, string>;
  readonly baseUri: string | undefined;
}

const PREDECLARED = ['xml', 'xs', 'xsi', 'fn', 'local', 'math', 'map', 'array', 'err', 'output', 'ft'] as const;

const REPETITION_CODES = {
  'boundary-space': 'XQST0068',
  construction: 'XQST0067',
  ordering: 'XQST0065',
  revalidation: 'XUST0003',
  'copy-namespaces': 'XQST0055',
  'base-uri': 'XQST0032',
  'default collation': 'XQST0038',
  'default order': 'XQST0069',
  'default element namespace': 'XQST0066',
  'default function namespace': 'XQST0066',
} as const;

/** The scope at the top of a module, as yet without its variables and functions. */
export function topScope(tree: Syntax.Module, source: Source, defaults: Defaults, shared: Shared): Scope {
  const settings = readSettings(tree.declarations, source);
  const value = (name: Syntax.SettingName): string | undefined => settings.get(name)?.value;
  const declaredBase = value('base-uri');
  const baseUri = declaredBase === undefined ? defaults.baseUri : resolveUri(declaredBase, defaults.baseUri);
  const module: ModuleScope = {
    shared,
    source,
    functionNamespace: value('default function namespace') ?? NAMESPACE.fn,
    preservesBoundarySpace: value('boundary-space') === 'preserve',
    emptyGreatest: value('default order') === 'greatest',
    globals: new Map(),
    functions: new Map(),
  };
  const context: StaticContext = {
    namespaces: namespaces(tree, settings, source, defaults),
    baseUri,
    defaultCollation: defaultCollation(settings, baseUri, source),
    decimalFormats: new Map(),
    preservesTypes: value('construction') === 'preserve',
    preservesNamespaces: !value('copy-namespaces')?.startsWith('no-preserve'),
    inheritsNamespaces: !value('copy-namespaces')?.endsWith('no-inherit'),
  };
  return Scope.top(module, {
    ...context,
    decimalFormats: decimalFormats(tree.declarations, Scope.top(module, context)),
  });
}

function readSettings(declarations: readonly Syntax.Declaration[], source: Source): Settings {
  const settings = new Map<Syntax.SettingName, Syntax.Declaration<'setting'>>();
  for (const declaration of declarations) {
    const { kind, at } = declaration;
    if (kind === 'schema-import') throw schemaImportError(declaration, source);
    if (kind !== 'setting') continue;
    const { name, value } = declaration;
    if (settings.has(name)) throw source.error(REPETITION_CODES[name], `The prolog declares ${name} twice.`, at);
    if (name.endsWith(' namespace')) checkNamespace('', value, at, source);
    settings.set(name, declaration);
  }
  const revalidation = settings.get('revalidation');
  if (revalidation !== undefined && revalidation.value !== 'skip') {
    throw source.error('XUST0026', 'Schemas are not supported, so revalidation can only be "skip".', revalidation.at);
  }
  return settings;
}

/** A fault in the declaration itself is reported first. */
function schemaImportError({ prefix, uri, at }: Syntax.Declaration<'schema-import'>, source: Source): DeweyError {
  checkNamespace(prefix ?? '', '', at, source);
  if (prefix !== undefined && uri === '') return source.error('XQST0057', 'A prefix needs a namespace.', at);
  return source.error('XQST0009', 'Schemas are not supported.', at);
}

function defaultCollation(settings: Settings, baseUri: string | undefined, source: Source): string {
  const declaration = settings.get('default collation');
  if (declaration === undefined) return CODEPOINT_URI;
  const uri = knownCollation(declaration.value, baseUri);
  if (uri !== undefined) return uri;
  throw source.error('XQST0038', `There is no collation "${excerpt(declaration.value)}".`, declaration.at);
}

function checkNamespace(prefix: string, uri: string, at: number, source: Source): void {
  if (prefix === 'xml' || prefix === 'xmlns') {
    throw source.error('XQST0070', `The prefix "${prefix}" cannot be declared.`, at);
  }
  if (uri === XML_NAMESPACE || uri === XMLNS_NAMESPACE) {
    throw source.error('XQST0070', `The namespace ${uri} cannot be declared.`, at);
  }
}

function namespaces(tree: Syntax.Module, settings: Settings, source: Source, defaults: Defaults): Map<string, string> {
  const declared = new Map<string, string>();
  const declare = ({ prefix, uri, at }: { prefix?: string; uri: string; at: number }): void => {
    if (prefix === undefined) return;
    checkNamespace(prefix, uri, at, source);
    if (declared.has(prefix)) throw source.error('XQST0033', `The prefix "${excerpt(prefix)}" is declared twice.`, at);
    declared.set(prefix, uri);
  };
  if (tree.target !== undefined) declare(tree.target);
  for (const declaration of tree.declarations) {
    if (declaration.kind === 'namespace') declare(declaration);
    if (declaration.kind !== 'module-import') continue;
    // A library may import the other modules of its namespace under its own prefix.
    if (declaration.prefix !== tree.target?.prefix || declaration.uri !== tree.target?.uri) declare(declaration);
  }
  const element = settings.get('default element namespace');
  if (element !== undefined) declared.set('', element.value);
  const all = new Map<string, string>(PREDECLARED.map((prefix) => [prefix, NAMESPACE[prefix]]));
  for (const [prefix, uri] of [...defaults.namespaces, ...declared]) {
    if (uri === '') all.delete(prefix);
    else all.set(prefix, uri);
  }
  return all;
}

/** Other options mean nothing here, and are ignored. */
export function outputDeclarations(tree: Syntax.Module, scope: Scope): Map<string, string> {
  const output = new Map<string, string>();
  for (const declaration of tree.declarations) {
    if (declaration.kind !== 'option') continue;
    const { name, value } = declaration;
    if (scope.resolve(name, NAMESPACE.xq).uri !== NAMESPACE.output) continue;
    if (tree.target) throw scope.error('XQST0108', 'Only a main module can have output declarations.', declaration);
    if (output.has(name.local)) throw scope.error('XQST0110', `${written(name)} is declared twice.`, declaration);
    try {
      checkDeclared(name.local, value, scope.context.namespaces);
    } catch (error) {
      throw locate(error, scope.place(declaration));
    }
    output.set(name.local, value);
  }
  return output;
}
