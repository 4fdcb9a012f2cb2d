/**
 * A folder of small documents, imported by `deweydb import` and by BaseX's `CREATE DB`. Both are timed as whole
 * processes, with their default indexes, keeping whitespace, and with the files already in the system's cache. Then
 * opening that database is compared with opening one that holds a single document, by medians of alternating rounds.
 */
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose, DATABASE_TASKS, present, storeFile } from '../harness/database.ts';
import { count, duration, size, times } from '../harness/format.ts';
import { median, timeMs } from '../harness/meters.ts';
import { timeOpening } from '../harness/opening.ts';
import { folderBytes, ROOT } from '../harness/paths.ts';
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
  const data = join(home, 'data');
  mkdirSync(home);
  // Debian's launcher reads JAVA_ARGS, and BaseX's own reads BASEX_JVM.
  const properties = `-Duser.home=${home} -Dorg.basex.path=${home}/ -Dorg.basex.DBPATH=${data}`;
  const options = { cwd: home, env: { ...process.env, HOME: home, JAVA_ARGS: properties, BASEX_JVM: properties } };
  const basex = (...commands: string[]): string =>
    execFileSync(
      'basex',
      commands.flatMap((command) => ['-c', command]),
      { ...options, stdio: 'pipe' },
    ).toString();
  if (spawnSync('basex', ['-h'], options).error !== undefined) {
    return { peer: "BaseX is missing: install Debian's package basex", result: 'skipped' };
  }
  const version = /Version: (\S+)/.exec(basex('INFO'))?.[1] ?? '';
  const peerMs = await timeMs(() => basex('SET CHOP false', `CREATE DB orders ${source}`));
  assert.equal(Number(basex('XQUERY count(collection("orders"))')), total);
  return {
    peer: `BaseX ${version}: ${duration(peerMs)}, ${size(folderBytes(data))} on disk`,
    ratio: `${times(peerMs / ourMs)} as fast`,
    result: verdict(ourMs < peerMs),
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
    const command = [...context.options.nodeFlags, join(ROOT, 'dist', 'cli', 'main.js'), 'import', folder, source];
    const ourMs = await timeMs(() => execFileSync(process.execPath, command, { stdio: ['ignore', 'ignore', 'pipe'] }));
    const name = await context.prepare(import.meta.url, verifyOrders, { folder, source, total });
    const importRow: Row = {
      work: `Import of a folder of ${count(total)} documents of 2 KB`,
      ours: `${duration(ourMs)}, ${size(folderBytes(folder))} on disk`,
      target: 'faster',
      ...(await compareWithBasex(context, { source, total }, ourMs)),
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
