/**
 * A gigabyte of XMark goes up through `deweydb/client` and comes down again, and so does a tenth of that. Then a reader
 * takes the document, and at the same time a query of all its items, at 1 MB a second each. Every leg has a fresh server
 * and a fresh client, whose peaks of resident memory are compared between the two sizes.
 */
import assert from 'node:assert/strict';
import { createReadStream, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'deweydb/client';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import type { Context, Task } from '../harness/context.ts';
import { countTags } from '../harness/database.ts';
import { duration, MEGABYTE, size } from '../harness/format.ts';
import { during } from '../harness/load.ts';
import { peakResidentBytes, residentPeakOf, timeMs } from '../harness/meters.ts';
import { costRow } from '../harness/targets.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';
import { withDewey } from './servers.ts';

const NAME = 'huge.xml';
/** What counts as flat for ten times the data. */
const GROWTH_MAX = 1.5;
const SLOW_BYTES_PER_MS = MEGABYTE / 1000;

interface Trip {
  readonly url: string;
  readonly file: string;
  readonly slowMs: number;
}

interface Leg {
  readonly elapsedMs: number;
  readonly clientBytes: number;
}

async function legOf(work: () => Promise<unknown>): Promise<Leg> {
  return { elapsedMs: await timeMs(work), clientBytes: peakResidentBytes() };
}

export async function up({ url, file }: Trip): Promise<Leg> {
  const database = await connect(url);
  return legOf(() => database.putFile(NAME, file));
}

export async function down({ url, file }: Trip): Promise<Leg> {
  const database = await connect(url);
  const tags = await countTags(createReadStream(file));
  return legOf(async () => assert.equal(await countTags(database.stream(NAME)), tags));
}

export async function slowly({ url, slowMs }: Trip): Promise<Leg> {
  const database = await connect(url);
  const read = async (pieces: AsyncIterable<unknown>): Promise<void> => {
    const [goesOn, startedAt] = [during(slowMs), performance.now()];
    let bytes = 0;
    for await (const piece of pieces) {
      bytes += String(piece).length;
      const aheadMs = startedAt + bytes / SLOW_BYTES_PER_MS - performance.now();
      if (aheadMs > 10) await sleep(aheadMs);
      if (!goesOn()) return;
    }
    assert.fail('The reader was not slow: it came to the end.');
  };
  return legOf(() => Promise.all([read(database.stream(NAME)), read(database.iterate('//item', { document: NAME }))]));
}

const LEGS: Readonly<Record<string, Task<Trip, Leg>>> = { up, down, 'to a slow reader': slowly };

async function travel(context: Context, file: string): Promise<(Leg & { serverBytes: number })[]> {
  const folder = context.freshPath();
  const legs = [];
  for (const task of Object.values(LEGS)) {
    legs.push(
      await withDewey(context, folder, async ({ port, processId }) => {
        const trip = { url: `http://127.0.0.1:${port}`, file, slowMs: context.size(10_000, 50) };
        return {
          ...(await context.prepare(import.meta.url, task, trip)),
          serverBytes: residentPeakOf(processId) ?? NaN,
        };
      }),
    );
  }
  return legs;
}

export const serverTransfers: Benchmark = {
  name: 'server-transfers',
  summary: 'The memory of server and client for 1 GB up, down, and to a slow reader',
  async run(context) {
    const files = [context.size(100, 1), context.size(1000, 3)].map((megabytes) =>
      xmarkOfSize(context.options, megabytes),
    );
    const [tenth, full] = [await travel(context, files[0]), await travel(context, files[1])];
    const [name, title] = files.map((file) => size(statSync(file).size));
    return Object.keys(LEGS).flatMap((way, leg): Row[] => {
      const row = (work: string, figure: 'serverBytes' | 'clientBytes'): Row =>
        costRow(work, size, full[leg][figure], { name, cost: tenth[leg][figure], ratioMax: GROWTH_MAX });
      const work = `${title} ${way}, for ${duration(full[leg].elapsedMs)}: the server's peak memory`;
      return [row(work, 'serverBytes'), row("The client's", 'clientBytes')];
    });
  },
};
