/** The calls of `ft:contains`, `ft:phrase` and `ft:near` that a twig answers from the word index. */
import type { Expression, ExpressionOf } from '../core/expression.ts';
import { NODE } from '../tree/node.ts';

export type WordCall = ExpressionOf<'builtInCall'>;

export interface WordCondition {
  readonly kind: 'words';
  /** Its arguments after the first are the same for all nodes. */
  readonly call: WordCall;
  /** What must pass: the node, one of its text children, or one text anywhere below it. */
  readonly subject: 'node' | 'child' | 'descendant';
}

export function asWordCall(expression: Expression): WordCall | undefined {
  if (expression.kind !== 'builtInCall') return undefined;
  return /^ft:(?:contains|phrase|near)$/.test(expression.definition.name.qualified) ? expression : undefined;
}

/** For `text()` and `descendant::text()`, the subject that they make of their input. */
export function textAxisOf({ axis, test }: ExpressionOf<'step'>): 'child' | 'descendant' | undefined {
  return test.kind === NODE.text && (axis === 'child' || axis === 'descendant') ? axis : undefined;
}
