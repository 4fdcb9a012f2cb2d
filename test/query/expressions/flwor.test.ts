/** FLWOR clauses, alone and in orders that make one clause restore what another has bound. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../support/seeds.ts';
import { queries } from '../support.ts';

const { query, gives, fails } = queries();

gives([
  ['for $a allowing empty at $p in () return ($p, count($a))', 0, 0],
  ['for $a in (1, 2), $b allowing empty in (2)[. = $a] return count($b)', 0, 1],
  ['for $a in (5, 6, 7) count $c where $c > 1 count $d return $c * 10 + $d', 21, 32],
  ['for $a at $p in (3, 1, 2) order by $a count $c order by $c descending return $p', 1, 3, 2],
  ['for $a in ([2], [], [0e0 div 0]) order by $a empty greatest return string-join($a)', '2', 'NaN', ''],
  ['for $a in ([2], [], [0e0 div 0]) order by $a return string-join($a)', '', 'NaN', '2'],
  ['for $a in (<a>10</a>, <a>9</a>) order by $a return string($a)', '10', '9'],
  ['for $a in (1, 1.0, 1e0, "1", <a>1</a>) group by $k := $a return count($a)', 3, 2],
  ['for $a in (<a>9</a>, <a>10</a>, <a>10</a>) group by $k := $a where $k > 9 return $k + count($a)', 12],
  ['for $a in <a>1</a> group by $a return $a instance of xs:untypedAtomic', true],
  ['for $a in 1 to 4 let $b := $a * 2 group by $k := $a[. > 2] mod 1 return [$k, $b]', [null, [2, 4]], [0, [6, 8]]],
  ['let $x := 1 return for $a in (1, 1) group by $a return count($x)', 1],
  ['for tumbling window $w in 1 to 5 start $s when $s mod 2 = 0 return sum($w)', 5, 9],
  ['for tumbling window $w in 1 to 5 start at $s when true() only end at $e when $e > $s return sum($w)', 3, 7],
  ['for sliding window $w in 1 to 3 start previous $p when $p end next $n when empty($n) return sum($w)', 5, 3],
  ['(for $a in 1 to 3 return function() { $a }) ! .()', 1, 2, 3],
  ['not(for $a in 1 to 2 return <e/>), boolean(for $a in (0, 1)[. = 0] return <e/>)', false, true],
  ['head(for $a in 1 to 999999999999 where $a > 2 return $a)', 3],
]);

fails([
  ['for $a as xs:integer allowing empty in () return 1', 'XPTY0004'],
  ['for $a at $a in 1 return 1', 'XQST0089'],
  ['for $a in (1, "a") order by $a return 1', 'XPTY0004'],
  ['for $a in 1 order by $a collation "none" return 1', 'XQST0076'],
  ['for $a in [1, 2] group by $a return 1', 'XPTY0004'],
  ['let $x := 1 return for $a in 1 group by $x return 1', 'XQST0094'],
  ['for tumbling window $w in 1 start $w when true() return 1', 'XQST0103'],
]);

const lists = fc.array(fc.integer({ min: 0, max: 9 }), { maxLength: 40 });

test('order by is a stable sort, also past the tuples that it picks one by one', async () => {
  const keys = Array.from({ length: 1500 }, (_, index) => (index * 7919) % 13);
  const expected = [...keys.keys()].sort((left, right) => keys[right] - keys[left]);
  const text = 'for $key at $at in $keys stable order by $key descending return $at - 1';
  expect(await query(text, { variables: { keys } })).toEqual(expected);
});

test('windows agree with a plain loop', () =>
  fc.assert(
    fc.asyncProperty(lists, fc.boolean(), fc.boolean(), async (items, slides, onlyEnd) => {
      const expected = [];
      for (let first = 0; first < items.length; first++) {
        if (items[first] >= 5) continue;
        const last = items.findIndex((item, index) => index >= first && item === items[first] + 3);
        if (last !== -1 || !onlyEnd) expected.push(items.slice(first, last === -1 ? undefined : last + 1));
        if (!slides) first = last === -1 ? items.length : last;
      }
      const text = `for ${slides ? 'sliding' : 'tumbling'} window $w in $items
        start $s when $s < 5 ${onlyEnd ? 'only' : ''} end $e when $e = $s + 3 return array { $w }`;
      expect(await query(text, { variables: { items } })).toEqual(expected);
    }),
    runs(60),
  ));
