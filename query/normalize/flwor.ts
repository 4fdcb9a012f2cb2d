/** FLWOR and quantified expressions. */
import { excerpt } from '../../xml/faults.ts';
import type { Clause, Expression, Variable, WindowCondition } from '../core/expression.ts';
import type * as Syntax from '../syntax/tree.ts';
import { findCollation } from '../values/collation.ts';
import { resolveUri } from '../values/uri.ts';
import { standardCall } from './functions.ts';
import { type Locals, newVariable, type Scope, written } from './scope.ts';
import { checked } from './types.ts';

type SyntaxClause<Kind> = Extract<Syntax.Clause, { kind: Kind }>;

/** The absolute URI of a collation, if it is known. */
export function knownCollation(uri: string, baseUri: string | undefined): string | undefined {
  const absolute = resolveUri(uri, baseUri);
  return findCollation(absolute) && absolute;
}

/** The clauses so far, and the scope that they leave for the next. */
class Pipeline {
  readonly clauses: Clause[] = [];
  scope: Scope;
  /** What was in scope before, and so is no part of the tuples. */
  readonly #outside: Locals | undefined;

  constructor(scope: Scope) {
    this.scope = scope;
    this.#outside = scope.around.locals;
  }

  add(clause: Syntax.Clause): void {
    switch (clause.kind) {
      case 'for':
        this.addFor(clause, clause.position, clause.allowingEmpty);
        break;
      case 'let':
        this.#addLet(clause, this.scope.simple(clause.value));
        break;
      case 'where': {
        const condition = this.scope.simple(clause.condition);
        this.#push({ kind: 'where', condition, place: condition.place }, clause.condition);
        break;
      }
      case 'count': {
        const variable = newVariable(clause.name);
        this.#push({ kind: 'count', variable, place: this.scope.place(clause.name) }, clause.name);
        this.scope = this.scope.bind([[clause.name, variable]]);
        break;
      }
      case 'order-by':
        this.#addOrder(clause.keys);
        break;
      case 'group-by':
        this.#addGroup(clause.keys);
        break;
      case 'window':
        this.#addWindow(clause);
    }
  }

  addFor(binding: Syntax.Binding, positionName?: Syntax.Name, allowsEmpty = false): void {
    const { name } = binding;
    this.scope.checkDistinct([name, positionName], 'XQST0089');
    const input = this.scope.simple(binding.value);
    const variable = newVariable(name);
    const position = positionName && newVariable(positionName);
    this.#push({ kind: 'for', variable, position, allowsEmpty, input, place: this.scope.place(name) }, name);
    if (position !== undefined) this.scope = this.scope.bind([[positionName, position]]);
    this.#bindChecked(binding, variable);
  }

