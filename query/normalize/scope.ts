import type { DeweyError, QueryErrorCode } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { type Binding, expandedName, NO_BINDINGS, XMLNS_NAMESPACE, type XmlName, xmlName } from '../../xml/model.ts';
import type { Expression, Focus, Variable } from '../core/expression.ts';
import type { Global, UserFunction } from '../core/program.ts';
import type { StaticContext } from '../core/static-context.ts';
import type { Place } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import type { Source } from '../syntax/source.ts';
import type * as Syntax from '../syntax/tree.ts';
import { isUpdating } from './updating.ts';

/** What all modules of a program share. The parts of the normaliser reach each other through it, in no import cycle. */
export interface Shared {
  readonly translate: (expression: Syntax.Expression, scope: Scope) => Expression;
  /** Counted against `queryLimits.implied`. */
  implied: number;
}

/** What holds throughout one module. */
export interface ModuleScope {
  readonly shared: Shared;
  readonly source: Source;
  readonly functionNamespace: string;
  readonly preservesBoundarySpace: boolean;
  readonly emptyGreatest: boolean;
  /** Its own and those imported, by `expandedName`. */
  readonly globals: Map<string, Global>;
  /** Its own and those imported, by `expandedName` and then by arity. */
  readonly functions: Map<string, Map<number, UserFunction>>;
}

/** Local variables, by `expandedName`. The innermost come first. */
export interface Locals {
  readonly variables: Pick<ReadonlyMap<string, Variable>, 'get' | 'values'>;
  readonly outer: Locals | undefined;
}

interface Surroundings {
  readonly context: StaticContext;
  /** The namespace declaration attributes of the enclosing direct constructors. */
  readonly bindings: readonly Binding[];
  /** CORE-1. */
  readonly focus: Focus | 'initial' | 'absent';
  readonly locals: Locals | undefined;
  /** The variable whose initialiser this is, and which is not in scope there. */
  readonly declaring: Global | undefined;
  readonly depth: number;
}

/** All that is known at one place in a query. It never changes. */
export class Scope {
  readonly module: ModuleScope;
  readonly around: Surroundings;

  constructor(module: ModuleScope, around: Surroundings) {
    this.module = module;
    this.around = around;
  }

  static top(module: ModuleScope, context: StaticContext): Scope {
    const around = { bindings: NO_BINDINGS, locals: undefined, declaring: undefined };
    return new Scope(module, { ...around, context, focus: 'initial', depth: 0 });
  }

  get context(): StaticContext {
    return this.around.context;
  }

  with(changes: Partial<Surroundings>): Scope {
    return new Scope(this.module, { ...this.around, ...changes });
  }

  /** Clauses and predicates count as levels too, since each runs within the one before. */
  deeper(at: number): Scope {
    if (this.around.depth >= queryLimits.nesting) throw this.module.source.nestingError(at);
    return this.with({ depth: this.around.depth + 1 });
  }

  /** Accounts for structures that are larger than the text which asks for them. */
  imply(count: number, at: number): void {
    this.module.shared.implied += count;
    if (this.module.shared.implied <= queryLimits.implied) return;
    const what =
      'the imported names, inherited namespace declarations and parameters of function references in a query';
    throw this.module.source.limitError(what, queryLimits.implied, '', at);
  }

  /** Normalises an expression whose parent passes updates on. */
  any(expression: Syntax.Expression): Expression {
    return this.module.shared.translate(expression, this);
  }

  /** Normalises an expression that must not be updating. */
  simple(expression: Syntax.Expression): Expression {
    const result = this.module.shared.translate(expression, this);
    if (!isUpdating(result)) return result;
    const remedy = 'Updates belong at the top of a query, in an updating function, or in the modify clause of copy.';
    throw this.error('XUST0001', `An updating expression cannot stand where a value is needed. ${remedy}`, expression);
  }

  place({ at }: { readonly at: number }): Place {
    return this.module.source.place(at);
  }

  error(code: QueryErrorCode, message: string, { at }: { readonly at: number }): DeweyError {
    return this.module.source.error(code, message, at);
  }

  /** The namespace of a prefix, or the braced one. */
  namespaceOf(name: { prefix?: string; uri?: string; at: number }): string | undefined {
    const { prefix, uri } = name;
    if (uri === XMLNS_NAMESPACE) throw this.error('XQST0070', `No name can be in the namespace ${uri}.`, name);
    if (prefix === undefined || prefix === '') return uri;
    const bound = this.context.namespaces.get(prefix);
    if (bound !== undefined) return bound;
    const remedy = `Declare it, as in: declare namespace ${excerpt(prefix)} = "...";`;
    throw this.error('XPST0081', `The prefix "${excerpt(prefix)}" is not declared. ${remedy}`, name);
  }

  resolve(name: Syntax.Name, defaultUri = ''): XmlName {
    return xmlName(this.namespaceOf(name) ?? defaultUri, name.prefix, name.local);
  }

  /** For the names of elements and types. */
  resolveElement(name: Syntax.Name): XmlName {
    return this.resolve(name, this.context.namespaces.get(''));
  }

  keyOf(name: Syntax.Name): string {
    return expandedName(this.resolve(name));
  }

  /** Brings variables into scope. A later one hides an earlier one of the same name. */
  bind(pairs: readonly (readonly [Syntax.Name | undefined, Variable | undefined])[]): Scope {
    const variables = new Map<string, Variable>();
    for (const [name, variable] of pairs) if (name && variable) variables.set(this.keyOf(name), variable);
    return this.with({ locals: { variables, outer: this.around.locals } });
  }

  /** Looks no further out than `end`, which is excluded. */
  findLocal(key: string, end?: Locals): Variable | undefined {
    for (let locals = this.around.locals; locals !== undefined && locals !== end; locals = locals.outer) {
      const variable = locals.variables.get(key);
      if (variable !== undefined) return variable;
    }
    return undefined;
  }

  /** Raises `code` at the first of the variables whose name an earlier one has. */
  checkDistinct(names: readonly (Syntax.Name | undefined)[], code: QueryErrorCode): void {
    const keys = new Set<string>();
    for (const name of names) {
      if (name === undefined) continue;
      const key = this.keyOf(name);
      if (keys.has(key)) throw this.error(code, `$${written(name)} is bound twice here. Rename one.`, name);
      keys.add(key);
    }
  }
}

/** A name as a message shows it. */
export function written({ prefix, local, uri }: Syntax.Name): string {
  return excerpt(uri !== undefined ? `Q{${uri}}${local}` : prefix === '' ? local : `${prefix}:${local}`);
}

export function newVariable(name: Syntax.Name): Variable {
  return { name: `$${written(name)}` };
}
