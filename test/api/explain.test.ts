import { expect, test } from 'vitest';
import { failureOf, withDocument } from '../support/database.ts';

const PEOPLE = `<site>${Array.from({ length: 50 }, (_, index) => `<person id="p${index}"><name>n</name></person>`).join('')}</site>`;
const PLAIN = { document: 'd.xml', optimize: false };

function nodesOf(node) {
  return [node, ...node.children.flatMap(nodesOf)];
}

function find(plan, operator) {
  return [plan.root, ...plan.declarations].flatMap(nodesOf).find((node) => node.operator === operator);
}

test('a plan is a tree to read and plain data, and runs nothing', async () => {
  const db = await withDocument(PEOPLE);
  const text = 'declare function local:f($n) { error() };\nfor $p in //person where $p/@id = "p7" return local:f($p)';
  const plan = await db.explain(text, PLAIN);
  expect(String(plan).split('\n')).toEqual([
    'flwor',
    '├─ for  $p in //person',
    '│  └─ navigate  //person',
    '│     └─ navigate  /descendant-or-self::node()',
    '├─ where  $p/@id = "p7"',
    '└─ call  local:f($p)',
    'function  local:f#1',
    expect.stringMatching(/^└─ call {2}error\(\)/),
  ]);
  expect(JSON.parse(JSON.stringify(plan))).toStrictEqual({ ...plan });
  expect(find(plan, 'for')).toMatchObject({ line: 2 });
  expect(plan.root.actual).toBeUndefined();
  expect(await failureOf(db.explain(text, { ...PLAIN, analyze: true }))).toMatchObject({ code: 'FOER0000' });
});

test('analyze counts the calls, rows and pages of each operator', async () => {
  const db = await withDocument(PEOPLE);
  const text = '<r>{ for $p at $i in /site/person where $i mod 10 = 0 order by -$i return ($p//name, $i) }</r>';
  const plan = await db.explain(text, { ...PLAIN, analyze: true });
  expect(plan.root).toMatchObject({ estimatedRows: 1, actual: { calls: 1, rows: 1 } });
  expect(find(plan, 'flwor').actual).toMatchObject({ calls: 1, rows: 10 });
  expect(find(plan, 'for').actual).toMatchObject({ calls: 1, rows: 50 });
  expect(find(plan, 'where').actual).toMatchObject({ calls: 50, rows: 5, pages: 0 });
  expect(find(plan, 'order by').actual).toMatchObject({ calls: 5, rows: 5 });
  expect(find(plan, 'for').actual.pages).toBeGreaterThan(0);
  for (const { actual, children } of nodesOf(plan.root)) {
    for (const child of children) expect(child.actual.timeMs).toBeLessThanOrEqual(actual.timeMs + 0.01);
  }
});

test('estimates come from the counts of paths, and follow a variable', async () => {
  const db = await withDocument(`<site><name/>${'<person><name/><name/></person>'.repeat(5)}</site>`);
  const plan = await db.explain('for $p in //person return <a>{ $p/name }</a>', { document: 'd.xml' });
  const scans = nodesOf(plan.root).filter(({ operator }) => operator === 'path scan');
  expect(plan.root.estimatedRows).toBe(5);
  expect(scans).toMatchObject([
    { detail: '//person', estimatedRows: 5 },
    { detail: '$p/name', estimatedRows: 2, paths: [{ path: '/site/person/name', count: 10 }] },
  ]);
});

test('explaining an update changes nothing, on a database, a snapshot or a transaction', async () => {
  const db = await withDocument(PEOPLE);
  const { sequence } = db;
  const explain = (on) => on.explain('delete node //person', { ...PLAIN, analyze: true });
  const plans = [await explain(db), await db.read(explain), await db.transaction(explain)];
  for (const plan of plans) {
    expect(plan.isUpdating).toBe(true);
    expect(plan.root.children[0].actual.rows).toBe(50);
  }
  expect([db.sequence, await db.get('d.xml')]).toEqual([sequence, PEOPLE]);
});

test('a transaction is analyzed with its own changes', async () => {
  const db = await withDocument(PEOPLE);
  const plan = await db.transaction(async (tx) => {
    await tx.update('delete node //person[position() > 3]', PLAIN);
    return tx.explain('//person', { document: 'd.xml', analyze: true });
  });
  expect(plan.root.actual.rows).toBe(3);
});

test('a long or deep query gives short lines', async () => {
  const db = await withDocument(PEOPLE);
  const text = `${'-('.repeat(100)}sum((${Array(2000).fill('1')}))${')'.repeat(100)}`;
  const lines = String(await db.explain(text, PLAIN)).split('\n');
  expect(lines).toHaveLength(1);
  expect(lines[0].length).toBeLessThan(140);
});
