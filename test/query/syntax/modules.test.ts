import { expect, test } from 'vitest';
import { compile, failure } from './support.ts';

const MODULES = {
  a: `module namespace a = "a"; import module namespace b = "b" at "b";
      declare function a:f() { b:g(), $a:hidden }; declare %private variable $a:hidden := 1;`,
  a2: 'module namespace a = "a"; declare variable $a:hidden := 2;',
  a3: 'module namespace a = "a"; declare function a:f() { 3 };',
  b: 'module namespace b = "b"; import module namespace a = "a"; declare function b:g() { a:f() };',
  broken: 'module namespace a = "a";\ndeclare variable $a:v := $nothing;',
  stray: 'module namespace a = "a"; declare variable $v := 1;',
  context: 'module namespace a = "a"; declare context item := 1;',
  output: 'module namespace a = "a"; declare option Q{http://www.w3.org/2010/xslt-xquery-serialization}indent "no";',
  main: '1',
};

test('modules may import each other, and each is read once', () => {
  const { functions } = compile('import module namespace a = "a" at "a", "a"; a:f()', MODULES);
  expect(functions.map(({ name }) => name.qualified)).toEqual(['a:f', 'b:g']);
});

test('a private name does not clash with a public one of another module', () => {
  expect(failure('import module namespace a = "a" at "a", "a2"; $a:hidden', MODULES)).toBeUndefined();
});

test.each([
  ['XPST0008', '"a"; $a:hidden'],
  ['XPST0017', '"a"; Q{b}g()'],
  ['XQST0034', '"a", "a3"; 1'],
  ['XQST0034', '"a"; declare function a:f() { }; 1'],
  ['XQST0047', '"a"; import module "a" at "a2"; 1'],
  ['XQST0048', '"stray"; 1'],
  ['XQST0049', '"a2"; declare variable $a:hidden := 1; 1'],
  ['XQST0059', '"missing"; 1'],
  ['XQST0059', '"b"; 1'],
  ['XQST0059', '"main"; 1'],
  ['XQST0088', '"a"; import module ""; 1'],
  ['XQST0108', '"output"; 1'],
  ['XQST0113', '"context"; 1'],
])('%s: at %s', (code, rest) => {
  expect(failure(`import module namespace a = "a" at ${rest}`, MODULES)?.code).toBe(code);
});

test('an error in a library names the library', () => {
  const error = failure('import module "a" at "broken"; 1', MODULES);
  expect(error).toMatchObject({ code: 'XPST0008', module: 'broken', line: 2, column: 26 });
});

test('a chain of imports needs no stack, and has a limit', () => {
  const link = (index: number): string => `import module "${index}" at "${index}";`;
  const modules = Object.fromEntries(
    Array.from({ length: 1_001 }, (_, index) => [index, `module namespace m = "${index}"; ${link(index + 1)}`]),
  );
  expect(failure(`${link(0)} 1`, modules)?.code).toBe('LIMIT');
});
