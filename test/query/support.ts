import { afterAll, expect, test } from 'vitest';
import { open } from '../../api/index.ts';
import { failureOf } from '../support/database.ts';

/** A database for one file's tests, and tables of queries with their results or error codes. */
export function queries() {
  const opening = open(':memory:');
  afterAll(async () => (await opening).close());
  const query = async (text, options) => (await opening).query(text, options);
  return {
    query,
    gives: (rows) => test.each(rows)('%s', async (text, ...items) => expect(await query(text)).toEqual(items)),
    fails: (rows) =>
      test.each(rows)('%s fails with %s', async (text, code) => expect((await failureOf(query(text))).code).toBe(code)),
  };
}
