import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { limits } from '../../base/limits.ts';
import { parseXml } from '../../xml/parse.ts';
import type { XmlSource } from '../../xml/source.ts';
import { eventsOf, faultOf, NO_SINK, repeating } from './helpers.ts';

function numbered(count: number, item: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => item(index)).join('');
}

function laughs(leaf: string, root: string): string {
  const levels = numbered(11, (level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
  return `<!DOCTYPE r [<!ENTITY e0 "${leaf}">${levels}]>${root}`;
}

const nested = (depth: number): string => '<a>'.repeat(depth) + '</a>'.repeat(depth);
const attributes = (count: number): string => `<a${numbered(count, (index) => ` a${index}=""`)}/>`;
const parameterLevels = numbered(11, (level) => `<!ENTITY % e${level + 1} "${`&#37;e${level};`.repeat(10)}">`);
const chain = (leaf: string): string => numbered(5000, (index) => `<!ENTITY e${index} "${leaf}&e${index + 1};">`);

describe('limits', () => {
  test.each<[string, () => XmlSource, RegExp]>([
    ['one level too many', () => nested(limits.depth + 1), /depth/],
    ['endless nesting', () => repeating('', '<a>'), /depth/],
    ['one attribute too many', () => attributes(limits.attributesPerElement + 1), /attributes/],
    ['a name one too long', () => `<${'a'.repeat(limits.xmlNameLength + 1)}/>`, /name/],
    ['an endless element name', () => repeating('<', 'a'), /name/],
    ['an endless attribute name', () => repeating('<a ', 'a'), /name/],
    ['an endless reference', () => repeating('<a>&#', '0'), /name/],
    ['an endless target', () => repeating('<?', 'a'), /name/],
    ['an endless declaration', () => repeating('<?xml version="', '1'), /name/],
    ['an endless tag', () => repeating('<a', ' '), /white space/],
    ['an endless comment', () => repeating('<a><!--', 'a'), /comment/],
    ['an endless instruction', () => repeating('<?a ', 'a'), /instruction/],
    ['an endless prolog', () => repeating('', '<!---->'), /before the root/],
    ['an endless DTD', () => repeating('<!DOCTYPE a [', ' '), /DTD/],
    ['an entity bomb', () => laughs('lol', '<r>&e11;</r>'), /expansion/],
    ['an entity bomb in an attribute', () => laughs('lol', '<r a="&e11;"/>'), /expansion/],
    ['a bomb of empty entities', () => laughs('', '<r>&e11;</r>'), /expansion/],
    ['a bomb of elements', () => laughs('<a/>', '<r>&e11;</r>'), /expansion/],
    ['a bomb of parameter entities', () => `<!DOCTYPE r [<!ENTITY % e0 "">${parameterLevels}%e11;]><r/>`, /expansion/],
    [
      'a quadratic bomb',
      () => `<!DOCTYPE r [<!ENTITY e "${'x'.repeat(5e4)}">]><r>${'&e;'.repeat(5e4)}</r>`,
      /expansion/,
    ],
    [
      'a bomb of defaults',
      () => `<!DOCTYPE r [<!ATTLIST a b CDATA "${'x'.repeat(5e4)}">]><r>${'<a/>'.repeat(5e4)}`,
      /defaults/,
    ],
    ['a long chain of entities', () => `<!DOCTYPE r [${chain('')}]><r>&e0;</r>`, /nested entities/],
    ['a long chain with markup', () => `<!DOCTYPE r [${chain('<a/>')}]><r>&e0;</r>`, /nested entities/],
    ['a gzip bomb', () => [gzipSync('<r>'), ...Array(500).fill(gzipSync(Buffer.alloc(4e6, 'a')))], /gzip/],
  ])('stops %s', async (_, source, message) => {
    expect(await faultOf(source())).toMatchObject({ code: 'LIMIT', message: expect.stringMatching(message) });
  });

  test('allows what is at a limit', async () => {
    expect(await eventsOf(nested(limits.depth))).toHaveLength(2 * limits.depth);
    expect(await eventsOf(attributes(limits.attributesPerElement))).toHaveLength(limits.attributesPerElement + 2);
    expect(await eventsOf(`<${'a'.repeat(limits.xmlNameLength)}/>`)).toHaveLength(2);
    expect(await eventsOf(`<!DOCTYPE a [<!ELEMENT a ${'('.repeat(1e5)}a${')'.repeat(1e5)}>]><a/>`)).toHaveLength(2);
  });

  test('allows a gzip of identical rows', async () => {
    const rows = gzipSync(Buffer.alloc(4e6, '<row>the same text, over and over</row>\n'));
    await parseXml([gzipSync('<r>'), ...Array(10).fill(rows), gzipSync('</r>')], NO_SINK);
  });

  test('pauses, and can be aborted, within the expansion of one reference', async () => {
    const controller = new AbortController();
    setImmediate(() => controller.abort());
    expect((await faultOf(laughs('<a/>', '<r>&e5;</r>'), { signal: controller.signal })).code).toBe('ABORTED');
  });

  test('reads huge values and endless new names in a small heap', async () => {
    const script = fileURLToPath(new URL('small-heap.ts', import.meta.url));
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--max-old-space-size=64',
      '--import',
      'tsx',
      script,
    ]);
    expect(JSON.parse(stdout)).toEqual({ longestValue: limits.valueBytes, endlessText: 'LIMIT', elements: 2002 });
  });
});
