import { describe, expect, onTestFinished, test } from 'vitest';
import { queryLimits } from '../../../query/limits.ts';
import { failureOf, withDocument } from '../../support/database.ts';
import { agreed, notesOf, OPTIONS, operatorsOf, repeated } from './support.ts';

const SHOP = `<shop>
  ${repeated(40, (index) => `<person id="p${index}" city="c${index % 4}" age="${20 + index}"/>`)}
  ${repeated(60, (index) => `<order id="o${index}" by="p${(index * 5) % 45}" total="${index}"><line of="i${index % 9}"/></order>`)}
</shop>`;

function withJoinRows(count) {
  const before = queryLimits.joinRows;
  Object.assign(queryLimits, { joinRows: count });
  onTestFinished(() => void Object.assign(queryLimits, { joinRows: before }));
}

describe('a join gets a table however it is put', () => {
  test.each([
    'for $p in //person, $o in //order where $o/@by = $p/@id return $o',
    'for $p in //person return //order[$p/@id eq @by]',
    'for $p in //person let $own := for $o in //order where $o/@by = $p/@id return $o return (count($own), $own)',
    'for $p in //person return for $o in //order return if ($o/@by = $p/@id) then $o else ()',
    'for $p in //person for $o in //order let $by := upper-case($o/@by) where $by = upper-case($p/@id) return ($o, $by)',
    'for $p in //person, $o at $i in //order where $o/@by = $p/@id return $i',
    'for $p in //person return /shop/order[@by = $p/@id][1]',
    '//person[some $o in //order satisfies lower-case($o/@by) = @id]',
    '//person[every $o in //order satisfies not($o/@by = @id)]',
    '//person[upper-case(@id) = //order/upper-case(@by)]',
    '//person ! (let $p := . return //order ! (if (@by = $p/@id) then . else ()))',
    'collection()//person[upper-case(@id) = //order/upper-case(@by)]',
    'for $p in collection()//person return $p/(//order[upper-case(@by) = upper-case($p/@id)])',
    'let $all := //order ! map { "by": string(@by) } for $p in //person return count($all[.("by") = $p/@id])',
    'for $i in 0 to 40 return //order[line[@of = "i" || $i]]',
    'for $p in //person, $o in doc("e.xml")//order where $o/@by = $p/@id return $o',
    'let $copy := <copy>{ /shop }</copy> for $p in $copy//person return $copy//order[@by = $p/@id]',
    'declare function local:of($all, $id as xs:string) { $all[@by = $id] }; let $all := //order return //person ! (local:of($all, @id), $all[1])',
    'for $p in //person, $o in //order where $o/@total * 1 < $p/@age return $o',
    'for $p in //person, $o in //order where $o/@total + 1 >= $p/@age and $o/@total + 1 < $p/@age + 3 return $o',
  ])('%s', async (text) => {
    const db = await withDocument(SHOP);
    await db.put('e.xml', SHOP);
    expect(await notesOf(db, text)).toMatch(/built a table of 60 rows/);
    expect(await agreed(db, text)).not.toBe('');
  });
});

test('count over an inequality does not make the pairs', async () => {
  const db = await withDocument(SHOP);
  const text = 'count(for $a in 1 to 30000, $b in 1 to 30000 where $a < $b return <pair/>)';
  expect(await db.query(text)).toEqual([(30_000 * 29_999) / 2]);
});

