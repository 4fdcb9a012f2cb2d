import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type XmlFragment, type XmlValue, xml } from '../../xml/fragment.ts';
import { runs } from '../support/seeds.ts';
import { Recorder } from './helpers.ts';

function emitted(fragment: XmlFragment, scope: Record<string, string> = {}): string[] {
  const recorder = new Recorder();
  fragment.emit(new Map(Object.entries(scope)), recorder);
  return recorder.events;
}

describe('fragments', () => {
  test('hold any number of nodes', () => {
    expect(emitted(xml``)).toEqual([]);
    expect(emitted(xml` a<b/><!--c--><?d e?>f`)).toEqual(['" a', '<b', '>', '!c', '?d e', '"f']);
  });

  test('take values of each kind', () => {
    const fragment = xml`<e a=${1n} b="${true}-${null}-${2}" c=${undefined} d=${''}/>${new Date(0)}${null}<![CDATA[${']]>'}]]>`;
    expect(String(fragment)).toBe('<e a="1" b="true--2" d=""/>1970-01-01T00:00:00.000Z]]&gt;');
  });

  test('never let text become markup, or lose a code point', () => {
    const unit = fc.constantFrom(...'<>&"\' \t\r\n]é𝄞', '&amp;', '<a/>', ']]>', '&hole;');
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        const fragment = xml`<e a=${text} b='${text}'>x${text}</e>`;
        const expected = ['<e', `@a=${text}`, `@b=${text}`, `"x${text}`, '>'];
        expect(emitted(fragment)).toEqual(expected);
        expect(emitted(xml.parse(String(fragment)))).toEqual(expected);
      }),
      runs(200),
    );
  });

  test('splice fragments and arrays as they were when made, merging text', () => {
    const items: XmlValue[] = [xml`b<i/>c`, ['d', null, [1]]];
    const fragment = xml`a${items}e`;
    items.length = 0;
    for (const _ of [1, 2]) expect(emitted(fragment)).toEqual(['"ab', '<i', '>', '"cd1e']);
  });

  test('can be built up one piece at a time', () => {
    let list = xml``;
    for (let count = 0; count < 50_000; count++) list = xml`${list}<i/>`;
    expect(emitted(list)).toHaveLength(100_000);
  });

  test('are read in the scope where they are inserted', () => {
    const fragment = xml`<a p:x="1"><b xmlns:q=${'w'}>${xml`<q:c/>`}</b></a>`;
    expect(emitted(fragment, { '': 'u', p: 'v' })).toEqual([
      '<{u}a',
      '@{v}p:x=1',
      '<{u}b q=w',
      '<{w}q:c',
      '>',
      '>',
      '>',
    ]);
    expect(() => emitted(fragment)).toThrow(expect.objectContaining({ code: 'XML_SYNTAX', line: 1 }));
    expect(String(fragment)).toBe('<a p:x="1"><b xmlns:q="w"><q:c/></b></a>');
  });

  test('can be parsed from a whole document', () => {
    const source =
      '<?xml version="1.0"?>\n<!--c-->\n<!DOCTYPE r [<!ENTITY e "<b/>"><!ATTLIST r xmlns CDATA "u">]>\n<r>&e;</r>\n';
    expect(String(xml.parse(source))).toBe('<!--c--><r xmlns="u"><b/></r>');
  });

  test.each([
    () => xml`<a>`,
    () => xml`</a>`,
    () => xml`<a b="1" b=${2}/>`,
    () => xml`<a:b:c/>`,
    () => xml`&nbsp;`,
    () => xml`]]>`,
    () => xml`<a xmlns:p=${''}/>`,
    () => xml.parse('<a/><!DOCTYPE a>'),
    () => xml.parse('\uffff'),
  ])('are checked when made: %s', (make) => {
    expect(make).toThrow(expect.objectContaining({ code: 'XML_SYNTAX' }));
  });

  const cycle: XmlValue[] = [];
  cycle.push(cycle);

  test.each([
    () => xml`<${'a'}/>`,
    () => xml`<a ${'b'}="1"/>`,
    () => xml`<a b=${'x'}y/>`,
    () => xml`<!--${'a'}-->`,
    () => xml`<?p ${'a'}?>`,
    () => xml`&${'amp'};`,
    () => xml`<a b=${xml`c`}/>`,
    () => xml`${'\0'}`,
    () => xml`${'\ud800'}`,
    () => xml`${{} as XmlValue}`,
    () => xml`${new Date(Number.NaN)}`,
    () => xml`${cycle}`,
    () => xml('<a/>' as unknown as TemplateStringsArray),
    () => xml(['<a/>'] as unknown as TemplateStringsArray),
    () => xml.parse(7 as unknown as string),
  ])('refuse misuse: %s', (make) => {
    expect(make).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
  });
});
