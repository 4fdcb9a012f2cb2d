import { join } from 'node:path';
import { open } from '../../../api/index.ts';
import { canonicalFragment } from './canonical.ts';
import { readText } from './elements.ts';
import { describeError } from './failure.ts';
import type { SetReport } from './runner.ts';

const QUERIES = Array.from({ length: 20 }, (_, index) => `q${String(index + 1).padStart(2, '0')}`);

/** Runs the XMark queries whose names begin with one of the prefixes, or all twenty. */
export async function* runXmark(suite: string, prefixes: readonly string[]): AsyncGenerator<SetReport> {
  const names = QUERIES.filter((name) => prefixes.length === 0 || prefixes.some((prefix) => name.startsWith(prefix)));
  if (names.length === 0) return;
  const failed = new Map<string, string>();
  const db = await open(':memory:');
  await db.putFile('auction.xml', join(suite, 'auction.xml'));
  for (const name of names) {
    try {
      const query = readText(join(suite, `${name}.xq`));
      const actual = await db.serialize(query, { document: 'auction.xml', timeoutMs: 60_000 });
      const expected = readText(join(suite, 'expected', `${name}.xml`)).trim();
      if (canonicalFragment(actual) !== canonicalFragment(expected)) failed.set(name, `  got ${actual.slice(0, 400)}`);
    } catch (error) {
      failed.set(name, `  got ${describeError(error)}`);
    }
  }
  await db.close();
  yield { name: 'XMark', passed: names.filter((name) => !failed.has(name)), failed, notApplicable: [] };
}
