import { knownFailures } from './known-failures.ts';
import type { SetReport } from './runner.ts';

/** Where a set's results and the list of known failures disagree. */
export function surprisesIn({ passed, failed }: SetReport): string[] {
  return [
    ...[...failed.keys()].filter((name) => !knownFailures.has(name)).map((name) => `${name} fails`),
    ...passed.filter((name) => knownFailures.has(name)).map((name) => `${name} passes: take it off the list`),
  ];
}

function printDetails({ name, passed, failed, notApplicable }: SetReport): void {
  for (const [test, failure] of failed) {
    const reason = knownFailures.get(test);
    console.log(`FAILED ${name} ${test}${reason === undefined ? '' : ` (known: ${reason})`}\n${failure}`);
  }
  console.log(`set ${name}: ${passed.length} passed, ${failed.size} failed, ${notApplicable.length} not applicable`);
}

/** Prints the results as they come, and gives the number of cases found and whether all went as the list says. */
export async function printReport(
  title: string,
  sets: AsyncIterable<SetReport>,
  verbose: boolean,
): Promise<{ cases: number; isAsListed: boolean }> {
  const reasons = new Map<string, number>();
  let [passed, failed, notApplicable, surprises] = [0, 0, 0, 0];
  for await (const set of sets) {
    passed += set.passed.length;
    failed += set.failed.size;
    notApplicable += set.notApplicable.length;
    for (const reason of set.notApplicable) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
    if (verbose) printDetails(set);
    for (const surprise of surprisesIn(set)) {
      surprises++;
      if (!verbose || !surprise.endsWith(' fails')) console.log(`UNEXPECTED  ${set.name} ${surprise}`);
    }
  }
  const cases = passed + failed + notApplicable;
  if (cases > 0) {
    const share = passed + failed === 0 ? '' : ` (${((100 * passed) / (passed + failed)).toFixed(2)}%)`;
    console.log(`${title}: ${passed} passed${share}, ${failed} failed, ${notApplicable} not applicable`);
  }
  for (const [reason, count] of [...reasons].sort(([, a], [, b]) => b - a)) {
    console.log(`${String(count).padStart(8)}  ${reason}`);
  }
  return { cases, isAsListed: surprises === 0 };
}
