/**
 * XQuery Update's categories. An expression is updating, vacuous (it can only be empty or fail), or simple.
 * Each function here descends only through the kinds that pass updates on, and the normaliser asks only at the top
 * of such a group, so no expression is visited often.
 */
import type { Expression } from '../core/expression.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { queryError } from '../errors.ts';

export type Category = 'updating' | 'vacuous' | 'simple';

export function isUpdating(expression: Expression): boolean {
  return categoryOf(expression) === 'updating';
}

/** Raises XUST0001 where updating and simple expressions are mixed. */
export function categoryOf(expression: Expression): Category {
  switch (expression.kind) {
    case 'insert':
    case 'delete':
    case 'replace':
    case 'replaceValue':
    case 'rename':
      return 'updating';
    case 'userCall':
      return expression.target.isUpdating ? 'updating' : 'simple';
    case 'builtInCall': {
      const { name, isUpdating } = expression.definition;
      if (isUpdating) return 'updating';
      return name.uri === NAMESPACE.fn && name.local === 'error' ? 'vacuous' : 'simple';
    }
    case 'sequence':
      return commonCategory(expression.operands);
    case 'if':
      return commonCategory([expression.whenTrue, expression.whenFalse]);
    case 'switch':
    case 'typeswitch':
      return commonCategory([...expression.cases.map(({ body }) => body), expression.otherwise]);
    case 'try':
      return commonCategory([expression.body, ...expression.catches.map(({ body }) => body)]);
    case 'flwor':
      return categoryOf(expression.body);
    default:
      return 'simple';
  }
}

function commonCategory(branches: readonly Expression[]): Category {
  let updates = false;
  let simple: Expression | undefined;
  for (const branch of branches) {
    const category = categoryOf(branch);
    if (category === 'updating') updates = true;
    else if (category === 'simple') simple ??= branch;
  }
  if (simple === undefined) return updates ? 'updating' : 'vacuous';
  if (!updates) return 'simple';
  const message = 'This expression gives a value, while one beside it updates. All must update, or be () or error().';
  throw queryError('XUST0001', message, simple.place);
}
