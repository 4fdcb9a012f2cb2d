/**
 * A folder of small documents, imported by `deweydb import` and by BaseX's `CREATE DB`. Both are timed as whole
 * processes, with their default indexes, keeping whitespace, and with the files already in the system's cache. Then
 * opening that database is compared with opening one that holds a single document, by medians of alternating rounds.
 */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose, DATABASE_TASKS, present, storeFile } from '../harness/database.ts';
import { count, duration, size, times } from '../harness/format.ts';
import { median } from '../harness/meters.ts';
import { timeOpening } from '../harness/opening.ts';
import { folderBytes } from '../harness/paths.ts';
import { runBasex, runDewey } from '../harness/processes.ts';
import { orderName, ordersFolder } from '../inputs/shapes.ts';

/** Opening takes a few milliseconds, and equal work differs by about this much from run to run. */
const OPENING_RATIO_MAX = 1.2;

interface Orders {
  readonly source: string;
  readonly total: number;
}

/** Gives the stored name of the first order. */
export async function verifyOrders({ folder, source, total }: Orders & { folder: string }): Promise<string> {
  const database = await open(folder, { create: false });
  const names = (await database.list()).map(({ name }) => name);
  assert.equal(names.length, total);
  const first = present(names.find((name) => `/${name}`.endsWith(`/${orderName(0)}`)));
  assert.equal((await database.get(first)).trim(), readFileSync(join(source, orderName(0)), 'utf8').trim());
  await checkAndClose(database);
  return first;
}

async function compareWithBasex(context: Context, { source, total }: Orders, ourMs: number): Promise<Partial<Row>> {
  const home = context.freshPath();
  const { elapsedMs } = await runBasex(home, `CREATE DB orders ${source}`);
  assert.equal(Number((await runBasex(home, 'XQUERY count(collection("orders"))')).output), total);
  return {
    peer: `BaseX: ${duration(elapsedMs)}, ${size(folderBytes(home))} on disk`,
    ratio: `${times(elapsedMs / ourMs)} as fast`,
    target: 'faster',
    result: verdict(ourMs < elapsedMs),
  };
}

export const manyDocuments: Benchmark = {
  name: 'folder',
  summary: 'A folder of 100,000 documents of 2 KB against BaseX, and opening that database',
  async run(context) {
    const total = context.size(100_000, 500);
    const source = ordersFolder(total);
    for (let index = 0; index < total; index++) readFileSync(join(source, orderName(index)));

    const [folder, single] = [context.freshPath(), context.freshPath()];
    const ourMs = (await runDewey(context, 'import', folder, source)).elapsedMs;
    const name = await context.prepare(import.meta.url, verifyOrders, { folder, source, total });
    const importRow: Row = {
      work: `Import of a folder of ${count(total)} documents of 2 KB`,
      ours: `${duration(ourMs)}, ${size(folderBytes(folder))} on disk`,
      ...(context.options.alone ? {} : await compareWithBasex(context, { source, total }, ourMs)),
    };

    await context.prepare(DATABASE_TASKS, storeFile, { folder: single, name, file: join(source, orderName(0)) });
    const many: number[] = [];
    const one: number[] = [];
    while (many.length < context.size(11, 1)) {
      many.push(await timeOpening(context, folder, name));
      one.push(await timeOpening(context, single, name));
    }
    const ratio = median(many) / median(one);
    return [
      importRow,
      {
        work: 'Opening that database',
        ours: duration(median(many)),
        peer: `one document: ${duration(median(one))}`,
        ratio: times(ratio),
        target: `no longer (at most ${times(OPENING_RATIO_MAX)})`,
        result: verdict(ratio <= OPENING_RATIO_MAX),
      },
    ];
  },
};
