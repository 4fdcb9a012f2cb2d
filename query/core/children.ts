/** The shape of the tree: each expression's operands, and the variables that it binds. */
import type { Clause, Expression, Focus, Predicate, Variable, WindowCondition } from './expression.ts';

type Mapper = (child: Expression) => Expression;

function mapPredicate({ focus, condition }: Predicate, map: Mapper): Predicate {
  return { focus, condition: map(condition) };
}

export function mapClause(clause: Clause, map: Mapper): Clause {
  const boundary = (given: WindowCondition): WindowCondition => ({ ...given, condition: map(given.condition) });
  switch (clause.kind) {
    case 'for':
      return { ...clause, input: map(clause.input) };
    case 'let':
      return { ...clause, value: map(clause.value) };
    case 'where':
      return { ...clause, condition: map(clause.condition) };
    case 'count':
      return clause;
    case 'order':
      return { ...clause, keys: clause.keys.map((key) => ({ ...key, key: map(key.key) })) };
    case 'joins':
      return { ...clause, clauses: clause.clauses.map((each) => mapClause(each, map)) };
    case 'group':
      return {
        ...clause,
        keys: clause.keys.map((key) => ({ ...key, key: map(key.key) })),
        rest: clause.rest.map((other) => ({ ...other, value: map(other.value) })),
      };
    case 'window':
      return {
        ...clause,
        input: map(clause.input),
        start: boundary(clause.start),
        end: clause.end && boundary(clause.end),
      };
  }
}

/** A copy with each operand replaced, in the order of evaluation. */
export function mapChildren(parent: Expression, map: Mapper): Expression {
  const all = (children: readonly Expression[]): Expression[] => children.map((child) => map(child));
  const clauses = (given: readonly Clause[]): Clause[] => given.map((clause) => mapClause(clause, map));
  const bodies = <Branch extends { body: Expression }>(branches: readonly Branch[]): Branch[] =>
    branches.map((branch) => ({ ...branch, body: map(branch.body) }));
  switch (parent.kind) {
    case 'literal':
    case 'variable':
    case 'global':
    case 'contextItem':
    case 'fail':
      return parent;
    case 'sequence':
    case 'and':
    case 'or':
    case 'concatenate':
    case 'builtInCall':
    case 'userCall':
      return { ...parent, operands: all(parent.operands) };
    case 'invariant':
    case 'join':
    case 'root':
    case 'sign':
    case 'instanceOf':
    case 'check':
    case 'cast':
    case 'castable':
      return { ...parent, operand: map(parent.operand) };
    case 'combine':
    case 'arithmetic':
    case 'valueComparison':
    case 'generalComparison':
    case 'nodeComparison':
      return { ...parent, left: map(parent.left), right: map(parent.right) };
    case 'range':
      return { ...parent, from: map(parent.from), to: map(parent.to) };
    case 'step':
      return {
        ...parent,
        input: map(parent.input),
        predicates: parent.predicates.map((each) => mapPredicate(each, map)),
      };
    case 'path':
    case 'each':
      return { ...parent, input: map(parent.input), body: map(parent.body) };
    case 'filter':
      return { ...parent, input: map(parent.input), predicate: mapPredicate(parent.predicate, map) };
    case 'template':
      return { ...parent, parts: all(parent.parts) };
    case 'if':
      return {
        ...parent,
        condition: map(parent.condition),
        whenTrue: map(parent.whenTrue),
        whenFalse: map(parent.whenFalse),
      };
    case 'switch':
      return {
        ...parent,
        operand: map(parent.operand),
        cases: parent.cases.map(({ values, body }) => ({ values: all(values), body: map(body) })),
        otherwise: map(parent.otherwise),
      };
    case 'typeswitch':
      return { ...parent, operand: map(parent.operand), cases: bodies(parent.cases), otherwise: map(parent.otherwise) };
    case 'flwor':
      return { ...parent, clauses: clauses(parent.clauses), body: map(parent.body) };
    case 'quantified':
      return { ...parent, clauses: clauses(parent.clauses), condition: map(parent.condition) };
    case 'try':
      return { ...parent, body: map(parent.body), catches: bodies(parent.catches) };
    case 'dynamicCall':
      return {
        ...parent,
        target: map(parent.target),
        operands: parent.operands.map((operand) => operand && map(operand)),
      };
    case 'function':
      return { ...parent, body: map(parent.body) };
    case 'functionLookup':
      return { ...parent, name: map(parent.name), arity: map(parent.arity) };
    case 'map':
      return { ...parent, entries: parent.entries.map(({ key, value }) => ({ key: map(key), value: map(value) })) };
    case 'squareArray':
      return { ...parent, members: all(parent.members) };
    case 'curlyArray':
    case 'document':
      return { ...parent, content: map(parent.content) };
    case 'lookup':
      return { ...parent, input: map(parent.input), key: parent.key && map(parent.key) };
    case 'element':
      return { ...parent, name: 'kind' in parent.name ? map(parent.name) : parent.name, content: all(parent.content) };
    case 'attribute':
      return { ...parent, name: 'kind' in parent.name ? map(parent.name) : parent.name, value: map(parent.value) };
    case 'text':
    case 'comment':
      return { ...parent, value: map(parent.value) };
    case 'instruction':
    case 'replaceValue':
      return { ...parent, target: map(parent.target), value: map(parent.value) };
    case 'namespace':
      return { ...parent, prefix: map(parent.prefix), uri: map(parent.uri) };
    case 'insert':
    case 'replace':
      return { ...parent, source: map(parent.source), target: map(parent.target) };
    case 'delete':
      return { ...parent, target: map(parent.target) };
    case 'rename':
      return { ...parent, target: map(parent.target), name: map(parent.name) };
    case 'copy':
      return {
        ...parent,
        copies: parent.copies.map(({ variable, source }) => ({ variable, source: map(source) })),
        modify: map(parent.modify),
        body: map(parent.body),
      };
  }
}

