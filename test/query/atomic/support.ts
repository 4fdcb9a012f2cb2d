import { expect, test } from 'vitest';
import { open } from '../../../api/index.ts';

/** Several test files share it, so none closes it. */
const db = await open(':memory:');

/** The items as text with spaces between them, or the code of the error. */
export async function outcomeOf(expression: string, options: Parameters<typeof db.query>[1] = {}): Promise<unknown> {
  try {
    return (await db.query(`string-join((${expression}) ! string(), ' ')`, options))[0];
  } catch (error) {
    return (error as { code?: string }).code ?? error;
  }
}

export function examples(rows: readonly (readonly [expression: string, outcome: string])[]): void {
  test.each(rows)('%s gives %s', async (expression, outcome) => {
    expect(await outcomeOf(expression)).toBe(outcome);
  });
}
