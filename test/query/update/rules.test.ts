/** The rules of XQuery Update, each on a stored document and on a copy of it, which are changed by different code. */
import { expect, test } from 'vitest';
import { open } from '../../../api/index.ts';
import { expectSound, failureOf, temporaryFolder, withDocument } from '../../support/database.ts';
import { randomSource, runs } from '../../support/seeds.ts';

const document = 'd.xml';
const PLAIN = '<r a="1" b="2">s<x>t</x>u<!--c--><?p d?></r>';

const onStored = (update) => `let $r := /* return (${update})`;
const onCopy = (update) => `copy $d := . modify (let $r := $d/* return (${update})) return $d`;

test.each([
  [PLAIN, 'delete node $r/x, replace value of node $r/text()[2] with 3', '<r a="1" b="2">s3<!--c--><?p d?></r>'],
  [PLAIN, 'rename node $r/@a as "b", rename node $r/@b as "a", delete nodes $r/node()', '<r b="1" a="2"/>'],
  [PLAIN, 'replace value of node $r with (1, [2]), insert node <lost/> into $r', '<r a="1" b="2">1 2</r>'],
  [
    '<r><x/></r>',
    'delete node $r/x, replace node $r/x with <n/>, insert node <b/> before $r/x, insert node (1, 2) after $r/x',
    '<r><b/><n/>1 2</r>',
  ],
  ['<r><x/></r>', 'insert node $r into $r/x, rename node $r/x as "y"', '<r><y><r><x/></r></y></r>'],
  ['<r/>', 'try { insert node <a/> into $r, error() } catch * { insert node <b/> into $r }', '<r><b/></r>'],
  ['<r xmlns="urn:d"/>', 'insert node <n/> into $r', '<r xmlns="urn:d"><n xmlns=""/></r>'],
  ['<r><x/></r>', 'rename node $r as QName("urn:d", "r")', '<r xmlns="urn:d"><x xmlns=""/></r>'],
  ['<r/>', 'insert node attribute { QName("urn:p", "p:a") } { 1 } into $r', '<r xmlns:p="urn:p" p:a="1"/>'],
])('%s after %s', async (before, update, after) => {
  const db = await withDocument(before);
  expect(await db.serialize(onCopy(update), { document })).toBe(after);
  await db.update(onStored(update), { document });
  expect(await db.get(document)).toBe(after);
});

test.each([
  ['insert node (1, attribute c {}) into $r', 'XUTY0004'],
  ['insert node <n/> into $r/@a', 'XUTY0005'],
  ['insert node <n/> after $r/@a', 'XUTY0006'],
  ['delete node 1', 'XUTY0007'],
  ['replace value of node $r/.. with 1', 'XUTY0008'],
  ['replace node <n/> with <m/>', 'XUDY0009'],
  ['replace node $r/x with attribute c {}', 'XUTY0010'],
  ['replace node $r/@a with <n/>', 'XUTY0011'],
  ['rename node $r/comment() as "n"', 'XUTY0012'],
  ['(1, 2) ! (copy $c := ($r, $r) modify () return ())', 'XUST0001'],
  ['rename node $r as "n", rename node $r as "n"', 'XUDY0015'],
  ['replace node $r/x with 1, replace node $r/x with 2', 'XUDY0016'],
  ['replace value of node $r/@a with 1, replace value of node $r/@a with 1', 'XUDY0017'],
  ['rename node $r/@a as "b"', 'XUDY0021'],
  ['insert node attribute c {} into $r/..', 'XUTY0022'],
  ['rename node $r as QName("urn:1", "p:r"), rename node $r/@a as QName("urn:2", "p:a")', 'XUDY0024'],
  ['rename node $r/processing-instruction() as QName("urn:1", "p:n")', 'XUDY0025'],
  ['insert node <n/> into $r/none', 'XUDY0027'],
  ['insert node <n/> before <m/>', 'XUDY0029'],
  ['insert node attribute c {} before $r', 'XUDY0030'],
  ['replace value of node $r/comment() with "--"', 'XQDY0072'],
  ['replace value of node $r/processing-instruction() with "?>"', 'XQDY0026'],
])('%s fails with %s, and changes nothing', async (faulty, code) => {
  const db = await withDocument(PLAIN);
  const update = `insert node <first/> into $r, ${faulty}`;
  expect((await failureOf(db.query(onCopy(update), { document }))).code).toBe(code);
  expect((await failureOf(db.update(onStored(update), { document }))).code).toBe(code);
  expect([await db.get(document), db.sequence]).toEqual([PLAIN, 1]);
});

