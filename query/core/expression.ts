/**
 * The core language: what a query is once its names are resolved. The planner rewrites it, and the compiler runs it.
 *
 * CORE-1: the focus is explicit. `.`, `position()` and `last()` are references to the variables of a `Focus`, a relative
 *         path begins with such a reference, and a function that defaults to the context item is given it.
 *         Outside any focus they are `contextItem` (and 1, after it) in a main module's body or a global's initialiser,
 *         and `fail` with XPDY0002 in a function's body.
 * CORE-2: each `Variable` is bound in one place, and expressions form a tree: none is shared. Only the planner's
 *         last pass repeats an expression, as another way to the same value.
 * CORE-3: what changes nothing is gone: parentheses, `ordered`, `unordered`, pragmas, and arrows, which are calls.
 */
import type { QueryErrorCode } from '../../base/errors.ts';
import type { Binding, XmlName } from '../../xml/model.ts';
import type { Place } from '../errors.ts';
import type { BuiltIn } from '../functions/definition.ts';
import type { Axis } from '../tree/node.ts';
import type { Atomic } from '../values/atomic.ts';
import type { AtomicType } from '../values/atomic-types.ts';
import type { NodeTest, SequenceType } from '../values/sequence-type.ts';
import type { JoinGraph, JoinTable } from './joins.ts';
import type { Global, UserFunction } from './program.ts';
import type { StaticContext } from './static-context.ts';

/** Its identity is the object. The name is for people: `$x` as written, or `.`, `position()` and `last()`. */
export interface Variable {
  readonly name: string;
}

export interface Focus {
  readonly item: Variable;
  readonly position: Variable;
  readonly size: Variable;
}

export function newFocus(): Focus {
  return { item: { name: '.' }, position: { name: 'position()' }, size: { name: 'last()' } };
}

export type Comparison = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';
export type Operator = '+' | '-' | '*' | 'div' | 'idiv' | 'mod';

export interface Predicate {
  readonly focus: Focus;
  readonly condition: Expression;
}

export interface Parameter {
  readonly variable: Variable;
  readonly type: SequenceType;
}

export interface WindowCondition {
  readonly item: Variable | undefined;
  readonly position: Variable | undefined;
  readonly previous: Variable | undefined;
  readonly next: Variable | undefined;
  readonly condition: Expression;
}

export interface OrderKey {
  readonly key: Expression;
  readonly descending: boolean;
  readonly emptyGreatest: boolean;
  /** An absolute URI that `findCollation` knows. */
  readonly collation: string;
}

/**
 * A declared type is a `check` around the bound value: for `let`, around the value itself; for `for`, `some`, `every`
 * and windows, in a `let` of a fresh variable that follows the clause.
 */
export type Clause = { readonly place: Place } & (
  | {
      readonly kind: 'for';
      readonly variable: Variable;
      readonly position: Variable | undefined;
      readonly allowsEmpty: boolean;
      readonly input: Expression;
    }
  | { readonly kind: 'let'; readonly variable: Variable; readonly value: Expression }
  | {
      readonly kind: 'where';
      readonly condition: Expression;
      /** The planner has seen that once a tuple fails, all later ones do. */
      readonly ends?: boolean;
    }
  | { readonly kind: 'count'; readonly variable: Variable }
  | {
      readonly kind: 'order';
      readonly keys: readonly OrderKey[];
      /** The planner has seen that no more tuples than this are read. */
      readonly limit?: number;
    }
  /** Only the planner makes it. It gives the tuples of `clauses`, in which it binds the vertices of `graph`. */
  | { readonly kind: 'joins'; readonly clauses: readonly Clause[]; readonly graph: JoinGraph }
  | {
      readonly kind: 'group';
      /** Each key is atomised, and bound to `variable`. `group by $k := e` has become a `let` before the clause. */
      readonly keys: readonly { readonly key: Expression; readonly variable: Variable; readonly collation: string }[];
      /** Every other variable of the tuple: `variable` gets the values of `value` in all tuples of the group. */
      readonly rest: readonly { readonly value: Expression; readonly variable: Variable }[];
    }
  | {
      readonly kind: 'window';
      readonly variable: Variable;
      readonly slides: boolean;
      readonly input: Expression;
      readonly start: WindowCondition;
      readonly end: WindowCondition | undefined;
      readonly onlyEnd: boolean;
    }
);

export interface CatchClause {
  /** Only `uri` and `local` are set. */
  readonly tests: readonly NodeTest[];
  readonly variables: Readonly<
    Record<'code' | 'description' | 'value' | 'module' | 'line-number' | 'column-number' | 'additional', Variable>
  >;
  readonly body: Expression;
}

/** What each kind of expression holds, beside its `kind` and `place`. */
interface Kinds {
  literal: { value: Atomic };
  /** With no operands, the empty sequence. */
  sequence: { operands: readonly Expression[] };
  range: { from: Expression; to: Expression };
  variable: { variable: Variable };
  global: { global: Global };
  /** The initial context item, or XPDY0002. */
  contextItem: object;
  /** An error that is raised only if it is evaluated. */
  fail: { code: QueryErrorCode; message: string };

  /** The planner's: `operand`, which is evaluated again only once a variable in it has changed. */
  invariant: { operand: Expression };
  /** The planner's: `operand`, a step or filter whose items can also be looked up in a table. */
  join: { operand: Expression; table: JoinTable };

