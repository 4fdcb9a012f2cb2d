/** How operators tell `explain` of themselves. A query that is only run has no recorder, and pays nothing. */
import type { Label } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { Code } from '../compile/code.ts';
import type { Stage } from '../compile/flwor.ts';
import type { Clause, Expression } from '../core/expression.ts';

/** What an operator may look at in order to describe itself. */
export interface Sight {
  readonly trees: Trees;
  /** The label of the stored document that the context item is in, if there is one. */
  readonly document: Label | undefined;
  /** For the variable of a `for` clause, the paths that its nodes are on, if those are known. */
  pathsOf(expression: Expression): readonly Path[] | undefined;
  /** An expression as short XQuery. */
  print(expression: Expression): string;
}

/** What is left out is worked out from the expression. */
export interface Description {
  /** In lower case, such as "path scan" or "hash join". */
  readonly operator?: string;
  readonly detail?: string;
  /** The estimate for one call. */
  readonly rows?: number;
  /** The summary's paths that it reads, each with the number of its nodes. */
  readonly paths?: readonly { readonly path: Path; readonly count: number }[];
  /** The index that it reads, and with which key. */
  readonly index?: string;
  readonly notes?: readonly string[];
}

export type Describer = (sight: Sight) => Description;

/** Tells of a choice that an operator makes while it runs. */
export type Note = (text: string) => void;

export interface Recorder {
  /** Whether the query will be run. If not, what is compiled only during a run never shows. */
  readonly isMeasured: boolean;
  expression(expression: Expression, compile: () => Code): Code;
  clause(clause: Clause, compile: () => Stage): Stage;
  describe(describer: Describer): Note;
  /** The body of a function or the value of a global, which is compiled apart from where it is used. */
  body<Compiled>(operator: string, name: string, compile: () => Compiled): Compiled;
  /** For what is compiled at its first use: a plan shows it even if nothing runs. */
  defer(compile: () => void): void;
}

/** An operator adds one whenever it jumps over entries without reading them. */
export const tally = { skips: 0 };
