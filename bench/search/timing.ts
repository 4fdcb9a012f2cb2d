/** One procedure times both systems: they are warmed on some searches of each kind, and measured on others. */
import { open } from 'deweydb';
import { Basex } from '../harness/basex.ts';
import type { Context } from '../harness/context.ts';
import { present } from '../harness/database.ts';
import { MEGABYTE } from '../harness/format.ts';
import { geometricMean, median } from '../harness/meters.ts';
import { scaledXmark } from '../inputs/xmark.ts';

export const DOCUMENT = 'auction.xml';
const ROUNDS = 5;

/** One kind of search. */
export interface Workload {
  readonly warming: readonly string[];
  readonly measured: readonly string[];
}

export interface Timing {
  /** The geometric mean over the searches of each one's median. */
  readonly elapsedMs: number;
  readonly results: readonly string[];
}

interface Job {
  readonly workloads: readonly Workload[];
  readonly warmingMs: number;
}

type Runner = (text: string) => Promise<{ readonly elapsedMs: number; readonly result: string | undefined }>;

export function searchedFile(context: Context): string {
  return scaledXmark(context.options, context.size(110, 3) * MEGABYTE);
}

/** Gives each system its own text for the same words. */
export function workloadsOf<Side extends string>(
  context: Context,
  pick: () => string[],
  writers: Readonly<Record<Side, (words: string[]) => string>>,
): Record<Side, Workload> {
  const [warming, measured] = [context.size(100, 2), context.size(25, 3)].map((length) => Array.from({ length }, pick));
  const sides = Object.entries<(words: string[]) => string>(writers);
  return Object.fromEntries(
    sides.map(([side, write]) => [side, { warming: warming.map(write), measured: measured.map(write) }]),
  ) as unknown as Record<Side, Workload>;
}

async function time(run: Runner, { workloads, warmingMs }: Job): Promise<Timing[]> {
  for (const { warming } of workloads) {
    const deadline = performance.now() + warmingMs;
    for (let turn = 0; performance.now() < deadline; turn++) await run(warming[turn % warming.length]);
  }
  const timings: Timing[] = [];
  for (const { measured } of workloads) {
    const times = measured.map((): number[] => []);
    const results: string[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, text] of measured.entries()) {
        const { elapsedMs, result } = await run(text);
        times[index].push(elapsedMs);
        results[index] = present(result);
      }
    }
    timings.push({ elapsedMs: geometricMean(times.map(median)), results });
  }
  return timings;
}

/** A search gives its total, and a query its serialised result. */
export async function timeDewey(input: {
  folder: string;
  file: string;
  job: Job;
  isQuery: boolean;
}): Promise<Timing[]> {
  const database = await open(input.folder, { fullText: true });
  await database.putFile(DOCUMENT, input.file);
  const timings = await time(async (text) => {
    const startedAt = performance.now();
    const answer = input.isQuery
      ? Buffer.from(await database.serialize(text, { document: DOCUMENT }))
      : (await database.search(text)).total;
    return { elapsedMs: performance.now() - startedAt, result: String(answer) };
  }, input.job);
  await database.close();
  return timings;
}

export async function timeBoth(
  context: Context,
  ours: readonly Workload[],
  peer: readonly Workload[],
  isQuery: boolean,
): Promise<{ ours: Timing[]; peer: Timing[] | undefined }> {
  const file = searchedFile(context);
  const warmingMs = context.size(2000, 0);
  const job = { workloads: ours, warmingMs };
  const timings = await context.measure(import.meta.url, timeDewey, {
    folder: context.freshPath(),
    file,
    job,
    isQuery,
  });
  if (context.options.alone) return { ours: timings, peer: undefined };
  return Basex.use(context, async (basex) => {
    await basex.load(file);
    await basex.indexWords();
    return { ours: timings, peer: await time((text) => basex.query(text), { workloads: peer, warmingMs }) };
  });
}
