import type { Database } from '../../../api/index.ts';
import { whyNotApplicable } from './applicability.ts';
import { judge, type Outcome } from './assertions.ts';
import { type QueryCase, readSets } from './catalog.ts';
import { Databases, type PreparedQuery, prepare } from './environment.ts';
import { describeError, describeFailure, describeOutcome } from './failure.ts';

export interface SetReport {
  readonly name: string;
  readonly passed: readonly string[];
  /** What went wrong, by case. */
  readonly failed: ReadonlyMap<string, string>;
  /** The reason of each case that does not apply. */
  readonly notApplicable: readonly string[];
}

function isRefusal(error: unknown): boolean {
  return (error as { code?: unknown }).code === 'INVALID_ARGUMENT';
}

/** The catalog's `update` attribute is often wrong, so a query that `db.query` refuses goes to `db.update`. */
async function runStep(db: Database, query: PreparedQuery, writes: boolean): Promise<Outcome> {
  try {
    return { db, query, items: await db.query(query.text, query.options) };
  } catch (error) {
    if (!writes || !isRefusal(error)) return { db, query, error };
  }
  return db.update(query.text, query.options).then(
    () => ({ db, query: { text: '()', options: {} }, items: [] }),
    (error) => ({ db, query, error }),
  );
}

/** Gives what happened instead of what was expected, or undefined for a pass. */
function runCase(suite: string, test: QueryCase, databases: Databases): Promise<string | undefined> {
  const writes = test.dependencies.some(({ attributes }) => attributes.value === 'XQUpdate');
  return databases.use(test, writes, async (db) => {
    const run = async (index: number): Promise<Outcome> =>
      runStep(db, await prepare(db, suite, test, test.steps[index], writes), writes);
    let outcome = await run(0);
    for (let index = 1; index < test.steps.length && outcome.items !== undefined; index++) outcome = await run(index);
    return (await judge(test.assertion, outcome)) ? undefined : describeOutcome(test, outcome);
  });
}

/** Runs the sets or cases of the suite in a folder whose names begin with one of the prefixes, or all of them. */
export async function* runSets(suite: string, prefixes: readonly string[]): AsyncGenerator<SetReport> {
  for (const { name, cases } of readSets(suite, prefixes)) {
    const report = { name, passed: [] as string[], failed: new Map<string, string>(), notApplicable: [] as string[] };
    const databases = new Databases(suite);
    for (const test of cases) {
      const reason = whyNotApplicable(test);
      if (reason !== undefined) {
        report.notApplicable.push(reason);
        continue;
      }
      const happened = await runCase(suite, test, databases).catch(
        (error) => `while preparing or judging, ${describeError(error)}`,
      );
      if (happened === undefined) report.passed.push(test.name);
      else report.failed.set(test.name, describeFailure(test, happened));
    }
    await databases.close();
    yield report;
  }
}