describe('a table compares as the operators do', () => {
  const untyped = (...texts) => `(${texts.map((text) => `xs:untypedAtomic("${text}")`)})`;
  const CASELESS = 'declare default collation "http://www.w3.org/2013/collation/UCA?strength=primary";';
  /** Each probe comes several times, so that the table answers it too. */
  const joinOf = (keys, operator, probes, prolog = '') =>
    `${prolog} let $keys := ${keys} for $round in 1 to 2, $probe in ${probes}
     return <r>{ for $i in 1 to count($keys) where $keys[$i] ${operator} $probe return $i }</r>`;

  test.each([
    [untyped('1', '1.0', ' 1', '2', 'NaN', '-0'), `(1, 1e0, "1", ${untyped('1')}, 0, xs:double("NaN"), xs:float(2))`],
    [
      '(1, 1.0, 1e0, xs:float(0.1), 0.1, 0.1e0, xs:double("NaN"), 9007199254740993)',
      `(1, 0.1, 0.1e0, xs:float(0.1), 9007199254740992, 9007199254740992e0, ${untyped('0.1')})`,
    ],
    [
      '(xs:date("2024-01-02"), xs:date("2024-01-02Z"), xs:date("2024-01-02+01:00"))',
      `(xs:date("2024-01-02Z"), ${untyped('2024-01-02')})`,
    ],
    [untyped('true', '1', 'false'), '(true(), false())'],
    [
      '("a", xs:anyURI("a"), xs:token("b"), "\u{10000}", "\uffee")',
      `("a", xs:anyURI("b"), "\ufff0", ${untyped(' a')})`,
    ],
    ['([1, 2], [], [2, 3, 2])', '([2], [1, 3], [])'],
    ['("a", "A", "á", "b")', '("A", "b")', CASELESS],
  ])('%s with %s', async (keys, probes, prolog) => {
    const db = await withDocument(SHOP);
    for (const operator of ['=', '<', '>=']) await agreed(db, joinOf(keys, operator, probes, prolog), { timezone: 60 });
    expect(await notesOf(db, joinOf(keys, '=', probes, prolog))).toMatch(/built a table/);
  });

  test.each([
    [untyped('1', 'x'), '=', '("a", "b", 1)', 'FORG0001'],
    [untyped('1', '2'), 'eq', '("a", "b", 1)', 'XPTY0004'],
    ['(1, 2)', 'eq', '([1], [2], [1, 2])', 'XPTY0004'],
    ['(xs:QName("a"), xs:QName("b"))', '<', '([], [], xs:QName("a"))', 'XPTY0004'],
  ])('%s %s %s raises %s', async (keys, operator, probes, code) => {
    const db = await withDocument(SHOP);
    expect(await failureOf(db.query(joinOf(keys, operator, probes)))).toMatchObject({ code });
  });
});

describe('the value index', () => {
  const ACCOUNTS = `<bank>${repeated(500, (index) => `<account id="a${index}" owner="p${index % 250}"><sum>0</sum></account>`)}
    ${repeated(250, (index) => `<person id="p${index}"/>`)}</bank>`;

  test.each([
    'for $a in //account where $a/@id = $id return replace value of node $a/sum with 1',
    'for $a in //account let $own := $a/@id where $own eq $id return ($own, $a)',
    'for $a in //account, $s in $a/sum where $a/@id = $id return $s',
    'let $all := //account return ($all[@id = $id], $all[@id = "a9"])',
    'declare variable $all := //account; for $a in $all where $a/@id = $id return $a',
    'let $all := collection() return ($all//account[@id = $id], $all//person[@id = "p1"])',
    'for $p in //person, $a in //account where $a/@owner = $p/@id and $a/@id = $id return $p',
    '//person[@id = //account[@id = $id]/@owner]',
    'for $a in //account, $each in ($id, "a9") where $a/@id = $each return $a',
    'for $each in ($id, "a9"), $p in //person, $a in //account where $a/@id = $each and $p/@id = $a/@owner return $p',
  ])('answers %s, and a transaction locks only what it finds', async (text) => {
    const db = await withDocument(ACCOUNTS);
    const options = { ...OPTIONS, variables: { id: 'a7' } };
    const operators = await operatorsOf(db, text, { ...options, analyze: true });
    expect(Math.max(...operators.map(({ actual }) => actual.calls))).toBeLessThan(10);
    await db.transaction(async (tx) => {
      await (text.includes('replace') ? tx.update(text, options) : tx.query(text, options));
      const others = `replace value of node //account[@id = "a8"]/@owner with "p9", delete node //person[@id = "p8"],
        insert node <account id="new"/> into /bank`;
      await db.update(others, { ...OPTIONS, lockTimeoutMs: 50, retries: 0 });
    });
  });

  test('is probed for a few rows, and in a transaction for many too', async () => {
    const db = await withDocument(ACCOUNTS);
    const text = 'for $i in 1 to $count return count(//account[@owner = "p" || $i])';
    expect(await notesOf(db, text, { variables: { count: 30 } })).not.toMatch(/built a table/);
    expect(await notesOf(db, text, { variables: { count: 1000 } })).toMatch(/built a table/);
    expect(await db.transaction((tx) => notesOf(tx, text, { variables: { count: 1000 } }))).not.toMatch(
      /built a table/,
    );
  });
});

