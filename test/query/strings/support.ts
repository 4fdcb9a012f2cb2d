import { expect, test } from 'vitest';
import { failureOf, openForTest } from '../../support/database.ts';

/** Each case is a query and its items. */
export function testResults(cases: readonly (readonly [string, ...unknown[]])[]): void {
  for (const [query, ...expected] of cases) {
    test(query, async () => expect(await (await openForTest()).query(query)).toEqual(expected));
  }
}

/** Each case is a query and the code that it fails with. */
export function testErrors(cases: readonly (readonly [string, string])[]): void {
  for (const [query, code] of cases) {
    test(`${query} is ${code}`, async () => {
      expect(await failureOf((await openForTest()).query(query))).toMatchObject({ code });
    });
  }
}

/** An expression for `text` 2^`times` times over, which takes no time to make. */
export function doubled(text: string, times: number): string {
  return `fold-left(1 to ${times}, '${text}', function($s, $_) { string-join(($s, $s)) })`;
}
