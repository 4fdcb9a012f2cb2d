import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { michiganDocument, nestCount, wordBuckets } from '../../bench/inputs/michigan.ts';
import { repeatLists } from '../../bench/inputs/xmark.ts';
import { findSuite } from '../support/suites.ts';

function tally<Key>(keys: Iterable<Key>): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

const captured = (text: string, pattern: RegExp): string[] => Array.from(text.matchAll(pattern), (match) => match[1]);

describe('the Michigan generator', () => {
  const generate = (fanout: number, seed: number): string => [...michiganDocument(fanout, seed)].join('');
  const text = generate(4, 1);
  const numbers = (name: string): number[] => captured(text, new RegExp(` ${name}="(\\d+)"`, 'g')).map(Number);
  const total = 66_655;

  it('has the number of nodes that the benchmark gives for each scale and level', () => {
    expect([4, 13, 39].map(nestCount)).toEqual([total, 727_615, 7_179_775]);
    expect([...tally(numbers('aLevel')).values()]).toEqual([
      1, 2, 4, 8, 16, 64, 256, 1024, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
    ]);
  });

  it('numbers nodes breadth first, and again at random', () => {
    const [keys, levels, secondKeys] = ['aUnique1', 'aLevel', 'aUnique2'].map(numbers);
    const breadthFirst = [...keys.keys()].sort((left, right) => levels[left] - levels[right]);
    expect(breadthFirst.every((node, index) => keys[node] === index + 1)).toBe(true);
    expect(new Set(secondKeys).size).toBe(total);
    expect(numbers('aSixteen').every((value, node) => value === (keys[node] + secondKeys[node]) % 16)).toBe(true);
  });

  it('gives one node in 64 a reference to the eleventh before it', () => {
    const [keys, remainders] = ['aUnique1', 'aSixtyFour'].map(numbers);
    const targets = keys.filter((_, node) => remainders[node] === 0).map((key) => Math.max(1, key - 11));
    expect(targets).toHaveLength(Math.floor(total / 64));
    expect(numbers('aRef').sort()).toEqual(targets.sort());
  });

  it('draws words with the selectivities that the queries rely on', () => {
    const buckets = wordBuckets();
    expect(new Set(buckets.flat()).size).toBe(2 ** 16 - 1);
    expect(buckets[13][1528]).toBe('15twentynineB14');
    const firstWords = tally(captured(text, /aString="Sing a song of (\w+)"/g));
    expect((16 * Number(firstWords.get('oneB1'))) / total).toBeCloseTo(1, 1);
    expect((128 * Number(firstWords.get('oneB4'))) / total).toBeCloseTo(1, 0.5);
  });

  it('depends on its seed alone', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => generate(1, seed));
    expect([first === again, first === other]).toEqual([true, false]);
  });
});

const auction = findSuite('xmark/auction.xml');

describe.skipIf(auction === undefined)('the XMark scaler', () => {
  it('keeps ids unique and as often referred to, and spreads references over the copies', () => {
    const source = readFileSync(String(auction), 'utf8');
    const scaled = [...repeatLists(source, 3)].join('');
    const ids = (text: string): string[] => captured(text, / id="(\w+)"/g);
    const scaledIds = new Set(ids(scaled));
    expect(scaledIds.size).toBe(3 * ids(source).length);

    const references = (text: string): Map<string, number> =>
      tally(captured(text, / (?:person|item|category|open_auction|from|to)="(\w+)"/g));
    expect([...references(scaled).keys()].filter((id) => !scaledIds.has(id))).toEqual([]);
    const degrees = [...references(source).values()];
    expect([...references(scaled).values()].sort()).toEqual([...degrees, ...degrees, ...degrees].sort());

    const people = captured(source, /<person id="(\w+)"/g).length;
    const buyers = captured(scaled, /<buyer person="person(\d+)"/g);
    const ofFirstCopy = buyers.slice(0, buyers.length / 3);
    const copies = tally(ofFirstCopy.map((number) => Math.floor(Number(number) / people)));
    for (const copy of [0, 1, 2]) expect(copies.get(copy)).toBeGreaterThan(ofFirstCopy.length / 4);
  });
});
