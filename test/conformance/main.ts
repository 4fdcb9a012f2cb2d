/** `main.ts [xml|qt3|xquts|xmark] [prefixes of the names of sets or cases...] [--verbose]` */
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findSuite } from '../support/suites.ts';
import { printReport } from './query/report.ts';
import { runSets } from './query/runner.ts';
import { runXmark } from './query/xmark.ts';
import { knownFailures } from './xml/known-failures.ts';
import { runConformance } from './xml/runner.ts';

const QUERY_SUITES = [
  { name: 'qt3', title: 'XQuery 3.1 (QT3)', run: runSets },
  { name: 'xquts', title: 'XQuery Update (XQUTS)', run: runSets },
  { name: 'xmark', title: 'XMark', run: runXmark },
];

async function reportXml(suite: string): Promise<void> {
  const { total, misses, surprises } = await runConformance(suite);
  for (const [id, reason] of knownFailures) if (misses.has(id)) console.log(`known miss  ${id}: ${reason}`);
  for (const surprise of surprises) console.log(`UNEXPECTED  ${surprise}`);
  const passed = total - misses.size;
  console.log(`XML 1.0 with namespaces: ${passed} of ${total} cases right (${((100 * passed) / total).toFixed(2)}%)`);
  if (surprises.length > 0) process.exitCode = 1;
}

const { values, positionals } = parseArgs({ options: { verbose: { type: 'boolean' } }, allowPositionals: true });
const only = ['xml', ...QUERY_SUITES.map(({ name }) => name)].find((name) => name === positionals[0]);
const prefixes = positionals.slice(only === undefined ? 0 : 1);

const xmlSuite = only === 'xml' || positionals.length === 0 ? findSuite('xmlconf') : undefined;
if (xmlSuite !== undefined) await reportXml(xmlSuite);

let found = 0;
for (const { name, title, run } of QUERY_SUITES) {
  const suite = only === undefined || only === name ? findSuite(name) : undefined;
  if (suite === undefined) continue;
  const { cases, isAsListed } = await printReport(title, run(resolve(suite), prefixes), values.verbose ?? false);
  found += cases;
  if (!isAsListed) process.exitCode = 1;
}
if (prefixes.length > 0 && found === 0) {
  console.error(`No set or case of the query suites has a name that begins with ${prefixes.join(' or ')}.`);
  process.exitCode = 2;
}
