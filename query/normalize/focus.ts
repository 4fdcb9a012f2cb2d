/** CORE-1: what `.`, `position()` and `last()` become. */
import { type Expression, newFocus } from '../core/expression.ts';
import type { Place } from '../errors.ts';
import type { Scope } from './scope.ts';

export function focusPart(part: 'item' | 'position' | 'size', { around: { focus } }: Scope, place: Place): Expression {
  if (focus === 'absent') {
    const message = 'There is no context item in the body of a function. Pass it as an argument.';
    return { kind: 'fail', code: 'XPDY0002', message, place };
  }
  if (focus !== 'initial') return { kind: 'variable', variable: focus[part], place };
  const item: Expression = { kind: 'contextItem', place };
  if (part === 'item') return item;
  return { kind: 'each', input: item, focus: newFocus(), body: { kind: 'literal', value: 1, place }, place };
}
