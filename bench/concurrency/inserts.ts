/**
 * Runs of inserts at one place, which are what makes Dewey labels grow. Each insert is a call of its own, and a
 * thousand make a transaction. The time at the full count is compared with the time at a tenth of it, after warming up
 * on another database so that compiling does not inflate the tenth. The order of the result is verified.
 */
import assert from 'node:assert/strict';
import { type Database, open, xml } from 'deweydb';
import { type Benchmark, LINEAR_RATIO_MAX, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose, nodeAt, present, rootElement } from '../harness/database.ts';
import { count, duration, times } from '../harness/format.ts';

const NAME = 'list.xml';
const INSERTS_PER_TRANSACTION = 1000;
const NEAR_LINEAR_RATIO_MAX = 20;
/** The largest division that takes 1, 2, 3 and 4 bytes, from docs/format.md. */
const DIVISION_MAXIMA = [127, 16_511, 2_113_663, 270_549_119];

const PLACES = {
  append: 'appends',
  prepend: 'prepends',
  before: 'inserts before one node',
  after: 'inserts after one node',
  middle: 'inserts always into the middle',
} as const;
type Place = keyof typeof PLACES;

interface Outcome {
  readonly tenthMs: number;
  readonly fullMs: number;
  readonly labelBytes: number;
}

/** The stored size. The leading 1 of a node id stands in for the document's id, which here takes one byte too. */
function labelBytesOf(nodeId: string): number {
  let bytes = 0;
  for (const division of nodeId.split('.')) bytes += DIVISION_MAXIMA.findIndex((most) => +division <= most) + 1 || 5;
  return bytes;
}

/** Which insert should end up at `position`. */
function expectedAt(place: Place, position: number, total: number): number {
  if (place === 'middle') return position < total / 2 ? 2 * position : 2 * (total - position) - 1;
  return place === 'append' || place === 'before' ? position : total - 1 - position;
}

async function insertAll(database: Database, place: Place, total: number): Promise<Outcome> {
  await database.put(NAME, '<list><first/><anchor/><last/></list>');
  let anchorId = await database.transaction(async (transaction) => {
    const list = await rootElement(transaction, NAME);
    return (place === 'append' || place === 'prepend' ? list : (await list.getChildNodes())[1]).nodeId;
  });
  let labelBytes = 0;
  let tenthMs = 0;
  const startedAt = performance.now();
  for (let done = 0; done < total; done += INSERTS_PER_TRANSACTION) {
    if (done === total / 10) tenthMs = performance.now() - startedAt;
    anchorId = await database.transaction(async (transaction) => {
      let anchor = await nodeAt(transaction, NAME, anchorId);
      for (let index = done; index < done + INSERTS_PER_TRANSACTION; index++) {
        // Going to either side of the newest node in turn halves the same gap every time.
        const method = place === 'middle' ? (index % 2 === 0 ? 'before' : 'after') : place;
        const inserted = present(await anchor[method](xml`<item>${index}</item>`));
        labelBytes = Math.max(labelBytes, labelBytesOf(inserted.nodeId));
        if (place === 'middle') anchor = inserted;
      }
      return anchor.nodeId;
    });
  }
  return { tenthMs, fullMs: performance.now() - startedAt, labelBytes };
}

export async function insertRun(run: { folder: string; place: Place; total: number }): Promise<Outcome> {
  const { place, total } = run;
  const rehearsal = await open(`${run.folder}-rehearsal`);
  await insertAll(rehearsal, place, total / 20);
  await rehearsal.close();

  const database = await open(run.folder);
  const outcome = await insertAll(database, place, total);
  let position = 0;
  for (const [, index] of (await database.get(NAME)).matchAll(/<item>(\d+)</g)) {
    assert.equal(Number(index), expectedAt(place, position++, total));
  }
  assert.equal(position, total);
  await checkAndClose(database);
  return outcome;
}

async function measureRun(context: Context, place: Place, total: number): Promise<Row[]> {
  const run = { folder: context.freshPath(), place, total };
  const { tenthMs, fullMs, labelBytes } = await context.measure(import.meta.url, insertRun, run);
  const ratioMax = place === 'middle' ? NEAR_LINEAR_RATIO_MAX : LINEAR_RATIO_MAX;
  return [
    {
      work: `${count(total)} ${PLACES[place]}`,
      ours: duration(fullMs),
      peer: `the first tenth: ${duration(tenthMs)}`,
      ratio: times(fullMs / tenthMs),
      target: `${place === 'middle' ? 'no failure, near linear' : 'linear'} (at most ${times(ratioMax)})`,
      result: verdict(fullMs <= ratioMax * tenthMs),
    },
    {
      work: 'Their longest label',
      ours: `${labelBytes} bytes`,
      ...(place === 'middle' ? {} : { target: 'under 16 bytes', result: verdict(labelBytes < 16) }),
    },
  ];
}

export const inserts: Benchmark = {
  name: 'inserts',
  summary: 'A million appends, prepends, and inserts before and after one node',
  async run(context) {
    const rows: Row[] = [];
    for (const place of ['append', 'prepend', 'before', 'after'] as const) {
      rows.push(...(await measureRun(context, place, context.size(1_000_000, 10_000))));
    }
    return rows;
  },
};

export const middle: Benchmark = {
  name: 'middle',
  summary: '100,000 inserts always into the middle',
  run: (context) => measureRun(context, 'middle', context.size(100_000, 10_000)),
};
