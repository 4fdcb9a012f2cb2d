/**
 * The syntax tree: plain data, with names as they were written. `at` is an offset into `Source.text`.
 * Only nesting bounds the parser's stack. A chain such as `a + b + c` is read in a loop and gives a tree as deep as
 * the chain is long, so whoever recurses over the tree must count the depth.
 */
import type { Axis } from '../tree/node.ts';

/** `uri` is set for `Q{uri}local` alone. */
export interface Name {
  readonly prefix: string;
  readonly local: string;
  readonly uri?: string;
  readonly at: number;
}

export type NameTest =
  | { readonly kind: 'name'; readonly name: Name }
  /** `*`, `*:local`, `prefix:*` or `Q{uri}*`. */
  | {
      readonly kind: 'wildcard';
      readonly prefix?: string;
      readonly uri?: string;
      readonly local?: string;
      readonly at: number;
    };

export type KindTest =
  | { readonly kind: 'node' | 'text' | 'comment' | 'namespace-node' }
  | { readonly kind: 'processing-instruction'; readonly target?: string; readonly at: number }
  | { readonly kind: 'element' | 'attribute'; readonly name?: Name; readonly type?: Name }
  | { readonly kind: 'schema-element' | 'schema-attribute'; readonly name: Name }
  | { readonly kind: 'document-node'; readonly element?: KindTest };

export type ItemType =
  | KindTest
  | { readonly kind: 'item' }
  | { readonly kind: 'atomic'; readonly name: Name }
  | { readonly kind: 'map'; readonly entry?: { readonly key: Name; readonly value: SequenceType } }
  | { readonly kind: 'array'; readonly member?: SequenceType }
  | {
      readonly kind: 'function';
      readonly annotations: readonly Annotation[];
      readonly signature?: { readonly parameters: readonly SequenceType[]; readonly result: SequenceType };
    };

/** Without `item` it is `empty-sequence()`. */
export interface SequenceType {
  readonly item?: ItemType;
  readonly occurrence: '' | '?' | '*' | '+';
}

export interface Annotation {
  readonly name: Name;
  readonly values: readonly Literal[];
}

export interface Variable {
  readonly name: Name;
  readonly type?: SequenceType;
}

export interface Binding extends Variable {
  readonly value: Expression;
}

export interface WindowCondition {
  readonly current?: Name;
  readonly position?: Name;
  readonly previous?: Name;
  readonly next?: Name;
  readonly when: Expression;
}

export interface UriLiteral {
  readonly value: string;
  readonly at: number;
}

export interface GroupingKey extends Variable {
  readonly value?: Expression;
  readonly collation?: UriLiteral;
}

export interface OrderKey {
  readonly value: Expression;
  readonly descending: boolean;
  readonly empty?: 'greatest' | 'least';
  readonly collation?: UriLiteral;
}

export type Clause =
  | ({ readonly kind: 'for'; readonly allowingEmpty: boolean; readonly position?: Name } & Binding)
  | ({ readonly kind: 'let' } & Binding)
  | ({
      readonly kind: 'window';
      readonly sliding: boolean;
      readonly start: WindowCondition;
      readonly end?: WindowCondition;
      readonly onlyEnd: boolean;
    } & Binding)
  | { readonly kind: 'where'; readonly condition: Expression }
  | { readonly kind: 'count'; readonly name: Name }
  | { readonly kind: 'group-by'; readonly keys: readonly GroupingKey[] }
  | { readonly kind: 'order-by'; readonly keys: readonly OrderKey[] };

export interface SwitchCase {
  readonly values: readonly Expression[];
  readonly result: Expression;
}

export interface TypeswitchCase {
  readonly name?: Name;
  readonly types: readonly SequenceType[];
  readonly result: Expression;
}

export interface CatchClause {
  readonly tests: readonly NameTest[];
  readonly result: Expression;
}

type GeneralComparison = '=' | '!=' | '<' | '<=' | '>' | '>=';
type ValueComparison = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';
export type BinaryOperator =
  | GeneralComparison
  | ValueComparison
  | ('is' | '<<' | '>>')
  | ('or' | 'and' | '||' | 'to')
  | ('+' | '-' | '*' | 'div' | 'idiv' | 'mod')
  | ('union' | 'intersect' | 'except')
  | ('/' | '//' | '!');

/** Undefined stands for the placeholder `?`. */
export type Argument = Expression | undefined;

/** Characters of a direct element. `isBoundary`: all of them are white space that was written as such. */
export interface DirectText {
  readonly kind: 'direct-text';
  readonly value: string;
  readonly isBoundary: boolean;
  readonly at: number;
}

export interface DirectAttribute {
  readonly name: Name;
  readonly parts: readonly (string | Expression)[];
}

