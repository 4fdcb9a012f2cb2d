import { describe } from 'vitest';
import { queries } from '../support.ts';

const { gives, fails } = queries();

describe('sequences', () => {
  gives([
    ['subsequence(1 to 5, -0.5, 2.5)', 1, 2],
    ['subsequence(1 to 5, xs:double("-INF"), xs:double("INF"))'],
    ['(0, 2, 9) ! string-join(insert-before(1 to 2, ., ("a", "b")))', 'ab12', '1ab2', '12ab'],
    ['(0, 2, 3) ! (string-join(remove(1 to 2, .)), count(remove(1 to 2, .)))', '12', 2, '1', 1, '12', 2],
    ['count(distinct-values((1, 1.0, 1e0, "1", <a>1</a>, xs:double("NaN"), xs:float("NaN"))))', 3],
    ['index-of((1, "1", 1e0, xs:double("NaN")), 1), index-of(xs:double("NaN"), xs:double("NaN"))', 1, 3],
    ['sort((3, -1, 1, -3), (), abs#1)', -1, 1, 3, -3],
    ['count(sort((xs:QName("a"), xs:QName("a"))))', 2],
    ['for-each-pair(1 to 3, ("a", "b"), concat#2)', '1a', '2b'],
    ['fold-right(1 to 3, "", concat#2), apply(concat#2, [1, 2])', '123', '12'],
  ]);
  fails([
    ['zero-or-one(1 to 2)', 'FORG0003'],
    ['one-or-more(())', 'FORG0004'],
    ['exactly-one(())', 'FORG0005'],
    ['sort((1, "a"))', 'XPTY0004'],
    ['apply(abs#1, [])', 'FOAP0001'],
  ]);
});

describe('a huge range is not read', () => {
  gives([
    ['count(tail(remove(insert-before(1 to 10000000000, 5, 0), 9)))', 9_999_999_999],
    ['subsequence(1 to 10000000000, 9999999998, 2)', 9_999_999_998, 9_999_999_999],
    ['subsequence(remove(insert-before(1 to 10000000000, 5, (0, 0)), 5000000000), 9999999999, 1)', 9_999_999_998],
    ['head(filter(for-each(1 to 10000000000, abs#1), function($x) { $x > 2 }))', 3],
    ['deep-equal(1 to 10000000000, 2 to 10000000001)', false],
  ]);
});

describe('deep-equal', () => {
  gives([
    ['deep-equal(<a x="1" y="2"><!--c--><b/></a>, <a y="2" x="1"><b/><?p?></a>)', true],
    ['deep-equal(<a>x<!--c-->y</a>, <a>xy</a>)', false],
    ['deep-equal(map { 1: [(), 2], "b": 0 }, map { "b": 0e0, 1.0: [(), 2] })', true],
    ['deep-equal([(1, 2), ()], [1, 2])', false],
    [
      'let $deep := fold-left(1 to 20000, 0, function($a, $i) { [map { 1: $a }] }) return deep-equal($deep, $deep)',
      true,
    ],
  ]);
  fails([['deep-equal([abs#1], [abs#1])', 'FOTY0015']]);
});
