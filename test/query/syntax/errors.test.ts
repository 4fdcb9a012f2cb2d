import { describe, expect, test } from 'vitest';
import { failure, VALID } from './support.ts';

describe('accepted', () => {
  test.each([
    ...VALID,
    'for $for in for return return',
    'if (if) then then else else',
    'div div div',
    'element element { element }',
    'declare, import, xquery, module, insert, copy, validate, map, try',
    '4 treat as item() + - 5',
    'let $m := map { } return map { $m?a:true() }',
    '<a>{1}it\'s (: no comment "</a>',
    '<a b="{p:c}" xmlns:p="u"/>',
    '/ = /',
    'declare variable $a := $b; declare variable $b := 1; $a',
    'delete node a, for $a in a return ()',
  ])('%s', (text) => {
    expect(failure(text)).toBeUndefined();
  });
});

describe('a static error has its code, and the place that ^ marks', () => {
  test.each([
    ['XPST0003', '^'],
    ['XPST0003', '1 +^'],
    ['XPST0003', '10^div 3'],
    ['XPST0003', '1 = 2 ^= 3'],
    ['XPST0003', '/ * ^5'],
    ['XPST0003', '1 ^(: (: :)'],
    ['XPST0003', '"a ^& b"'],
    ['XPST0003', '1 + ^if (1) then 2 else 3'],
    ['XPST0003', '^namespace::a'],
    ['XPST0003', '<a>^}</a>'],
    ['XPST0003', '<a b="1"^c="2"/>'],
    ['XPST0003', '<a>^<b>'],
    ['XPST0003', '<!-- a ^-- b -->'],
    ['XPST0003', '"^\u0000"'],
    ['XPST0003', 'declare variable $a := 1; ^declare namespace p = "u"; 1'],
    ['XPST0003', '^module namespace m = "m";'],
    ['XPST0008', '(let $a := 1 return $a), ^$a'],
    ['XPST0008', 'declare variable $a := ^$a; 1'],
    ['XPST0008', 'element(a, ^xs:nothing)'],
    ['XPST0008', 'schema-element(^a)'],
    ['XPST0017', '^concat(1)'],
    ['XPST0017', '^xs:NOTATION#1'],
    ['XPST0051', '1 instance of ^xs:NMTOKENS'],
    ['XPST0080', '1 cast as ^xs:anyAtomicType'],
    ['XPST0081', '<a xmlns:p="u"/>/^p:b'],
    ['XPST0081', 'declare namespace xs = ""; ^xs:int(1)'],
    ['XPTY0004', 'processing-instruction(^"a b")'],
    ['XQST0009', '^import schema "u"; 1'],
    ['XQST0022', '<a ^xmlns="{1}"/>'],
    ['XQST0031', '^xquery version "4.0"; 1'],
    ['XQST0032', 'declare base-uri "a"; ^declare base-uri "a"; 1'],
    ['XQST0033', 'declare namespace p = "u"; ^declare namespace p = "u"; 1'],
    ['XQST0034', 'declare function local:f() { }; declare function ^local:f() { }; 1'],
    ['XQST0038', '^declare default collation "u"; 1'],
    ['XQST0039', 'function ($a, ^$Q{}a) { }'],
    ['XQST0040', '<a xmlns:p="u" xmlns:q="u" p:b="" ^q:b=""/>'],
    ['XQST0045', 'declare function ^f() { }; 1'],
    ['XQST0045', 'declare %^a variable $a := 1; 1'],
    ['XQST0049', 'declare variable $a := 1; declare variable ^$a := 1; 1'],
    ['XQST0052', '1 cast as ^xs:untyped'],
    ['XQST0060', 'declare function ^Q{}f() { }; 1'],
    ['XQST0070', '<a ^xmlns:xml="u"/>'],
    ['XQST0071', '<a xmlns="u" ^xmlns="u"/>'],
    ['XQST0075', '^validate lax { 1 }'],
    ['XQST0076', 'for $a in 1 order by $a collation ^"u" return 1'],
    ['XQST0079', '^(# local:p #) { }'],
    ['XQST0085', '<a ^xmlns:p=""/>'],
    ['XQST0087', '^xquery encoding "8"; 1'],
    ['XQST0089', 'for $a at ^$a in 1 return 1'],
    ['XQST0090', '"^&#0;"'],
    ['XQST0094', 'let $a := 1 return for $b in 1 group by ^$a return 1'],
    ['XQST0097', 'declare default decimal-format ^zero-digit = "1"; 1'],
    ['XQST0098', '^declare default decimal-format percent = "5"; 1'],
    ['XQST0099', 'declare context item := 1; ^declare context item := 1; 1'],
    ['XQST0103', 'for tumbling window $w in 1 start ^$w when 1 return 1'],
    ['XQST0106', 'declare %public %^private function local:f() { }; 1'],
    ['XQST0111', 'declare decimal-format a; ^declare decimal-format a; 1'],
    ['XQST0114', 'declare decimal-format a NaN = "" ^NaN = ""; 1'],
    ['XQST0116', 'declare %public %^public variable $a := 1; 1'],
    ['XQST0118', '<a></^b>'],
    ['XQST0125', '%^public function () { }'],
    ['XQST0134', 'a/^namespace-node()'],
    ['XUST0001', 'count(^delete node a)'],
    ['XUST0001', 'delete node a, ^1'],
    ['XUST0001', 'if (1) then ^1 else delete node a'],
    ['XUST0001', 'declare function local:f() { ^delete node a }; 1'],
    ['XUST0002', 'copy $a := a modify ^1 return $a'],
    ['XUST0026', '^declare revalidation lax; 1'],
    ['XUST0028', '^declare updating function local:f() as item() { () }; 1'],
    ['XUST0032', 'declare %^updating variable $a := 1; 1'],
    ['XUST0033', 'declare %updating %^simple function local:f() { }; 1'],
  ])('%s: %s', (code, marked) => {
    expect(failure(marked.replace('^', ''))).toMatchObject({ code, line: 1, column: marked.indexOf('^') + 1 });
  });
});

test('every kind of line end counts once, and columns count code points', () => {
  expect(failure('"😀",\r\n1,\r2,\n"😀😀", $a')).toMatchObject({ line: 4, column: 7 });
});

test.each([
  ['for $a in 1 retrun $a', 'Expected "return" or another clause, but found "retrun".'],
  ['count(1 2)', 'Expected "," or ")", but found "2".'],
  ['(1', 'but found the end of the query.'],
  ['string-lenght("a")', 'Did you mean string-length?'],
  ['substring("a")', 'substring takes 2 or 3 arguments, not 1.'],
  ['let $total := 1 return $totl', 'Did you mean $total?'],
  ['1 cast as integer', 'Did you mean xs:integer?'],
])('the message for %s helps', (text, message) => {
  expect(failure(text)?.message).toContain(message);
});

test("the caller's variables are in scope, declared or not", () => {
  expect(
    failure('declare variable $a external; $a, $b, $local:c, $Q{u}d', {}, ['a', 'b', 'local:c', 'Q{u}d']),
  ).toBeUndefined();
  expect(failure('1', {}, ['$a'])?.code).toBe('INVALID_ARGUMENT');
});