test.each([
  ['copy $c := (<a/>, <b/>) modify () return 1', 'XUTY0013'],
  ['copy $c := /r modify delete node /r/x return 1', 'XUDY0014'],
  ['copy $c := /r modify put($c, "c.xml") return 1', 'XUDY0037'],
  ['put(/r, "c.xml"), put(/r/x, "c.xml")', 'XUDY0031'],
  ['delete node /r', 'XUDY0021'],
  ['insert node <second/> after /r', 'XUDY0021'],
  ['insert node "text" before /r', 'XUDY0021'],
])('%s fails with %s', async (text, code) => {
  const db = await withDocument(PLAIN);
  const call = text.startsWith('copy') ? 'query' : 'update';
  expect((await failureOf(db[call](text, { document }))).code).toBe(code);
  expect(await db.list()).toHaveLength(1);
});

test('an inserted declaration outlasts reopening, export and parsing', async () => {
  const folder = temporaryFolder();
  const writer = await open(folder);
  await writer.put(document, '<r/>');
  await writer.update('insert node <m xmlns:p="urn:p" p:z="1"/> into /r', { document });
  await writer.close();
  await using reader = await open(folder);
  await reader.put('again.xml', await reader.get(document));
  expect(await reader.query('doc("again.xml")//m/@*/namespace-uri()')).toEqual(['urn:p']);
});

test.each([
  'insert node attribute { QName("urn:two", "p:a") } {} into /r',
  'replace node /r/@b with attribute { QName("urn:two", "p:a") } {}',
  'rename node /r/@b as QName("urn:two", "p:a")',
  'rename node /r/x as QName("urn:two", "p:a")',
])('%s is refused where the prefix has another meaning', async (update) => {
  const before = '<r xmlns:p="urn:one" b="1"><x/></r>';
  const db = await withDocument(before);
  expect((await failureOf(db.update(update, { document }))).code).toBe('XUDY0023');
  expect(await db.get(document)).toBe(before);
});

test('concurrent increments all count, with default options', async () => {
  const db = await withDocument('<c n="0" tag="x"/>');
  const increment = async () => {
    for (let count = 0; count < 250; count++)
      await db.update('replace value of node /c/@n with /c/@n + 1', { document });
  };
  await Promise.all(Array.from({ length: 8 }, increment));
  expect(await db.get(document)).toBe('<c n="2000" tag="x"/>');
});

const NAMESPACED = '<r xmlns:p="urn:1"><a xmlns="urn:2" p:k="1">t<p:b/><c xmlns="" k="2">u</c></a>v<d><e/>w</d></r>';
const NAMES = ['QName("", "n")', 'QName("urn:1", "p:n")', 'QName("urn:2", "n")', 'QName("urn:3", "q:n")'];
const CONTENT = [
  '<n/>',
  '"x"',
  '<p:n xmlns:p="urn:3" p:k=""/>',
  '<n xmlns="urn:2"><m xmlns=""/></n>',
  '($r//*)[last()]',
];
/** Each node's kind, name and value, and the namespaces that its names need. */
const CENSUS = 'descendant::node() ! (., sort(@*, (), name#1)) ! string-join((path(), name(), string()), " ")';

function randomOperation({ pick, below }) {
  const among = (path) => `for $t in (${path})[${1 + below(5)}] return`;
  return pick([
    `${among('$r//*')} rename node $t as ${pick(NAMES)}`,
    `${among('$r//@*')} rename node $t as ${pick(NAMES.filter((name) => !name.includes('urn:2')))}`,
    `${among('$r//*')} insert node attribute { QName("urn:${1 + below(3)}", "${pick(['p', 'q'])}:k") } {} into $t`,
    `${among('$r//*')} insert node ${pick(CONTENT)} ${pick(['as first into', 'as last into', 'before', 'after'])} $t`,
    `${among('$r//node()')} replace node $t with ${pick(CONTENT)}`,
    `${among('$r//(node(), @*)')} replace value of node $t with "${pick(['', 'y'])}"`,
    `${among('$r//(node(), @*)')} delete node $t`,
  ]);
}

test('random updates among namespaces do to a stored document what they do to its copy', async () => {
  const { seed, numRuns } = runs(15);
  const outcomes = new Set();
  for (let round = 0; round < numRuns; round++) {
    const random = randomSource(seed + round);
    const db = await withDocument(NAMESPACED);
    for (let step = 0; step < 4; step++) {
      const update = Array.from({ length: 1 + random.below(4) }, () => randomOperation(random)).join(', ');
      const context = `${update} on ${await db.get(document)}`;
      const expected = await db.query(`(${onCopy(update)}) ! ${CENSUS}`, { document }).catch(({ code }) => code);
      const code = await db.update(onStored(update), { document }).then(
        () => undefined,
        (error) => error.code,
      );
      outcomes.add(code);
      expect(code ?? (await db.query(CENSUS, { document })), context).toEqual(expected);
      expect(await db.query('deep-equal(., parse-xml(serialize(.)))', { document }), context).toEqual([true]);
    }
    await expectSound(db);
  }
  expect([...outcomes]).toEqual(expect.arrayContaining([undefined, 'XUDY0023']));
});