  #push(clause: Clause, { at }: { at: number }): void {
    this.clauses.push(clause);
    this.scope = this.scope.deeper(at);
  }

  #bindChecked(declared: Syntax.Variable, variable: Variable): void {
    if (declared.type === undefined) this.scope = this.scope.bind([[declared.name, variable]]);
    else this.#addLet(declared, { kind: 'variable', variable, place: this.scope.place(declared.name) });
  }

  #addLet(declared: Syntax.Variable, unchecked: Expression): void {
    const { name } = declared;
    const variable = newVariable(name);
    const value = checked(unchecked, declared, this.scope);
    this.#push({ kind: 'let', variable, value, place: this.scope.place(name) }, name);
    this.scope = this.scope.bind([[name, variable]]);
  }

  #collation(literal: Syntax.UriLiteral | undefined): string {
    const { defaultCollation, baseUri } = this.scope.context;
    if (literal === undefined) return defaultCollation;
    const uri = knownCollation(literal.value, baseUri);
    if (uri === undefined)
      throw this.scope.error('XQST0076', `There is no collation "${excerpt(literal.value)}".`, literal);
    return uri;
  }

  #addOrder(syntax: readonly Syntax.OrderKey[]): void {
    const keys = syntax.map(({ value, descending, empty, collation }) => ({
      key: this.scope.simple(value),
      descending,
      emptyGreatest: empty === undefined ? this.scope.module.emptyGreatest : empty === 'greatest',
      collation: this.#collation(collation),
    }));
    this.#push({ kind: 'order', keys, place: keys[0].key.place }, syntax[0].value);
  }

  #addGroup(syntax: readonly Syntax.GroupingKey[]): void {
    for (const key of syntax) {
      if (key.value === undefined) continue;
      const value = this.scope.simple(key.value);
      this.#addLet(key, key.type ? standardCall('data', [value], this.scope, value.place) : value);
    }
    const before = this.scope;
    const place = before.place(syntax[0].name);
    const regrouped = new Map<string, Variable>();
    const keys = syntax.map(({ name, collation }) => {
      const source = before.findLocal(before.keyOf(name), this.#outside);
      if (source === undefined) {
        throw before.error('XQST0094', `$${written(name)} is not bound by an earlier clause of this expression.`, name);
      }
      const variable = newVariable(name);
      regrouped.set(before.keyOf(name), variable);
      const key: Expression = { kind: 'variable', variable: source, place: before.place(name) };
      return { key, variable, collation: this.#collation(collation) };
    });
    // Another variable joins `rest` when it is first used, so that no group collects values which nothing reads.
    const rest: { value: Expression; variable: Variable }[] = [];
    const get = (key: string): Variable | undefined => {
      const source = regrouped.has(key) ? undefined : before.findLocal(key, this.#outside);
      if (source !== undefined) {
        const variable = { name: source.name };
        regrouped.set(key, variable);
        rest.push({ value: { kind: 'variable', variable: source, place }, variable });
      }
      return regrouped.get(key);
    };
    this.#push({ kind: 'group', keys, rest, place }, syntax[0].name);
    this.scope = this.scope.with({
      locals: { variables: { get, values: () => regrouped.values() }, outer: this.#outside },
    });
  }

  #addWindow(syntax: SyntaxClause<'window'>): void {
    const { name, sliding: slides, onlyEnd } = syntax;
    const names = [syntax.start, syntax.end].flatMap((at) => [at?.current, at?.position, at?.previous, at?.next]);
    this.scope.checkDistinct([name, ...names], 'XQST0103');
    const input = this.scope.simple(syntax.value);
    const start = this.#windowCondition(syntax.start);
    const end = syntax.end && this.#windowCondition(syntax.end);
    const variable = newVariable(name);
    this.#push({ kind: 'window', variable, slides, input, start, end, onlyEnd, place: this.scope.place(name) }, name);
    this.#bindChecked(syntax, variable);
  }

  #windowCondition(syntax: Syntax.WindowCondition): WindowCondition {
    const names = [syntax.current, syntax.position, syntax.previous, syntax.next];
    const variables = names.map((name) => name && newVariable(name));
    this.scope = this.scope.bind(names.map((name, index) => [name, variables[index]]));
    const [item, position, previous, next] = variables;
    return { item, position, previous, next, condition: this.scope.simple(syntax.when) };
  }
}

export function flwor(syntax: Syntax.Expression<'flwor'>, scope: Scope): Expression {
  const pipeline = new Pipeline(scope);
  for (const clause of syntax.clauses) pipeline.add(clause);
  const body = pipeline.scope.any(syntax.result);
  return { kind: 'flwor', clauses: pipeline.clauses, body, place: scope.place(syntax) };
}

export function quantified(syntax: Syntax.Expression<'quantified'>, scope: Scope): Expression {
  const pipeline = new Pipeline(scope);
  for (const binding of syntax.bindings) pipeline.addFor(binding);
  const condition = pipeline.scope.simple(syntax.condition);
  return { kind: 'quantified', every: syntax.every, clauses: pipeline.clauses, condition, place: scope.place(syntax) };
}
