import { describe, expect, test } from 'vitest';
import { failureOf, withDocument } from '../../support/database.ts';
import { agreed, OPTIONS, operatorsOf, repeated } from './support.ts';

const SOURCE = `<r>${repeated(30, (index) => `<a id="a${index}" n="${(index * 7) % 30}"><b>${index}</b></a>`)}</r>`;

test.each([
  ['let $x := 2 * 3 return if ($x > 5 and true()) then "a" || $x else error()', '"a6"'],
  ['let $d := (/) let $all := $d/r/a return count($all)', 'count(/r/a)'],
  ['for $a in /r/a where $a/b and $a/@id = "a1" return $a', '/r/a[b][@id = "a1"]'],
  ['for $a in /r/a return if (empty($a/b)) then () else $a/b', '/r/a[b]/b'],
  ['for $a in /r/a let $id := $a/@id where $id = "a1" return $a', '/r/a[@id = "a1"]'],
  ['declare function local:is($a) { $a/@id = "a1" }; for $a in /r/a where local:is($a) return $a', '/r/a[@id = "a1"]'],
  ['some $a in /r/a satisfies $a/@id = "a1"', 'exists(/r/a[@id = "a1"])'],
  ['count((for $a in /r/a order by $a/@n return $a)[@id = "a1"])', 'count(/r/a[@id = "a1"])'],
  ['for $b in (for $a in /r/a return $a/b) return $b/text()', '/r/a/b/text()'],
  ['count(/r/a) > 0', 'exists(/r/a)'],
  ['count(for $a in /r/a order by $a/@n return <x>{ $a }</x>)', 'count(/r/a)'],
  ['count(reverse(/r/a))', 'count(/r/a)'],
  ['exists(/r/a/(b, @id))', 'exists(/r/a ! (b, @id))'],
  ['"3" = (for $a in /r/a order by $a/@n return $a/b)', '"3" = /r/a/b'],
])('%s runs as %s', async (text, planned) => {
  const db = await withDocument(SOURCE);
  expect((await operatorsOf(db, text))[0].detail).toBe(planned);
  await agreed(db, text);
});

test('a sort stays where its order shows, as it does in a sum of doubles', async () => {
  const db = await withDocument(SOURCE);
  const isSorted = async (text) => (await operatorsOf(db, text)).some(({ operator }) => operator === 'order by');
  const doubles = 'sum(for $x in (1e0, 1e16, 1e0) order by $x return $x)';
  expect(await agreed(db, doubles)).toBe('1.0000000000000002E16');
  expect(await isSorted('sum(for $a in /r/a order by $a/@n return count($a/b))')).toBe(false);
  expect(await isSorted('unordered(for $a in /r/a order by $a/@n return <x/>)')).toBe(false);
  expect(await isSorted('count(for $a in /r/a order by $a/@n count $c where $c mod 2 = $a/b return $a)')).toBe(true);
});

test('values that a sorted FLWOR returns are read before the sort, whether a node has none, one or several', async () => {
  const db = await withDocument('<r><a n="3"><b>x</b><b>y</b><b>z</b></a><a n="1" m="m"/><a n="2"><b>w</b></a></r>');
  const text = 'for $a in /r/a order by $a/@n return <c k="{ $a/@m }">{ $a/@*, $a/b/text() }</c>';
  expect(await agreed(db, text)).toBe('<c k="m" n="1" m="m"/><c k="" n="2">w</c><c k="" n="3">xyz</c>');
  const operators = (await operatorsOf(db, text)).map(({ operator }) => operator);
  expect(operators.filter((operator) => operator === 'let' || operator === 'order by')).toEqual([
    'let',
    'let',
    'let',
    'order by',
  ]);
  expect((await operatorsOf(db, `head(${text})`)).map(({ operator }) => operator)).not.toContain('let');
  await agreed(db, 'for $a in (/r/a, <a n="0"><b>v</b></a>) order by $a/@n descending return data($a/b/text())');
});

describe('the first of an order', () => {
  const SORTED = 'for $i in 1 to 3000 order by ($i * 7919) mod 1000 descending';

  test.each([
    [`(${SORTED} return $i)[position() <= 10]`, 10],
    [`(${SORTED} return $i)[1]`, 1],
    [`head(${SORTED} return <i>{ $i }</i>)`, 1],
    [`subsequence(${SORTED} return $i, 3, 5)`, 7],
    [`${SORTED} count $c where $c <= 10 return $i`, 10],
  ])('%s keeps %i tuples, and ties keep their order', async (text, count) => {
    const db = await withDocument(SOURCE);
    expect((await operatorsOf(db, text)).find(({ operator }) => operator === 'top').estimatedRows).toBe(count);
    await agreed(db, text);
  });

  test('are not cut off where a tuple may give nothing', async () => {
    await agreed(await withDocument(SOURCE), `(${SORTED} return $i[. mod 500 = 0])[position() <= 3]`);
  });

  test.each(['for $i in 1 to 900000000 count $c where $c < $end', 'for $i at $c in 1 to 900000000 where $end > $c'])(
    '%s stops counting',
    async (clauses) => {
      const db = await withDocument(SOURCE);
      const operators = await operatorsOf(db, `${clauses} return -$i`, { analyze: true, variables: { end: 4 } });
      expect(operators.find(({ operator }) => operator === 'for').actual.calls).toBe(1);
      expect(operators.find(({ operator }) => operator === 'where').actual).toMatchObject({ calls: 4, rows: 3 });
    },
  );

  test('do not end the loop around them', async () => {
    const text = 'for $a in 1 to 2 return for $b at $i in 5 to 9 where $i < 3 return $a * $b';
    expect(await agreed(await withDocument(SOURCE), text)).toBe('5 6 10 12');
  });
});