function gather(visit: (map: Mapper) => unknown): Expression[] {
  const children: Expression[] = [];
  visit((child) => {
    children.push(child);
    return child;
  });
  return children;
}

export function childrenOf(parent: Expression): Expression[] {
  return gather((map) => mapChildren(parent, map));
}

export function childrenOfClause(clause: Clause): Expression[] {
  return gather((map) => mapClause(clause, map));
}

/** Whether it can make several tuples from one. */
export function isLoop({ kind }: Clause): boolean {
  return kind === 'for' || kind === 'window' || kind === 'joins';
}

export function variablesOf({ item, position, size }: Focus): Variable[] {
  return [item, position, size];
}

export function boundByClause(clause: Clause): Variable[] {
  switch (clause.kind) {
    case 'for':
      return clause.position === undefined ? [clause.variable] : [clause.variable, clause.position];
    case 'let':
    case 'count':
      return [clause.variable];
    case 'joins':
      return clause.clauses.flatMap(boundByClause);
    case 'group':
      return [...clause.keys, ...clause.rest].map(({ variable }) => variable);
    case 'window':
      return [clause.start, clause.end]
        .flatMap((boundary) => [boundary?.item, boundary?.position, boundary?.previous, boundary?.next])
        .filter((variable) => variable !== undefined)
        .concat(clause.variable);
    default:
      return [];
  }
}

export function boundBy(expression: Expression): Variable[] {
  switch (expression.kind) {
    case 'step':
      return expression.predicates.flatMap(({ focus }) => variablesOf(focus));
    case 'path':
    case 'each':
      return variablesOf(expression.focus);
    case 'filter':
      return variablesOf(expression.predicate.focus);
    case 'typeswitch':
      return [expression.variable];
    case 'flwor':
    case 'quantified':
      return expression.clauses.flatMap(boundByClause);
    case 'try':
      return expression.catches.flatMap(({ variables }) => Object.values(variables));
    case 'function':
      return expression.parameters.map(({ variable }) => variable);
    case 'copy':
      return expression.copies.map(({ variable }) => variable);
    default:
      return [];
  }
}
