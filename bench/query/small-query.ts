/**
 * One child step from a node in a variable, as a query whose plan is cached, against a loop over the same children
 * through the snapshot DOM. Both go through all of XMark's people in one snapshot and must find the same nodes. The
 * rounds alternate, and the medians of their later half are compared.
 */
import assert from 'node:assert/strict';
import { open, type Snapshot, type SnapshotElement } from 'deweydb';
import { type Benchmark, verdict } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { figure, MEGABYTE, times } from '../harness/format.ts';
import { median } from '../harness/meters.ts';
import { scaledXmark } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const CHILD = 'emailaddress';
const QUERY = `$person/${CHILD}`;
const RATIO_MAX = 5;

function walkChildren(person: SnapshotElement): unknown[] {
  const found: unknown[] = [];
  for (let child = person.firstElementChild; child !== null; child = child.nextElementSibling) {
    if (child.nodeName === CHILD) found.push(child);
  }
  return found;
}

function compare(snapshot: Snapshot, rounds: number): number[] {
  const people = snapshot.query('/site/people/person', { document: NAME }) as SnapshotElement[];
  const ways = [(person: SnapshotElement) => snapshot.query(QUERY, { variables: { person } }), walkChildren];
  const microseconds: number[][] = [[], []];
  for (let round = 0; round < rounds; round++) {
    for (const [index, way] of ways.entries()) {
      let found = 0;
      const startedAt = performance.now();
      for (const person of people) found += way(person).length;
      microseconds[index].push((1000 * (performance.now() - startedAt)) / people.length);
      assert.equal(found, people.length);
    }
  }
  for (const person of people) assert.equal(ways[0](person)[0], ways[1](person)[0]);
  return microseconds.map((each) => median(each.slice(rounds / 2)));
}

export async function timeChildStep(run: { folder: string; rounds: number }): Promise<number[]> {
  const database = await open(run.folder, { create: false });
  const medians = await database.read((snapshot) => compare(snapshot, run.rounds));
  await database.close();
  return medians;
}

export const smallQuery: Benchmark = {
  name: 'small-query',
  summary: 'A cached query of one child step, against the same walk through the snapshot DOM',
  async run(context) {
    const [folder, file] = [context.freshPath(), scaledXmark(context.options, 3 * MEGABYTE)];
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const [query, walk] = await context.measure(import.meta.url, timeChildStep, {
      folder,
      rounds: context.size(200, 4),
    });
    return [
      {
        work: `\`${QUERY}\`, cached`,
        ours: `${figure(query)} µs`,
        peer: `the snapshot DOM: ${figure(walk)} µs`,
        ratio: times(query / walk),
        target: `at most ${RATIO_MAX}×`,
        result: verdict(query <= RATIO_MAX * walk),
      },
    ];
  },
};
