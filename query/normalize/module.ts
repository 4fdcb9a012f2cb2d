import type { DeweyError } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { expandedName, type XmlName } from '../../xml/model.ts';
import type { Global, UserFunction } from '../core/program.ts';
import { type Place, queryError } from '../errors.ts';
import type { Source } from '../syntax/source.ts';
import type * as Syntax from '../syntax/tree.ts';
import { RESERVED_NAMESPACES, readAnnotations } from './annotations.ts';
import { functionBody, signature, within } from './functions.ts';
import { type Scope, type Shared, written } from './scope.ts';
import { type Defaults, outputDeclarations, topScope } from './settings.ts';
import { sequenceType } from './types.ts';

/**
 * The variables and functions of one module. Making it declares them; `define` gives them their bodies, once every
 * module has made its imports, since any declaration may refer to any other.
 */
export class Module {
  readonly tree: Syntax.Module;
  readonly scope: Scope;
  readonly output: ReadonlyMap<string, string>;
  readonly globals = new Map<Global, Syntax.Declaration<'variable'>>();
  readonly functions = new Map<UserFunction, Syntax.Declaration<'function'>>();
  readonly contextItem: Syntax.Declaration<'context-item'> | undefined;
  readonly publicGlobals: Global[] = [];
  readonly publicFunctions: UserFunction[] = [];

  constructor(tree: Syntax.Module, source: Source, defaults: Defaults, shared: Shared) {
    if (tree.target?.uri === '')
      throw source.error('XQST0088', "A module's namespace cannot be empty.", tree.target.at);
    this.tree = tree;
    this.scope = topScope(tree, source, defaults, shared);
    this.output = outputDeclarations(tree, this.scope);
    this.contextItem = contextItemDeclaration(tree, this.scope);
    for (const declaration of tree.declarations) {
      if (declaration.kind === 'variable') this.#declareVariable(declaration);
      else if (declaration.kind === 'function') this.#declareFunction(declaration);
    }
  }

  /** `at` is the offset of the import. */
  import(other: Module, at: number): void {
    if (other === this) return;
    this.scope.imply(other.publicGlobals.length + other.publicFunctions.length, at);
    const place = this.scope.place({ at });
    for (const global of other.publicGlobals) this.#addGlobal(global, place);
    for (const target of other.publicFunctions) this.#addFunction(target, place);
  }

  define(): void {
    for (const [global, { value }] of this.globals) {
      global.value = value && this.scope.with({ declaring: global }).simple(value);
    }
    for (const [target, declaration] of this.functions) {
      if (declaration.body === undefined) continue;
      target.body = functionBody(
        declaration.body,
        target.isUpdating,
        within(declaration, target.parameters, this.scope),
      );
    }
  }

  #declareVariable(declaration: Syntax.Declaration<'variable'>): void {
    const { scope } = this;
    const { isPrivate } = readAnnotations(declaration.annotations, 'variable', scope);
    const global: Global = {
      name: this.#ownName(declaration.name, ''),
      type: declaration.type && sequenceType(declaration.type, scope),
      isExternal: declaration.external,
      value: undefined,
      place: scope.place(declaration.name),
    };
    this.#addGlobal(global, global.place);
    this.globals.set(global, declaration);
    if (!isPrivate) this.publicGlobals.push(global);
  }

  #declareFunction(declaration: Syntax.Declaration<'function'>): void {
    const { scope } = this;
    const { isPrivate, isUpdating } = readAnnotations(declaration.annotations, 'function', scope);
    const { uri } = scope.resolve(declaration.name, scope.module.functionNamespace);
    if (uri === '' || RESERVED_NAMESPACES.includes(uri)) {
      const fault = uri === '' ? 'must be in a namespace' : `cannot be declared in the namespace ${uri}`;
      const message = `A function ${fault}. Name it local:${excerpt(declaration.name.local)}.`;
      throw scope.error(uri === '' ? 'XQST0060' : 'XQST0045', message, declaration.name);
    }
    const place = scope.place(declaration.name);
    // An external function keeps this body.
    const message = `${written(declaration.name)} is declared external, but nothing implements it.`;
    const target: UserFunction = {
      name: this.#ownName(declaration.name, uri),
      ...signature(declaration, isUpdating, scope),
      isUpdating,
      body: { kind: 'fail', code: 'XPST0017', message, place },
      place,
    };
    this.#addFunction(target, place);
    this.functions.set(target, declaration);
    if (!isPrivate) this.publicFunctions.push(target);
  }

  #ownName(name: Syntax.Name, defaultUri: string): XmlName {
    const resolved = this.scope.resolve(name, defaultUri);
    const { target } = this.tree;
    if (target === undefined || target.uri === resolved.uri) return resolved;
    const message = `${written(name)} is not in its module's namespace. Give it the prefix "${excerpt(target.prefix)}".`;
    throw this.scope.error('XQST0048', message, name);
  }

  #addGlobal(global: Global, place: Place): void {
    const { globals } = this.scope.module;
    const key = expandedName(global.name);
    if (globals.has(key)) throw duplicate('XQST0049', `$${global.name.qualified}`, place);
    globals.set(key, global);
  }

  #addFunction(target: UserFunction, place: Place): void {
    const { functions } = this.scope.module;
    const key = expandedName(target.name);
    const arity = target.parameters.length;
    const overloads = functions.get(key) ?? new Map<number, UserFunction>();
    if (overloads.has(arity)) throw duplicate('XQST0034', `${target.name.qualified}#${arity}`, place);
    functions.set(key, overloads.set(arity, target));
  }
}

function contextItemDeclaration(tree: Syntax.Module, scope: Scope): Syntax.Declaration<'context-item'> | undefined {
  const [first, second] = tree.declarations.filter((declaration) => declaration.kind === 'context-item');
  if (second !== undefined) throw scope.error('XQST0099', 'The context item is declared twice.', second);
  if (tree.target !== undefined && first?.value !== undefined) {
    throw scope.error('XQST0113', 'Only a main module can give the context item a value.', first);
  }
  return first;
}

function duplicate(code: 'XQST0034' | 'XQST0049', name: string, place: Place): DeweyError {
  return queryError(code, `${excerpt(name)} is declared or imported twice.`, place);
}
