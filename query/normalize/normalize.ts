/** From the text of a query to a program in the core language. Every static error is raised here or by the parser. */
import { invalidArgument } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { expandedName, type XmlName } from '../../xml/model.ts';
import { splitQualifiedName } from '../../xml/names.ts';
import type { Expression } from '../core/expression.ts';
import type { ContextItemDeclaration, Global, Program, StaticEnvironment } from '../core/program.ts';
import type { StaticContext } from '../core/static-context.ts';
import { QueryError, queryError } from '../errors.ts';
import { parseModule } from '../syntax/modules.ts';
import { Source } from '../syntax/source.ts';
import type * as Syntax from '../syntax/tree.ts';
import { resolveEqName } from '../values/eq-name.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { translate } from './expressions.ts';
import { Imports } from './imports.ts';
import { libraryMap } from './library-map.ts';
import { Module } from './module.ts';
import type { Scope } from './scope.ts';
import { itemType } from './types.ts';
import { isUpdating } from './updating.ts';

export function normalize(text: string, environment: StaticEnvironment): Program {
  const source = new Source(text);
  const tree = parseModule(source);
  const { body } = tree;
  if (body === undefined) {
    throw source.error('XPST0003', 'A library module cannot be run. Import it in a query.', tree.target?.at ?? 0);
  }
  return program(tree, source, environment, (scope) => scope.any(body));
}

/** For `fn:load-xquery-module`: a program that imports the modules of a namespace, and gives the map of their contents. */
export function normalizeLibrary(uri: string, locations: readonly string[], environment: StaticEnvironment): Program {
  if (uri === '') throw queryError('FOQM0001', "A module's namespace cannot be empty.");
  const tree: Syntax.Module = { declarations: [{ kind: 'module-import', uri, locations, at: 0 }] };
  try {
    return program(tree, new Source(''), { ...environment, variables: [] }, libraryMap);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    if (error.code === 'XQST0059' && !('module' in error)) throw queryError('FOQM0002', error.parts.description);
    throw queryError('FOQM0003', `The module has the error ${error.code}: ${error.message}`);
  }
}

function program(
  tree: Syntax.Module,
  source: Source,
  environment: StaticEnvironment,
  makeBody: (scope: Scope) => Expression,
): Program {
  const main = new Module(tree, source, environment, { translate, implied: 0 });
  const imports = new Imports(environment);
  imports.link(main);
  const modules = [...imports.libraries.values(), main];
  const undeclared = declareSupplied(environment.variables, main.scope);
  for (const module of modules) module.define();
  const contextItem = contextItemOf(modules, main);
  const body = makeBody(main.scope);
  return {
    body,
    isUpdating: isUpdating(body),
    contextItem,
    globals: [...modules.flatMap(({ globals }) => [...globals.keys()]), ...undeclared],
    functions: modules.flatMap(({ functions }) => [...functions.keys()]),
    context: main.scope.context,
    output: main.output,
    importsModules: modules.length > 1,
  };
}

/** The name of a variable that the caller gives as `local`, `prefix:local` or `Q{uri}local`. */
export function suppliedName(text: string, { namespaces }: StaticContext): XmlName {
  const name = resolveEqName(text, namespaces);
  if (name !== undefined) return name;
  throw invalidArgument(
    splitQualifiedName(text) === undefined
      ? `"${excerpt(text)}" cannot name a variable. Write name, prefix:name or Q{uri}name, with no "$".`
      : `The prefix of the variable "${excerpt(text)}" is not declared. Add it to \`namespaces\`.`,
  );
}

/** Brings the caller's variables into the main module's scope, and gives those that were not there. */
function declareSupplied(names: readonly string[], scope: Scope): Global[] {
  const { globals } = scope.module;
  const added: Global[] = [];
  for (const text of names) {
    const name = suppliedName(text, scope.context);
    if (globals.has(expandedName(name))) continue;
    const global = { name, type: undefined, isExternal: true, value: undefined, place: scope.place({ at: 0 }) };
    globals.set(expandedName(name), global);
    added.push(global);
  }
  return added;
}

function contextItemOf(modules: readonly Module[], main: Module): ContextItemDeclaration {
  const types: SequenceType[] = [];
  for (const { contextItem, scope } of modules) {
    if (contextItem?.type !== undefined) types.push({ item: itemType(contextItem.type, scope), occurrence: '1' });
  }
  const { contextItem, scope } = main;
  const value = contextItem?.value && scope.simple(contextItem.value);
  return { types, isExternal: contextItem?.external ?? true, value, place: scope.place(contextItem ?? { at: 0 }) };
}
