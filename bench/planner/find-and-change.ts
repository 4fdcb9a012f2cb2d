/**
 * 64 clients each find one of XMark's people by id and give it a new name, as one update with bound variables. Each has
 * people of its own, in a random order, and at the end every name is checked. Both systems are warmed first.
 *
 * deweydb syncs each commit. BaseX runs with `UPDINDEX` on, as threads of its own JVM; it flushes each update to the
 * system and syncs none. It has one writer at a time, so it also runs with one client, and its better rate counts.
 */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { open } from 'deweydb';
import { Basex } from '../harness/basex.ts';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose, DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { rate, size, times } from '../harness/format.ts';
import { during, runClients } from '../harness/load.ts';
import { Random } from '../inputs/random.ts';
import { peopleIn, xmarkOfSize } from '../inputs/xmark.ts';

export const NAME = 'auction.xml';
export const CLIENTS = 64;
const RATIO_MIN = 10;
export const UPDATE = `declare variable $id external; declare variable $turn external;
  replace value of node //person[@id = $id]/name with concat($id, " in turn ", $turn)`;
export const CHANGED = 'string-join(//person/name[contains(., " in turn ")], ",")';

export interface Work {
  /** A multiple of `CLIENTS` in number, so that going round leaves each client with the same ones. */
  readonly ids: readonly string[];
  readonly warmUpMs: number;
  readonly durationMs: number;
}

/** The names that the changed people must have, by id. */
export type Names = Map<string, string>;

export function workFor(context: Context, file: string): Work {
  return workOn(
    context,
    peopleIn(file).map(({ id }) => id),
  );
}

export function workOn(context: Context, people: readonly string[]): Work {
  const order = new Random(1).permutation(people.length - (people.length % CLIENTS));
  const ids = Array.from(order, (index) => people[index]);
  return { ids, warmUpMs: context.size(2000, 50), durationMs: context.size(3000, 200) };
}

export function record(names: Names, { ids }: Work, turns: readonly number[]): void {
  for (const [client, count] of turns.entries()) {
    for (let turn = 0; turn < count; turn++) {
      const id = ids[(client + turn * turns.length) % ids.length];
      names.set(id, `${id} in turn ${turn}`);
    }
  }
}

export function verify(names: Names, changed: string | undefined): void {
  assert.deepEqual(changed?.split(',').sort(), [...names.values()].sort());
}

export async function changeInDewey(work: Work & { folder: string }): Promise<number> {
  const database = await open(work.folder, { create: false, durability: 'full' });
  const names: Names = new Map();
  const runFor = async (durationMs: number): Promise<number> => {
    const turns = new Array<number>(CLIENTS).fill(0);
    const load = await runClients(CLIENTS, during(durationMs), (client) => {
      const turn = turns[client]++;
      const id = work.ids[(client + turn * CLIENTS) % work.ids.length];
      return database.update(UPDATE, { document: NAME, variables: { id, turn } });
    });
    record(names, work, turns);
    return load.perSecond;
  };
  await runFor(work.warmUpMs);
  const perSecond = await runFor(work.durationMs);
  verify(names, await database.serialize(CHANGED, { document: NAME }));
  await checkAndClose(database);
  return perSecond;
}

async function changeInBasex(basex: Basex, file: string, work: Work): Promise<number> {
  await basex.load(file, { updindex: true });
  const names: Names = new Map();
  const runFor = async (clients: number, durationMs: number): Promise<number> => {
    const { turns, elapsedMs } = await basex.runClients(UPDATE, { clients, durationMs, ids: work.ids });
    record(names, work, turns);
    return (1000 * turns.reduce((sum, count) => sum + count)) / elapsedMs;
  };
  await runFor(1, 2 * work.warmUpMs);
  const perSecond = Math.max(await runFor(CLIENTS, work.durationMs), await runFor(1, work.durationMs));
  verify(names, (await basex.query(CHANGED)).result);
  return perSecond;
}

/** Each side gives its updates a second. */
interface Contest {
  title(bytes: number): string;
  readonly peerName: string;
  readonly ratioMin: number;
  ours(work: Work, folder: string): Promise<number>;
  peer(work: Work, file: string): Promise<number>;
}

export async function compare(context: Context, contest: Contest): Promise<Row[]> {
  const { peerName, ratioMin } = contest;
  const rows: Row[] = [];
  for (const megabytes of context.scales(context.size(10, 0.5), context.size(110, 1))) {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, megabytes)];
    const work = workFor(context, file);
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const ours = await contest.ours(work, folder);
    const row = { work: contest.title(statSync(file).size), ours: rate(ours) };
    if (context.options.alone) {
      rows.push(row);
      continue;
    }
    const peer = await contest.peer(work, file);
    const [ratio, target] = [times(ours / peer), `at least ${times(ratioMin)}`];
    rows.push({ ...row, peer: `${peerName}: ${rate(peer)}`, ratio, target, result: verdict(ours >= ratioMin * peer) });
  }
  return rows;
}

export const findAndChange: Benchmark = {
  name: 'find-and-change',
  summary: 'Finding a node by id and changing it as one durable update, 64 clients, against BaseX',
  async run(context) {
    return compare(context, {
      title: (bytes) => `Find by id and change in ${size(bytes)}, 64 clients`,
      peerName: 'BaseX',
      ratioMin: RATIO_MIN,
      ours: (work, folder) => context.measure(import.meta.url, changeInDewey, { ...work, folder }),
      peer: (work, file) => Basex.use(context, (basex) => changeInBasex(basex, file, work)),
    });
  },
};
