import { DeweyError } from '../../../base/errors.ts';
import type { Program } from '../../../query/core/program.ts';
import { normalize } from '../../../query/normalize/normalize.ts';

/** `modules` holds texts by location. An import that gives no location finds nothing. */
export function compile(text: string, modules: Record<string, string> = {}, variables: string[] = []): Program {
  return normalize(text, {
    namespaces: new Map(),
    variables,
    baseUri: undefined,
    loadModules: (_namespace, locations) =>
      locations
        .filter((location) => Object.hasOwn(modules, location))
        .map((location) => ({ location, text: modules[location] })),
  });
}

/** Anything thrown that is not a `DeweyError` fails the test. */
export function failure(...given: Parameters<typeof compile>): DeweyError | undefined {
  try {
    compile(...given);
    return undefined;
  } catch (error) {
    if (error instanceof DeweyError) return error;
    throw new Error(`The query was: ${given[0].slice(0, 2000)}`, { cause: error });
  }
}

/** Between them, these use every production of the grammar that can be used without a schema. */
export const VALID = [
  'xquery version "3.1" encoding "UTF-8"; declare boundary-space preserve; declare construction strip; 1',
  'declare ordering unordered; declare copy-namespaces no-preserve, inherit; declare revalidation skip; ()',
  'declare base-uri "http://a/"; declare default order empty greatest; declare default element namespace "e"; a',
  'declare decimal-format f NaN = "?" zero-digit = "\u0660"; declare default decimal-format digit = "!"; .5e-1',
  'declare namespace p = "u"; declare option p:o "v"; declare %p:a(1, "b") %private variable $p:v as item()* := 1; $p:v',
  'declare context item as node() external := <a/>; declare variable $v external; (., $v, position(), last())',
  'declare function local:f($a as map(xs:string, array(*)), $b) as empty-sequence() { local:f($a, ?)($b) }; local:f#2',
  'declare updating function local:u($n) { delete nodes $n }; if (1) then local:u(a) else error()',
  'for $a as node() allowing empty at $i in //a, $b in 1 to 3 let $c := $b where $i count $n return -+$n',
  'for $a in a group by $k as xs:string := $a, $a stable order by $k descending empty least, $a return $k',
  'for sliding window $w in a start $s at $i previous $p next $n when $i only end $e when $e is $s return $w',
  'for tumbling window $w as item()+ in a start when true() return some $x in $w, $y in $x satisfies $x << $y',
  'switch (1) case 1 case 2 return "a""b" case 3 return \'&lt;&#x41;\' default return 1.',
  'typeswitch (.) case $e as element(a, xs:untyped?) | attribute(*) return $e default $d return $d',
  'try { 1 idiv 0 } catch err:FOAR0001 | *:a | Q{u}* { $err:code } catch * { }',
  '/a/@b[1][. ne 2]/../ancestor-or-self::*:c//text() | (/) intersect processing-instruction("p") except xs:*',
  '1 cast as xs:string? castable as xs:NMTOKENS treat as xs:boolean instance of function(item()) as item()',
  'a ! (. * 2 mod 3) => string() => (concat#2)("x") || "y" = "z" and 1 or 2',
  'map { "a": [1, (2, 3)], b : array { 4 } }?a?*?(1)[?1]',
  '%simple function ($x) as item() { $x }(``[a`{ 1 }`b`{}`]``)',
  "<a xmlns:p=\"u\" p:b=\"{1}&amp;'{{\" c=''''>t}}<![CDATA[<]]><p:c/> {}<!--c--><?p d?></a >",
  'document { element a { attribute { "b" } { }, namespace p { "u" }, text { 1 }, comment { 2 } } }',
  'processing-instruction p { ordered { unordered { (# Q{u}p c #) { 1 (: a (: b :) :) } } } }',
  'insert node <a/> as first into a, replace value of node a with 1, replace node a with b, rename node a as "b"',
  'copy $a := a, $b := $a modify (insert nodes b after $a/c, ()) return $b',
];