describe('an invariant', () => {
  test('is worked out once for each value of its variables', async () => {
    const db = await withDocument(SOURCE);
    const text = 'for $i in 1 to 3, $j in 1 to 20 return $j + sum(for $b in //b return $b * $i)';
    const operators = await operatorsOf(db, text, { analyze: true });
    const [invariant] = operators.filter(({ operator }) => operator === 'invariant');
    expect([invariant.actual.calls, invariant.children[0].actual.calls]).toEqual([60, 3]);
    await agreed(db, text);
  });

  test('is read at any position, near or far', async () => {
    const text = 'for $i in (900, 2, 70, 1001, (1 to 40) ! (. * 83 mod 999), 3) return (1 to count(//b) + 970)[$i]';
    await agreed(await withDocument(SOURCE), text);
  });

  test('never shares a new node', async () => {
    const db = await withDocument(SOURCE);
    expect(await agreed(db, 'count((for $i in 1 to 3 return <a><b/></a>/b)/.)')).toBe('3');
    expect(await agreed(db, 'let $a := <a/> return count((for $i in 1 to 3 return $a)/.)')).toBe('1');
    expect(await agreed(db, 'let $a := <a/> let $b := <b/> return $b | $a')).toBe('<a/><b/>');
  });

  test('does not outlast the copy that it looked at', async () => {
    const text = `declare function local:f($c as node(), $n as xs:double) { for $i in 1 to 3 return count($c/a[@n + 0 = $n + $i]) };
      copy $c := /r modify (if (sum(local:f($c, 1)) = 3) then delete node $c/a else ()) return local:f($c, 1)`;
    expect(await agreed(await withDocument(SOURCE), text)).toBe('0 0 0');
  });
});

describe('errors', () => {
  test.each([
    'for $a in /r/none return 1 idiv 0',
    'for $a in /r/a return if ($a/@none) then xs:integer(/r/a[1]/@id) else 0',
    'for $i in 1 to 3 return (for $j in (1, 2, 3, 0) return 6 idiv $j)[$i]',
    'for $a in /r/a, $none in $a/none where xs:integer($a/@id) = 1 return 1',
    'for $a in /r/a, $b in $a/b[. = 3] where 6 idiv xs:integer($a/@n) = 0 return $b',
    'for $x in ("1", "x"), $y in 1 to 3 where $x castable as xs:integer where xs:integer($x) = $y return $y',
    '(for $a in /r/a order by number($a/@n) descending where 1 idiv xs:integer($a/@n) = 0 return $a)[1]',
    'exists(for $i in (0, 1) order by $i descending where 1 idiv $i = 1 return $i)',
    'for $i in 1 to 3 return try { /r/a[xs:integer(@id) = $i] } catch err:FORG0001 { $i }',
  ])('none is added to %s', async (text) => {
    await agreed(await withDocument(SOURCE), text);
  });

  test.each([
    ['let $x := 1 idiv count(/r/none) return try { $x } catch * { 0 }', 'FOAR0001'],
    ['let $unused := if (/r/a) then error() else () return 1', 'FOER0000'],
    ['let $x as xs:string := count(/r/a) return if (/r/none) then $x else 0', 'XPTY0004'],
    ['declare function local:f($n as xs:integer) { $n }; local:f(string(/r/a[1]/@n))', 'XPTY0004'],
  ])('%s still raises %s', async (text, code) => {
    const db = await withDocument(SOURCE);
    expect(await failureOf(db.query(text, OPTIONS))).toMatchObject({ code });
  });

  test('every trace is heard', async () => {
    const heard = [];
    const db = await withDocument(SOURCE);
    await db.query('for $i in 1 to 2 let $unused := trace("x") return trace(0)', {
      onTrace: (value) => heard.push(value),
    });
    expect(heard).toHaveLength(4);
  });
});

test('a long chain of lets is not inlined into one deep expression', async () => {
  const lets = repeated(100, (index) => `let $v${index + 1} := ${'-('.repeat(50)}$v${index}${')'.repeat(50)} `);
  expect(await agreed(await withDocument(SOURCE), `let $v0 := count(/r/a) ${lets} return $v100`)).toBe('30');
});

test('thousands of conditions do not become thousands of predicates', async () => {
  const all = `${repeated(5000, () => '$i and ')} $i < 3`;
  const text = `for $i in 1 to 4 where ${all} return (1 to 2)[${all}]`;
  expect(await agreed(await withDocument(SOURCE), text)).toBe('1 2 1 2');
});