describe('the order of a join', () => {
  const TOWN = `<town>
    ${repeated(300, (index) => `<person id="p${index}" rank="${index}"/>`)}
    ${repeated(600, (index) => `<order by="p${(index * 7) % 300}" of="i${(index * 11) % 200}"/>`)}
    ${repeated(200, (index) => `<item id="i${index}" rank="${index}"/>`)}
  </town>`;
  const JOIN = `for $o in //order, $p in //person, $i in //item
    where $o/@by = $p/@id and $o/@of = $i/@id and $p/@rank + 0 < $people and $i/@rank + 0 < $items
    return $p/@id || $i/@id`;
  const rowsOf = (people, items) =>
    Array.from({ length: 600 }, (_, index) => [(index * 7) % 300, (index * 11) % 200])
      .filter(([person, item]) => person < people && item < items)
      .map(([person, item]) => `p${person}i${item}`);

  test.each([
    [10, 200, /order: \$p.*\$o.*\$i/],
    [300, 10, /order: \$i.*\$o.*\$p/],
  ])('follows the variables (%i, %i), and its tuples come as written', async (people, items, order) => {
    const db = await withDocument(TOWN);
    const variables = { people, items };
    expect(await notesOf(db, JOIN, { variables })).toMatch(order);
    expect(await db.query(JOIN, { ...OPTIONS, variables })).toEqual(rowsOf(people, items));
  });

  test('follows a correlation that no count shows', async () => {
    const facts = repeated(
      400,
      (index) => `<f kind="${index % 2}" b="${index % 2 ? 'one' : 'none'}" c="${index % 2 ? 'none' : 'one'}"/>`,
    );
    const db = await withDocument(
      `<r>${facts}${repeated(2000, (index) => `<b id="${index < 5 ? 'one' : index}"/><c id="${index < 5 ? 'one' : index}"/>`)}</r>`,
    );
    const text =
      'count(for $b in //b, $c in //c, $f in //f where $f/@b = $b/@id and $f/@c = $c/@id and $f/@kind = $kind return $b/@id)';
    expect(await notesOf(db, text, { variables: { kind: '0' } })).toMatch(/order: \$f.*\$b.*\$c/);
    expect(await notesOf(db, text, { variables: { kind: '1' } })).toMatch(/order: \$f.*\$c.*\$b/);
  });

  test('is restored for items that have no order of their own', async () => {
    const db = await withDocument(TOWN);
    const text = 'for $o in reverse(//order), $id in ("p7", "p0", "p7") where $o/@by = $id return $id || $o/@of';
    expect(await notesOf(db, text)).toMatch(/order: \$id.*\$o/);
    await agreed(db, text);
  });

  test('joins nested lists without pairing their parents', async () => {
    const lists = (name) => repeated(300, (index) => `<${name}><k v="${index}"/></${name}>`);
    const db = await withDocument(`<r>${lists('a')}${lists('b')}</r>`);
    const text = 'for $a in //a, $x in $a/k, $b in //b, $y in $b/k where $x/@v = $y/@v return string($y/@v)';
    const operators = await operatorsOf(db, text, { analyze: true });
    expect(operators[0].actual.rows).toBe(300);
    expect(Math.max(...operators.map(({ actual }) => actual.calls))).toBeLessThan(3000);
  });

  test('goes on as written after an error that only its own order met', async () => {
    const db = await withDocument(SHOP);
    const text = 'for $i in (1, 2, 0, 3), $j in 1 to $i where 6 idiv $i > 1 return $i * 10 + $j';
    expect(await agreed(db, text)).toBe('11 21 22 31 32 33');
    expect(await notesOf(db, text)).toMatch(/it ran as it was written/);
  });

  test('is the written one past the limit on rows, where tables and invariants are given up too', async () => {
    withJoinRows(15);
    const db = await withDocument(TOWN);
    const text =
      'for $o in /town/order, $id in (1 to 10) ! ("p" || .) where lower-case($o/@by) = $id return string($o/@of)';
    expect(await notesOf(db, text)).toMatch(/too many tuples[\s\S]*no table: too many rows/);
    await agreed(db, text);
    await agreed(db, 'for $i in 1 to 3 return (for $p in //person, $q in (1 to 20)[. > 2] return $i * $q)[50 * $i]');
  });
});
