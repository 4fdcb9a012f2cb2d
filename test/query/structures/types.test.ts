import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/database.ts';
import { queries } from '../support.ts';

const { query, gives, fails } = queries();

describe('matching', () => {
  gives([
    ['map { 1: "a" } instance of map(xs:decimal, xs:string)', true],
    ['map { 1: "a" } instance of map(xs:string, xs:string)', false],
    ['map { 1: "a" } instance of function(xs:string) as xs:string?', true],
    ['map { 1: "a" } instance of function(xs:integer) as xs:string', false],
    ['[1, 2] instance of function(xs:int) as xs:decimal', true],
    ['[1, ()] instance of array(xs:integer)', false],
    [
      'let $a := [1] return ($a, array:append($a, "x"), array:put($a, 1, 2)) ! (. instance of array(xs:integer))',
      true,
      false,
      true,
    ],
    [
      'let $m := map { 1: 1 } return ($m instance of map(xs:integer, item()), map:put($m, "x", 1) instance of map(xs:integer, item()))',
      true,
      false,
    ],
  ]);
});

describe('subtypes', () => {
  test.each([
    ['xs:integer', 'xs:numeric?', true],
    ['xs:integer*', 'xs:integer+', false],
    ['empty-sequence()', 'node()?', true],
    ['xs:error', 'node()', true],
    ['element(a)', 'element()', true],
    ['element()', 'element(a)', false],
    ['attribute(a, xs:int)', 'attribute(*, xs:decimal)', true],
    ['document-node(element(a))', 'document-node(element(b))', false],
    ['map(xs:string, xs:int)', 'function(xs:date) as xs:int?', true],
    ['map(xs:string, xs:int)', 'function(xs:string) as xs:int', false],
    ['array(xs:int)', 'function(*)', true],
    ['function(item()) as xs:int', 'function(node()) as item()', true],
    ['function(node()) as xs:int', 'function(item()) as item()', false],
  ])('%s within %s: %s', async (a, b, expected) => {
    expect(await query(`function() as ${a} { error() } instance of function() as ${b}`)).toEqual([expected]);
  });
});

describe('conversion', () => {
  gives([
    ['function($x as xs:integer*) { $x }((<a>1</a>, [2, [3]]))', 1, 2, 3],
    ['function($x as xs:numeric) { $x instance of xs:double }(<a>1</a>)', true],
    ['function($x as xs:float) { $x instance of xs:float }(1.5)', true],
    ['function($x as xs:string) { $x instance of xs:string }(xs:anyURI("a"))', true],
    ['function($f as function(xs:double) as item()) { $f(1) }(function($x) { $x instance of xs:double })', true],
    ['function($f as function(xs:int) as item()) { string(function-name($f)) }(abs#1)', 'fn:abs'],
    ['fold-left(1 to 50000, abs#1, function($f as function(xs:double) as item(), $i) { $f })(-1)', 1],
    [
      '(0.0, xs:double("NaN"), xs:byte(0), xs:anyURI(""), <a/>, "0") ! boolean(.)',
      false,
      false,
      false,
      false,
      true,
      true,
    ],
  ]);
  fails([
    ['function($x as xs:float) { $x }(1e0)', 'XPTY0004'],
    ['function($x as xs:QName) { $x }(<a>b</a>)', 'XPTY0117'],
    ['function($x as xs:integer) { $x }(<a>b</a>)', 'FORG0001'],
    ['filter(1, function($x) { 1 })', 'XPTY0004'],
    ['filter((), true#0)', 'XPTY0004'],
    ['data([map {}])', 'FOTY0013'],
    ['boolean([])', 'FORG0006'],
    ['boolean((1, <a/>))', 'FORG0006'],
  ]);

  test('a mismatch names the place, the type and the value', async () => {
    const { message } = await failureOf(query('array:get([1], "one")'));
    expect(message).toContain('The second argument of array:get must be xs:integer, but it is the xs:string "one".');
  });
});
