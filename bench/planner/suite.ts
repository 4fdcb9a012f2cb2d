/**
 * Runs a list of operations on deweydb, and then on BaseX, each in one process for all sizes.
 *
 * Both first run every operation on a small document, to warm up. Then each query is repeated for a fixed time, and the
 * median of the later half of its runs is taken. One that takes over 2 s runs once, and so do loads and updates. A
 * query is stopped after 60 s, and counts as that. A time runs from the query's text to its result in UTF-8; deweydb
 * finds the plan of a repeated text in its cache, whereas BaseX has none.
 */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { Basex } from '../harness/basex.ts';
import type { Context } from '../harness/context.ts';
import { duration } from '../harness/format.ts';
import { during } from '../harness/load.ts';
import { median } from '../harness/meters.ts';
import { basexSystem, DeweySystem, type Run, type System } from './systems.ts';

/** A `check` is a query that gives `true` if the operation had its effect, and then figures that both systems share. */
export type Operation =
  | { readonly kind: 'query'; readonly name: string; readonly text: string }
  | { readonly kind: 'update'; readonly name: string; readonly text: string; readonly check: string }
  | { readonly kind: 'load'; readonly name: string; readonly check: string };

export interface Suite {
  readonly operations: readonly Operation[];
  readonly warmingFile: string;
  readonly files: readonly string[];
}

export interface Measure {
  readonly elapsedMs: number;
  readonly resultBytes: number;
  /** Of the result, or of its check. What was stopped has none. */
  readonly digest: string | undefined;
}

export interface Comparison {
  readonly name: string;
  readonly ours: Measure;
  /** Absent with `--alone`. */
  readonly peer: Measure | undefined;
}

/** The first runs may be mostly a cold cache or a worker's start, so there are this many unless they take too long. */
const RUNS_MIN = 4;
const SLOW_RUNS_MS = 2000;

interface Job extends Suite {
  readonly warmingMs: number;
  readonly repeatingMs: number;
}

function measureOf({ elapsedMs, result }: Run): Measure {
  if (result === undefined) return { elapsedMs, resultBytes: 0, digest: undefined };
  return { elapsedMs, resultBytes: Buffer.byteLength(result), digest: createHash('sha1').update(result).digest('hex') };
}

/** Runs `run` at least once, and until the time is up. Gives its last result, and the median of the later half. */
export async function repeat(run: () => Promise<Run>, repeatingMs: number): Promise<Run> {
  const [goesOn, allowsMore] = [during(repeatingMs), during(repeatingMs === 0 ? 0 : SLOW_RUNS_MS)];
  const times: number[] = [];
  for (;;) {
    const { elapsedMs, result } = await run();
    times.push(elapsedMs);
    if (goesOn() || (times.length < RUNS_MIN && allowsMore())) continue;
    return { elapsedMs: median(times.slice(Math.floor(times.length / 2))), result };
  }
}

async function perform(system: System, operation: Operation, loadMs: number, repeatingMs: number): Promise<Run> {
  if (operation.kind === 'query') return repeat(() => system.query(operation.text), repeatingMs);
  const run = operation.kind === 'update' ? await system.update(operation.text) : { elapsedMs: loadMs, result: '' };
  if (run.result === undefined) return run;
  const { result } = await system.query(operation.check);
  assert.match(String(result), /^true /, `${operation.name} did not have its effect in ${system.name}.`);
  return { elapsedMs: run.elapsedMs, result };
}

async function runJob(system: System, job: Job): Promise<Measure[][]> {
  await system.load(job.warmingFile);
  for (const operation of job.operations) await perform(system, operation, 0, job.warmingMs);
  const measures: Measure[][] = [];
  for (const file of job.files) {
    const loadMs = await system.load(file);
    const ofFile: Measure[] = [];
    for (const operation of job.operations) {
      ofFile.push(measureOf(await perform(system, operation, loadMs, job.repeatingMs)));
      console.error(`  ${system.name} ${operation.name}: ${duration(ofFile[ofFile.length - 1].elapsedMs)}`);
    }
    measures.push(ofFile);
  }
  return measures;
}

export async function runOnDewey({ folder, job }: { folder: string; job: Job }): Promise<Measure[][]> {
  const system = new DeweySystem(folder);
  const measures = await runJob(system, job);
  await system.close();
  return measures;
}

function jobOf(context: Context, suite: Suite): Job {
  const operations = suite.operations.filter(({ name }) => context.options.only?.includes(name) ?? true);
  assert(operations.length > 0, `--only names none of ${suite.operations.map(({ name }) => name).join(', ')}.`);
  return { ...suite, operations, warmingMs: context.size(300, 0), repeatingMs: context.size(600, 0) };
}

/** Gives the operations that were run, and a list of their measures for each file. */
export async function measureDewey(
  context: Context,
  suite: Suite,
): Promise<{ names: string[]; measures: Measure[][] }> {
  const job = jobOf(context, suite);
  const measures = await context.measure(import.meta.url, runOnDewey, { folder: context.freshPath(), job });
  return { names: job.operations.map(({ name }) => name), measures };
}

/** Gives a list for each file. */
export async function runSuite(context: Context, suite: Suite): Promise<Comparison[][]> {
  const { names, measures } = await measureDewey(context, suite);
  const runPeer = (basex: Basex): Promise<Measure[][]> => runJob(basexSystem(basex), jobOf(context, suite));
  const peers = context.options.alone ? undefined : await Basex.use(context, runPeer);
  return measures.map((ours, file) =>
    names.map((name, index) => ({ name, ours: ours[index], peer: peers?.[file][index] })),
  );
}