  /** A leading `/`: the document node above `operand`, which is the context item. */
  root: { operand: Expression };
  /**
   * `input/axis::test[predicates]`, in document order. A step that begins a relative path has the context item as its
   * input and is `leading`, which makes a non-node XPTY0020 and not XPTY0019. `//` is a step of its own.
   * A name test has its `kind` set to the axis's principal kind.
   */
  step: { input: Expression; axis: Axis; test: NodeTest; predicates: readonly Predicate[]; leading: boolean };
  /** `input/body`, where the body is no axis step. */
  path: { input: Expression; focus: Focus; body: Expression };
  /** `input ! body`. */
  each: { input: Expression; focus: Focus; body: Expression };
  filter: { input: Expression; predicate: Predicate };
  combine: { operator: 'union' | 'intersect' | 'except'; left: Expression; right: Expression };

  arithmetic: { operator: Operator; left: Expression; right: Expression };
  sign: { negates: boolean; operand: Expression };
  valueComparison: { operator: Comparison; left: Expression; right: Expression; context: StaticContext };
  /** The planner gives it a `table` if one side may be long, and stays the same over a loop. */
  generalComparison: Kinds['valueComparison'] & { table?: JoinTable };
  nodeComparison: { operator: 'is' | '<<' | '>>'; left: Expression; right: Expression };
  and: { operands: readonly Expression[] };
  or: { operands: readonly Expression[] };
  /** `||`, where each operand is at most one value. */
  concatenate: { operands: readonly Expression[] };
  /** A string constructor or an attribute's value: each part is atomised and joined by spaces, then all are joined. */
  template: { parts: readonly Expression[] };

  if: { condition: Expression; whenTrue: Expression; whenFalse: Expression };
  switch: {
    operand: Expression;
    cases: readonly { readonly values: readonly Expression[]; readonly body: Expression }[];
    otherwise: Expression;
    context: StaticContext;
  };
  /** One variable serves every case that names one. */
  typeswitch: {
    operand: Expression;
    variable: Variable;
    cases: readonly { readonly types: readonly SequenceType[]; readonly body: Expression }[];
    otherwise: Expression;
  };
  flwor: { clauses: readonly Clause[]; body: Expression };
  /** Its clauses are `for` and `let`. */
  quantified: { every: boolean; clauses: readonly Clause[]; condition: Expression };
  try: { body: Expression; catches: readonly CatchClause[] };

  instanceOf: { operand: Expression; type: SequenceType };
  /** `treat as` (XPDY0050) and declared types (XPTY0004): it only matches. `what` names the value, as in "$x". */
  check: { operand: Expression; type: SequenceType; code: QueryErrorCode; what: string };
  /** A constructor function is a cast that allows the empty sequence. For a list type, `type` is its members'. */
  cast: { operand: Expression; type: AtomicType; isList: boolean; allowsEmpty: boolean; context: StaticContext };
  castable: Kinds['cast'];

  /** Operands for `orContextItem` and `orContextString` parameters are filled in. Other omitted ones are missing. */
  builtInCall: { definition: BuiltIn; operands: readonly Expression[]; context: StaticContext };
  userCall: { target: UserFunction; operands: readonly Expression[] };
  /** A missing operand is `?`, and makes it a partial application. `f(?, 1)` with a named `f` applies `f#2`. */
  dynamicCall: { target: Expression; operands: readonly (Expression | undefined)[] };
  /**
   * An inline function, which captures the variables that it uses. A reference such as `name#0` is one too: it has a
   * name and the declared types, and its body is the call, in the focus of the reference.
   */
  function: { name: XmlName | undefined; parameters: readonly Parameter[]; result: SequenceType; body: Expression };
  /** `function-lookup`. `resolve` gives what `name#arity` would be at this place; it uses no variable but `focus`'s. */
  functionLookup: {
    name: Expression;
    arity: Expression;
    focus: Focus | undefined;
    resolve: (name: XmlName, arity: number) => Expression | undefined;
  };

  map: { entries: readonly { readonly key: Expression; readonly value: Expression }[] };
  /** `[a, b]`. */
  squareArray: { members: readonly Expression[] };
  curlyArray: { content: Expression };
  /** `input?key`, or `input?*` without a key. A unary lookup has the context item as its input. */
  lookup: { input: Expression; key: Expression | undefined };

  /**
   * A name is given, or computed with the namespaces of `context`. Literal text is a `text` constructor, and each
   * enclosed expression is one member of `content`; a direct constructor's attributes come first.
   * `bindings` are the namespace declaration attributes of this and the enclosing direct constructors.
   * A constructor that stands directly in a direct constructor, not in braces, `isNested`: it is not copied.
   */
  element: {
    name: XmlName | Expression;
    bindings: readonly Binding[];
    content: readonly Expression[];
    isNested: boolean;
    context: StaticContext;
  };
  attribute: { name: XmlName | Expression; value: Expression; context: StaticContext };
  document: { content: Expression; context: StaticContext };
  text: { value: Expression };
  comment: { value: Expression };
  instruction: { target: Expression; value: Expression };
  namespace: { prefix: Expression; uri: Expression };

  insert: {
    position: 'into' | 'first' | 'last' | 'before' | 'after';
    source: Expression;
    target: Expression;
    context: StaticContext;
  };
  delete: { target: Expression };
  replace: { target: Expression; source: Expression; context: StaticContext };
  replaceValue: { target: Expression; value: Expression };
  rename: { target: Expression; name: Expression; context: StaticContext };
  copy: {
    copies: readonly { readonly variable: Variable; readonly source: Expression }[];
    modify: Expression;
    body: Expression;
    context: StaticContext;
  };
}

export type ExpressionKind = keyof Kinds;
export type ExpressionOf<Kind extends ExpressionKind> = Kind extends unknown
  ? Readonly<{ kind: Kind; place: Place } & Kinds[Kind]>
  : never;
export type Expression = ExpressionOf<ExpressionKind>;
