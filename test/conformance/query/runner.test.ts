/**
 * Goal: the runner passes what is right and fails what is wrong, and a sample of the W3C suites still passes.
 * Method: a small test set with a right and a wrong case for each assertion. `npm run conformance` runs the suites whole.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../support/database.ts';
import { findSuite } from '../../support/suites.ts';
import { knownFailures } from './known-failures.ts';
import { surprisesIn } from './report.ts';
import { runSets, type SetReport } from './runner.ts';

const xml = (text: string, attributes = ''): string => `<assert-xml ${attributes}><![CDATA[${text}]]></assert-xml>`;

/** An assertion, a query that meets it, and queries that do not. */
const CASES = [
  ['<assert-true/>', '1 = 1', '1', '"true"', '(true(), true())', 'error()'],
  ['<assert-false/>', '1 = 2', '()', '0'],
  ['<assert-empty/>', '()', '""', '[]', 'error()'],
  ['<assert-count>2</assert-count>', '(1, [2, 3])', '[1, 2]'],
  ['<assert-eq>12</assert-eq>', '12e0', '13', '"12"', '(12, 12)'],
  ['<assert-eq>"2001-01-01"</assert-eq>', '"2001-01-01"', 'xs:date("2001-01-01")'],
  ['<assert-string-value>1.0E7 a</assert-string-value>', '1e7, <b>a</b>', '10000000, "a"', '1e7, "a "'],
  ['<assert-deep-eq>1, "a"</assert-deep-eq>', '1, "a"', '"a", 1', '"1", "a"'],
  ['<assert-permutation>1, 1, 2</assert-permutation>', '2, 1, 1', '1, 2, 2', '1, 1, 2, 3'],
  ['<assert-type>xs:decimal</assert-type>', 'declare variable $a := (";", 1.5)[2]; (: ; :) $a', '1.5e0'],
  ['<assert>$result/b</assert>', 'xquery version "3.1"; <a><b/></a>', '<a/>', '1'],
  [
    xml('<a x="1" y="2"></a>'),
    '<a y="2" x="1"/>',
    '<a x="1"/>',
    '<a x="1" y="2" xmlns:p="u"/>',
    '<a x="1" y="2">&#32;</a>',
  ],
  [xml('<p:a xmlns:p="u"/>'), '<p:a xmlns:p="u"/>', '<a xmlns="u"/>', '<p:a xmlns:p="u"><!----></p:a>'],
  [xml('<p:a xmlns:p="u"/>', 'ignore-prefixes="true"'), '<a xmlns="u"/>', '<p:a xmlns:p="v"/>'],
  ['<serialization-matches flags="qi">A.B</serialization-matches>', '"a.b"', '"a-b"'],
  ['<assert-serialization-error code="SENR0001"/>', 'attribute a {}', '<a/>', 'error()'],
  ['<error code="FOAR0001"/>', '1 idiv 0', '1', '1 + ""'],
  ['<error code="*"/>', 'error(QName("u", "e"))', '1', 'declare function local:f() { 1 + local:f() }; local:f()'],
  ['<any-of><assert-true/><error code="FOER0000"/></any-of>', 'error()', 'false()'],
  ['<all-of><assert-count>1</assert-count><assert>$result = 1</assert></all-of>', '1', '2', '1, 1'],
  ['<not><assert>$result + 1 = 2</assert></not>', '2', '1', '"a"', 'error()'],
];

async function reportsOf(folder: string, prefixes: readonly string[]): Promise<SetReport[]> {
  const reports = [];
  for await (const report of runSets(folder, prefixes)) reports.push(report);
  return reports;
}

test('each assertion passes a right result and fails wrong ones', async () => {
  const cases = CASES.flatMap(([assertion, ...queries], row) =>
    queries.map(
      (query, column) =>
        `<test-case name="${column === 0 ? 'right' : 'wrong'}-${row}-${column}">
          <test><![CDATA[${query}]]></test><result>${assertion}</result></test-case>`,
    ),
  );
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'set.xml'), `<test-set name="set">${cases.join('')}</test-set>`);
  const [{ passed, failed }] = await reportsOf(folder, []);
  expect(passed).toEqual(CASES.map((_, row) => `right-${row}-0`));
  expect(failed.size).toBe(cases.length - CASES.length);
});

test('an unlisted failure and a listed pass are both surprises', () => {
  const [listed] = knownFailures.keys();
  const report = (passed: string, failed: string): SetReport => ({
    name: 'set',
    passed: [passed],
    failed: new Map([[failed, '']]),
    notApplicable: [],
  });
  expect(surprisesIn(report('unlisted', listed))).toEqual([]);
  expect(surprisesIn(report(listed, 'unlisted'))).toHaveLength(2);
});

for (const [name, sets] of [
  ['qt3', ['prod-AxisStep.abbr', 'prod-WindowClause', 'prod-ModuleImport', 'fn-tokenize', 'method-json']],
  ['xquts', ['upd-RenameExpressions', 'upd-applyUpdates']],
] as const) {
  const suite = findSuite(name);
  test.skipIf(suite === undefined)(`a sample of ${name} misses only known failures`, async () => {
    const reports = await reportsOf(suite ?? '', sets);
    expect(reports).toHaveLength(sets.length);
    expect(reports.flatMap(surprisesIn)).toEqual([]);
  });
}
