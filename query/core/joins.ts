/** What the planner tells the compiler of a join. These expressions are planned further only if a run needs them. */
import type { Comparison, Expression, Predicate, Variable } from './expression.ts';
import type { StaticContext } from './static-context.ts';

/** `key operator probe`. The key is worked out once for each row, and the probe once for each look-up. */
export interface JoinComparison {
  readonly key: Expression;
  readonly operator: Exclude<Comparison, 'ne'>;
  readonly probe: Expression;
  readonly isGeneral: boolean;
  readonly context: StaticContext;
}

/** The items of `rows` that pass all of `comparisons` and then `rest`, in their order. */
export interface JoinTable {
  readonly rows: Expression;
  /** It stands for the row in each key. */
  readonly row: Variable;
  readonly comparisons: readonly JoinComparison[];
  readonly rest: readonly Predicate[];
  /** Whether the value index may answer a look-up without the table. */
  readonly isIndexed: boolean;
}

/** A `for`. Its items are nodes in document order or ascending positions, if the tuples' order is to be restored. */
export interface JoinVertex {
  readonly variable: Variable;
  readonly input: Expression;
  /** That of the variable which the query wrote, or ''. */
  readonly name: string;
}

/** What can be observed of a sequence: all, only how many items it has, or only whether it has any. */
export type Observed = 'order' | 'number' | 'presence';

/** The combinations of the vertices' items that meet all conditions. */
export interface JoinGraph {
  /** As they were written. An input may use earlier vertices. */
  readonly vertices: readonly JoinVertex[];
  readonly conditions: readonly Expression[];
  /** Otherwise the vertices keep their order, and only conditions move. */
  readonly isReorderable: boolean;
  readonly observed: Observed;
}
