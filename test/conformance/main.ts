import { findSuite } from '../support/suites.ts';
import { knownFailures } from './known-failures.ts';
import { runConformance } from './runner.ts';

const suite = findSuite('xmlconf');
if (suite !== undefined) {
  const { total, misses, surprises } = await runConformance(suite);
  for (const [id, reason] of knownFailures) if (misses.has(id)) console.log(`known miss  ${id}: ${reason}`);
  for (const surprise of surprises) console.log(`UNEXPECTED  ${surprise}`);
  const passed = total - misses.size;
  console.log(`XML 1.0 with namespaces: ${passed} of ${total} cases right (${((100 * passed) / total).toFixed(2)}%)`);
  if (surprises.length > 0) process.exitCode = 1;
}
