/**
 * The work of `find-and-change` over 64 connections: each finds one of XMark's people by id and renames them, and at
 * the end every name is checked. Both servers are warmed first.
 *
 * deweydb syncs each commit. `basexserver` has `UPDINDEX` on and gets a prepared query in its own protocol; it flushes each
 * update to the system and syncs none. It has one writer at a time, so it also runs with one connection, and its better
 * rate counts.
 */
import assert from 'node:assert/strict';
import { connect } from 'deweydb/client';
import type { Benchmark } from '../harness/benchmark.ts';
import { size } from '../harness/format.ts';
import { during, runClients } from '../harness/load.ts';
import {
  CHANGED,
  CLIENTS,
  compare,
  NAME,
  type Names,
  record,
  UPDATE,
  verify,
  type Work,
} from '../planner/find-and-change.ts';
import { withBasexServer, withDewey } from './servers.ts';
import { ask, BasexSession, openWires } from './wires.ts';

const RATIO_MIN = 3;

type Update = (client: number, id: string, turn: number) => Promise<void>;

async function runFor(work: Work, names: Names, clients: number, durationMs: number, update: Update): Promise<number> {
  const turns = new Array<number>(clients).fill(0);
  const load = await runClients(clients, during(durationMs), (client) => {
    const turn = turns[client]++;
    return update(client, work.ids[(client + turn * clients) % work.ids.length], turn);
  });
  record(names, work, turns);
  return load.perSecond;
}

export async function updateDewey({ port, ...work }: Work & { port: number }): Promise<number> {
  const wires = await openWires(port, CLIENTS);
  const names: Names = new Map();
  const update: Update = async (client, id, turn) => {
    const body = { query: UPDATE, document: NAME, variables: { id, turn } };
    assert.equal((await ask(wires[client], 'POST', '/update', body)).status, 200);
  };
  await runFor(work, names, CLIENTS, work.warmUpMs, update);
  const perSecond = await runFor(work, names, CLIENTS, work.durationMs, update);
  const database = await connect(`http://127.0.0.1:${port}`);
  verify(names, await database.serialize(CHANGED, { document: NAME }));
  assert((await database.check()).ok);
  return perSecond;
}

export async function updateBasex({ port, file, ...work }: Work & { port: number; file: string }): Promise<number> {
  const sessions: BasexSession[] = [];
  const queries: string[] = [];
  for (let client = 0; client < CLIENTS; client++) {
    const session = await BasexSession.open(port);
    const commands = client === 0 ? ['SET CHOP false', 'SET UPDINDEX true', `CREATE DB peer ${file}`] : ['OPEN peer'];
    for (const command of commands) await session.command(command);
    sessions.push(session);
    queries.push(await session.prepare(UPDATE));
  }
  const names: Names = new Map();
  const update: Update = (client, id, turn) => sessions[client].execute(queries[client], { id, turn: String(turn) });
  await runFor(work, names, 1, 2 * work.warmUpMs, update);
  const together = await runFor(work, names, CLIENTS, work.durationMs, update);
  const alone = await runFor(work, names, 1, work.durationMs, update);
  verify(names, await sessions[0].command(`XQUERY ${CHANGED}`));
  return Math.max(together, alone);
}

export const serverUpdates: Benchmark = {
  name: 'server-updates',
  summary: 'Durable updates over 64 connections, against basexserver',
  async run(context) {
    return compare(context, {
      title: (bytes) => `Durable updates in ${size(bytes)}, 64 connections`,
      peerName: 'basexserver',
      ratioMin: RATIO_MIN,
      ours: (work, folder) =>
        withDewey(context, folder, ({ port }) => context.prepare(import.meta.url, updateDewey, { ...work, port })),
      peer: (work, file) =>
        withBasexServer(context, ({ port }) => context.prepare(import.meta.url, updateBasex, { ...work, port, file })),
    });
  },
};
