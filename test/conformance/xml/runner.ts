import { readFileSync } from 'node:fs';
import { DeweyError, messageOf } from '../../../base/errors.ts';
import { openRoundTripper, type RoundTripper } from '../../xml/round-trip.ts';
import { canonicalForm } from './canonical.ts';
import { type ConformanceCase, readCatalog } from './catalog.ts';
import { knownFailures } from './known-failures.ts';

export interface ConformanceReport {
  readonly total: number;
  /** What went wrong, by case. */
  readonly misses: ReadonlyMap<string, string>;
  /** Where the misses and the list of known failures disagree. */
  readonly surprises: readonly string[];
}

/** Gives what went wrong, or undefined for a pass. */
async function runCase(test: ConformanceCase, roundTripper: RoundTripper): Promise<string | undefined> {
  let exported: string;
  try {
    exported = await roundTripper.file(test.path);
  } catch (error) {
    const refused = error instanceof DeweyError && (error.code === 'XML_SYNTAX' || error.code === 'ENCODING');
    return refused && !test.wellFormed ? undefined : `failed: ${messageOf(error)}`;
  }
  if (!test.wellFormed) return 'accepted a document that is not well-formed';
  const again = await roundTripper.content(exported).catch(messageOf);
  if (again !== exported) return `its export reads differently without the external DTD: ${again}`;
  if (test.outputPath === undefined) return undefined;
  const expected = canonicalForm(readFileSync(test.outputPath, 'utf8'));
  const actual = canonicalForm(exported);
  return actual === expected ? undefined : `gave ${actual} instead of ${expected}`;
}

export async function runConformance(suite: string): Promise<ConformanceReport> {
  const cases = readCatalog(suite);
  const misses = new Map<string, string>();
  const surprises: string[] = [];
  const roundTripper = await openRoundTripper();
  try {
    for (const test of cases) {
      const miss = await runCase(test, roundTripper);
      if (miss !== undefined) misses.set(test.id, miss);
      if (miss !== undefined && !knownFailures.has(test.id)) surprises.push(`${test.id} (${test.path}) ${miss}`);
      if (miss === undefined && knownFailures.has(test.id)) surprises.push(`${test.id} passes: take it off the list`);
    }
  } finally {
    await roundTripper.close();
  }
  return { total: cases.length, misses, surprises };
}