export interface FunctionParts {
  readonly annotations: readonly Annotation[];
  readonly parameters: readonly Variable[];
  readonly result?: SequenceType;
}

export type InsertPosition = 'into' | 'first' | 'last' | 'before' | 'after';

interface Fields {
  literal: { type: 'string' | 'integer' | 'decimal' | 'double'; value: string };
  variable: { name: Name };
  'context-item': unknown;
  /** A leading `/`. */
  root: unknown;
  /** A comma expression, or anything in parentheses. */
  sequence: { items: readonly Expression[] };
  binary: { operator: BinaryOperator; left: Expression; right: Expression };
  /** A whole run of signs. */
  unary: { negative: boolean; operand: Expression };
  'instance-of': { operand: Expression; type: SequenceType };
  treat: { operand: Expression; type: SequenceType };
  cast: { operand: Expression; type: Name; optional: boolean };
  castable: { operand: Expression; type: Name; optional: boolean };
  step: { axis: Axis; test: NameTest | KindTest; predicates: readonly Expression[] };
  filter: { base: Expression; predicate: Expression };
  /** Without `base` it is unary; without `key` it is `?*`. */
  lookup: { base?: Expression; key?: Expression };
  /** An arrow is a call with its left side as the first argument. */
  call: { name: Name; arguments: readonly Argument[] };
  'dynamic-call': { target: Expression; arguments: readonly Argument[] };
  'function-reference': { name: Name; arity: number };
  'inline-function': FunctionParts & { body: Expression };
  map: { entries: readonly { readonly key: Expression; readonly value: Expression }[] };
  'square-array': { members: readonly Expression[] };
  'curly-array': { content: Expression };
  'string-constructor': { parts: readonly (string | Expression)[] };
  flwor: { clauses: readonly Clause[]; result: Expression };
  quantified: { every: boolean; bindings: readonly Binding[]; condition: Expression };
  if: { condition: Expression; whenTrue: Expression; whenFalse: Expression };
  switch: { operand: Expression; cases: readonly SwitchCase[]; otherwise: Expression };
  typeswitch: { operand: Expression; cases: readonly TypeswitchCase[]; otherwise: TypeswitchCase };
  try: { body: Expression; catches: readonly CatchClause[] };
  /** `ordered` or `unordered`. */
  ordering: { body: Expression };
  validate: unknown;
  extension: { pragmas: readonly Name[]; body?: Expression };
  'direct-element': {
    name: Name;
    attributes: readonly DirectAttribute[];
    /** An enclosed expression is a `sequence`. */
    content: readonly (DirectText | Expression)[];
  };
  'named-constructor': {
    node: 'element' | 'attribute' | 'processing-instruction' | 'namespace';
    name: Name | Expression;
    content: Expression;
  };
  'unnamed-constructor': { node: 'document' | 'text' | 'comment'; content: Expression };
  insert: { source: Expression; position: InsertPosition; target: Expression };
  delete: { target: Expression };
  replace: { valueOnly: boolean; target: Expression; replacement: Expression };
  rename: { target: Expression; name: Expression };
  copy: { bindings: readonly Binding[]; modify: Expression; result: Expression };
}

export type Expression<Kind extends keyof Fields = keyof Fields> = {
  [K in Kind]: Readonly<{ kind: K; at: number } & Fields[K]>;
}[Kind];

export type Literal = Expression<'literal'>;

export type SettingName =
  | 'boundary-space'
  | 'construction'
  | 'ordering'
  | 'revalidation'
  | 'copy-namespaces'
  | 'base-uri'
  | 'default collation'
  | 'default order'
  | 'default element namespace'
  | 'default function namespace';

export interface Initializer {
  readonly external: boolean;
  readonly value?: Expression;
}

interface DeclarationFields {
  /** The keywords of `copy-namespaces` are joined by a comma. */
  setting: { name: SettingName; value: string };
  namespace: { prefix: string; uri: string };
  'decimal-format': { name?: Name; properties: readonly { readonly name: Name; readonly value: string }[] };
  'schema-import': { prefix?: string; uri: string };
  'module-import': { prefix?: string; uri: string; locations: readonly string[] };
  option: { name: Name; value: string };
  'context-item': Initializer & { type?: ItemType };
  variable: Initializer & Variable & { annotations: readonly Annotation[] };
  /** An external function has no `body`. */
  function: FunctionParts & { name: Name; body?: Expression };
}

export type Declaration<Kind extends keyof DeclarationFields = keyof DeclarationFields> = {
  [K in Kind]: Readonly<{ kind: K; at: number } & DeclarationFields[K]>;
}[Kind];

/** A library module has `target`, and a main module `body`. */
export interface Module {
  readonly target?: { readonly prefix: string; readonly uri: string; readonly at: number };
  readonly declarations: readonly Declaration[];
  readonly body?: Expression;
}
