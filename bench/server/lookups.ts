/**
 * 64 connections each ask `POST /query` for the name of one of XMark's people by a random id, and check the answer. The
 * peer is a fastify route that takes a GET and answers a constant. Both servers are warmed; then their rounds alternate,
 * and the medians are compared. The load comes from one more process on the same machine, so the processor time of
 * each server is given too.
 */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { type Benchmark, verdict } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { figure, rate, size, times } from '../harness/format.ts';
import { during, runClients } from '../harness/load.ts';
import { median } from '../harness/meters.ts';
import { Random } from '../inputs/random.ts';
import { type Person, peopleIn, xmarkOfSize } from '../inputs/xmark.ts';
import { processorMsOf, type Running, withBareFastify, withDewey } from './servers.ts';
import { ask, openWires, type Wire } from './wires.ts';

const NAME = 'auction.xml';
const QUERY = '//person[@id = $id]/name';
const CONNECTIONS = 64;
const ROUNDS = 5;

interface Work {
  readonly servers: readonly [dewey: Running, bare: Running];
  readonly people: readonly Person[];
  readonly roundMs: number;
}

interface Pace {
  readonly perSecond: number;
  readonly processorMicroseconds: number;
}

export async function lookUp({ servers, people, roundMs }: Work): Promise<Pace[]> {
  const random = new Random(1);
  const requests = [
    async (wire: Wire): Promise<void> => {
      const { id, name } = random.pick(people);
      const { body } = await ask(wire, 'POST', '/query', { query: QUERY, document: NAME, variables: { id } });
      const { items } = JSON.parse(body);
      assert(items.length === 1 && items[0].value === name);
    },
    async (wire: Wire): Promise<void> => assert(JSON.parse((await ask(wire, 'GET', '/')).body).hello === 'world'),
  ];
  const wires = await Promise.all(servers.map(({ port }) => openWires(port, CONNECTIONS)));
  const rounds: Pace[][] = [[], []];
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, { processId }] of servers.entries()) {
      const beforeMs = processorMsOf(processId);
      const { perSecond, count } = await runClients(CONNECTIONS, during(roundMs), (client) =>
        requests[index](wires[index][client]),
      );
      const processorMicroseconds = (1000 * (processorMsOf(processId) - beforeMs)) / count;
      if (round > 0) rounds[index].push({ perSecond, processorMicroseconds });
    }
  }
  return rounds.map((paces) => ({
    perSecond: median(paces.map((pace) => pace.perSecond)),
    processorMicroseconds: median(paces.map((pace) => pace.processorMicroseconds)),
  }));
}

export const serverLookups: Benchmark = {
  name: 'server-lookups',
  summary: 'Indexed look-ups over 64 connections, against a bare fastify route',
  async run(context) {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, context.size(110, 1))];
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const work = { people: peopleIn(file), roundMs: context.size(3000, 100) };
    const [ours, peer] = await withDewey(context, folder, (dewey) =>
      withBareFastify((bare) => context.prepare(import.meta.url, lookUp, { ...work, servers: [dewey, bare] as const })),
    );
    return [
      {
        work: `Look-ups by id in ${size(statSync(file).size)}, 64 connections`,
        ours: rate(ours.perSecond),
        peer: `bare fastify: ${rate(peer.perSecond)}`,
        ratio: times(ours.perSecond / peer.perSecond),
        target: 'at least a third',
        result: verdict(3 * ours.perSecond >= peer.perSecond),
      },
      {
        work: "The server's processor time for each",
        ours: `${figure(ours.processorMicroseconds)} µs`,
        peer: `${figure(peer.processorMicroseconds)} µs`,
        ratio: times(ours.processorMicroseconds / peer.processorMicroseconds),
      },
    ];
  },
};
