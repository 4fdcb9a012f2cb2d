/**
 * 1,000 more connections than the server has room for, in three ways. First each sends an update while a transaction
 * holds the lock, so that the queue fills, and they go on at full speed once that has ended. Then each begins a
 * transaction. Then more connect than may. The limits are the defaults, but for that on connections, which is lowered.
 *
 * Each refusal must be a 503 with `LIMIT`, or for a connection its closing. Afterwards the server must answer and end
 * cleanly, and the database must pass `check` and hold exactly the updates that were acknowledged.
 */
import assert from 'node:assert/strict';
import { open } from 'deweydb';
import type { Benchmark } from '../harness/benchmark.ts';
import { checkAndClose } from '../harness/database.ts';
import { count, size } from '../harness/format.ts';
import { during, runClients } from '../harness/load.ts';
import { residentPeakOf } from '../harness/meters.ts';
import { withDewey } from './servers.ts';
import { ask, type HttpReply, openWires, Wire } from './wires.ts';

const EXCESS = 1000;
const ROOM = { requests: 256 + 1024, transactions: 1024, connections: 3000 };
const MARK = 'insert node <i>{ $mark }</i> into doc("log.xml")/log/c[@n = $client]';

interface Outcome {
  readonly acknowledged: string[];
  readonly refused: Record<keyof typeof ROOM, number>;
}

function isRefusal({ status, body }: HttpReply): boolean {
  assert(status < 300 || (status === 503 && JSON.parse(body).code === 'LIMIT'), `${status} ${body}`);
  return status === 503;
}

async function floodRequests(port: number, durationMs: number, acknowledged: string[]): Promise<number> {
  const [holder, ...wires] = await openWires(port, 1 + ROOM.requests + EXCESS);
  const slots = `<log>{ (0 to ${wires.length}) ! <c n="{ . }"/> }</log>`;
  assert(!isRefusal(await ask(holder, 'POST', '/update', { query: `put(${slots}, "log.xml")` })));
  const { id } = JSON.parse((await ask(holder, 'POST', '/transactions')).body);
  assert(!isRefusal(await ask(holder, 'DELETE', `/documents/log.xml?transaction=${id}`)));
  let [sent, refused] = [0, 0];
  const update = async (client: number): Promise<void> => {
    const mark = String(sent++);
    const body = { query: MARK, variables: { mark, client: String(client) }, lockTimeoutMs: 30_000 };
    if (!isRefusal(await ask(wires[client], 'POST', '/update', body))) acknowledged.push(mark);
    else if (++refused === EXCESS) assert(!isRefusal(await ask(holder, 'DELETE', `/transactions/${id}`)));
  };
  await Promise.all(wires.map((_, client) => update(client)));
  assert.equal(refused, EXCESS);
  await runClients(wires.length, during(durationMs), update);
  for (const wire of [holder, ...wires]) wire.close();
  return refused;
}

async function floodTransactions(port: number): Promise<number> {
  const wires = await openWires(port, ROOM.transactions + EXCESS);
  const replies = await Promise.all(wires.map((wire) => ask(wire, 'POST', '/transactions')));
  for (const [client, reply] of replies.entries()) {
    if (!isRefusal(reply)) await ask(wires[client], 'DELETE', `/transactions/${JSON.parse(reply.body).id}`);
    wires[client].close();
  }
  return replies.filter(isRefusal).length;
}

async function floodConnections(port: number): Promise<number> {
  const visit = async (): Promise<Wire> => {
    const wire = await Wire.open(port);
    assert.equal((await ask(wire, 'GET', '/health')).status, 200);
    return wire;
  };
  const visits = await Promise.allSettled(Array.from({ length: ROOM.connections + EXCESS }, visit));
  const kept = visits.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
  assert(visits.every((each) => each.status === 'fulfilled' || !(each.reason instanceof assert.AssertionError)));
  assert.equal((await ask(kept[0], 'GET', '/health')).status, 200);
  return visits.length - kept.length;
}

export async function flood({ port, durationMs }: { port: number; durationMs: number }): Promise<Outcome> {
  const acknowledged: string[] = [];
  const requests = await floodRequests(port, durationMs, acknowledged);
  const transactions = await floodTransactions(port);
  return { acknowledged, refused: { requests, transactions, connections: await floodConnections(port) } };
}

export const serverFlood: Benchmark = {
  name: 'server-flood',
  summary: '1,000 connections past the limits on requests, transactions and connections',
  async run(context) {
    const folder = context.freshPath();
    const { acknowledged, refused, peakBytes } = await withDewey(
      context,
      folder,
      async ({ port, processId }) => ({
        ...(await context.prepare(import.meta.url, flood, { port, durationMs: context.size(5000, 0) })),
        peakBytes: residentPeakOf(processId) ?? NaN,
      }),
      ['--limit', `connections=${ROOM.connections}`],
    );
    const database = await open(folder, { create: false });
    assert.deepEqual((await database.query('doc("log.xml")//i/string()')).sort(), acknowledged.sort());
    await checkAndClose(database);
    assert(Object.values(refused).every((refusals) => refusals >= EXCESS));
    const refusals = Object.entries(refused).map(([what, number]) => `${count(number)} ${what}`);
    return [
      {
        work: '1,000 connections past each limit',
        ours: `refused ${refusals.join(', ')}; all ${count(acknowledged.length)} acknowledged updates stored; ${size(peakBytes)} at the peak`,
        target: 'refusals, no crash, nothing lost',
        result: 'met',
      },
    ];
  },
};
