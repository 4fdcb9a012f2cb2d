/**
 * A four-way join of XMark, in all 24 orders of its `for` clauses and all 24 of its `where` clauses: 576 queries. It is
 * asked twice, with variables that make first one end and then the other the place to start.
 *
 * Each query's time is the least of its rounds, which are interleaved, since the slowest of 576 medians would measure the
 * machine's noise. For the same reason, further rounds go to those that are then the slowest and the fastest alike.
 * Every order must give the same rows as the join worked out from the file's text.
 */
import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { open } from 'deweydb';
import type { Benchmark } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { count, duration, size } from '../harness/format.ts';
import { timeMs } from '../harness/meters.ts';
import { costRow } from '../harness/targets.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const SPREAD_MAX = 2;
const EXTREMES = 24;
const ROUNDS_OF_EXTREMES = 12;

const LOOPS = [
  'for $buyer in /site/people/person',
  'for $sale in /site/closed_auctions/closed_auction',
  'for $item in /site/regions/*/item',
  'for $category in /site/categories/category',
];
const CONDITIONS = [
  'where $sale/buyer/@person = $buyer/@id',
  'where $sale/itemref/@item = $item/@id',
  'where $item/incategory/@category = $category/@id',
  'where $buyer/profile/@income >= $income and $item/quantity >= $quantity',
];
const RESULT = 'return $buyer/@id || " " || $item/@id || " " || $category/@id';

type Variables = { readonly income: number; readonly quantity: number };

const CASES: Readonly<Record<string, Variables>> = {
  'few buyers': { income: 90_000, quantity: 1 },
  'few items': { income: 0, quantity: 2 },
};

function permutations<Member>(members: readonly Member[]): Member[][] {
  if (members.length === 0) return [[]];
  return members.flatMap((first, index) => permutations(members.toSpliced(index, 1)).map((rest) => [first, ...rest]));
}

function expectedRows(text: string, { income, quantity }: Variables): string[] {
  const all = (within: string, pattern: RegExp): string[] => Array.from(within.matchAll(pattern), (match) => match[1]);
  const elements = (name: string): string[] => all(text, new RegExp(`(<${name}[ >][^]*?</${name}>)`, 'g'));
  const byId = (name: string): Map<string, string> =>
    new Map(elements(name).map((each) => [all(each, / id="(\w+)"/g)[0], each]));
  const [people, items, categories] = ['person', 'item', 'category'].map(byId);
  return elements('closed_auction').flatMap((sale) => {
    const [buyer, item] = [/<buyer person="(\w+)"/g, /<itemref item="(\w+)"/g].map((pattern) => all(sale, pattern)[0]);
    const isRich = all(people.get(buyer) ?? '', / income="([^"]+)"/g).some((each) => Number(each) >= income);
    const isPlenty = all(items.get(item) ?? '', /<quantity>(\d+)/g).some((each) => Number(each) >= quantity);
    const own = new Set(isRich && isPlenty ? all(items.get(item) ?? '', /<incategory category="(\w+)"/g) : []);
    return [...own].filter((id) => categories.has(id)).map((category) => `${buyer} ${item} ${category}`);
  });
}

interface Spread {
  readonly rows: number;
  readonly fastestMs: number;
  readonly slowestMs: number;
}

export async function timeOrders(run: {
  folder: string;
  file: string;
  variables: Variables;
  rounds: number;
}): Promise<Spread> {
  const expected = expectedRows(readFileSync(run.file, 'latin1'), run.variables).sort();
  const texts = permutations(LOOPS).flatMap((loops) =>
    permutations(CONDITIONS).map((conditions) => [...loops, ...conditions, RESULT].join('\n')),
  );
  const database = await open(run.folder, { create: false });
  const least = texts.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < run.rounds + ROUNDS_OF_EXTREMES; round++) {
    const ranked = [...texts.keys()].sort((left, right) => least[left] - least[right]);
    for (const index of round < run.rounds ? texts.keys() : ranked.toSpliced(EXTREMES, texts.length - 2 * EXTREMES)) {
      const text = texts[index];
      let rows: string[] = [];
      const elapsedMs = await timeMs(async () => {
        rows = await database.read((snapshot) =>
          snapshot.query<string>(text, { document: NAME, variables: run.variables }),
        );
      });
      assert.deepEqual(rows.sort(), expected);
      least[index] = Math.min(least[index], elapsedMs);
    }
  }
  await database.close();
  return { rows: expected.length, fastestMs: Math.min(...least), slowestMs: Math.max(...least) };
}

export const joinOrders: Benchmark = {
  name: 'join-orders',
  summary: 'A four-way join of XMark in all 576 orders of its for and where clauses',
  async run(context) {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, context.size(10, 1))];
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const rows = [];
    for (const [title, variables] of Object.entries(CASES)) {
      const spread = await context.measure(import.meta.url, timeOrders, {
        folder,
        file,
        variables,
        rounds: context.size(4, 2),
      });
      const work = `A four-way join in ${size(statSync(file).size)}, ${title} (${count(spread.rows)} rows): the slowest order`;
      rows.push(
        costRow(work, duration, spread.slowestMs, {
          name: 'the fastest',
          cost: spread.fastestMs,
          ratioMax: SPREAD_MAX,
        }),
      );
    }
    return rows;
  },
};
