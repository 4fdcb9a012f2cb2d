/** The faults. Each leaves all programs running and all links whole. `traffic` waits for a commit that begins now. */
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stopAll } from '../../../bench/cluster/local-set.ts';
import { LEASE_MS, STREAMS } from './rig.ts';

const others = (rig, one) => rig.members.filter((each) => each !== one);
const aReplica = async ({ rig, random }) => random.pick(others(rig, await rig.primary()));

async function kill({ traffic }, programs, signal) {
  await stopAll(programs, signal);
  await traffic();
  await Promise.all(programs.map((program) => program.start()));
}

const killLeaderOf = (stream) => async (round) => kill(round, [await round.rig.leaderOf(stream)]);

async function untilSucceeded({ rig, traffic }, primary) {
  await rig.primary(others(rig, primary));
  await traffic();
}

export const FAULTS = {
  'kill the primary': async (round) => kill(round, [await round.rig.primary()]),
  async 'pause the primary past its lease'(round) {
    const primary = await round.rig.primary();
    primary.signal('SIGSTOP');
    await untilSucceeded(round, primary);
    primary.signal('SIGCONT');
  },
  'kill the leader of the log': killLeaderOf(STREAMS.log),
  async 'cut the primary off'(round) {
    const primary = await round.rig.primary();
    await round.rig.apart([primary], () => untilSucceeded(round, primary));
  },
  'step down': async ({ rig }) => rig.ask(await rig.primary(), '/cluster/step-down', 'POST'),
  'kill a replica': async (round) => kill(round, [await aReplica(round)]),
  async 'cut a replica off until the log has lost its place'(round) {
    const { rig } = round;
    const replica = await aReplica(round);
    await rig.apart([replica], async () => {
      await sleep(2 * LEASE_MS);
      const [{ sequence }] = await rig.healths([replica]);
      await rig.until('the log to be trimmed', async () => (await rig.trimmedThrough()) > sequence);
    });
  },
  async 'kill everything'({ rig }) {
    const programs = [...rig.servers, ...rig.members];
    await stopAll(programs);
    await Promise.all(programs.map((program) => program.start()));
  },
  'kill the leader of the lease': killLeaderOf(STREAMS.lease),
  'kill the leader of the copies': killLeaderOf(STREAMS.copies),
  'cut the leader of the log off': async ({ rig, traffic }) => rig.apart([await rig.leaderOf(STREAMS.log)], traffic),
  'kill the primary and the leader of the log': async (round) =>
    kill(round, [await round.rig.primary(), await round.rig.leaderOf(STREAMS.log)]),
  async 'pause the leader of the log'({ rig, traffic }) {
    const leader = await rig.leaderOf(STREAMS.log);
    leader.signal('SIGSTOP');
    await traffic();
    leader.signal('SIGCONT');
  },
  async 'kill two NATS servers'({ rig, random }) {
    const spared = random.pick(rig.servers);
    const killed = rig.servers.filter((server) => server !== spared);
    await stopAll(killed);
    await rig.until('all to be stale', async () => (await rig.healths()).every(({ stale }) => stale));
    for (const { url } of rig.members) {
      const read = await fetch(`${url}/documents/bank.xml`);
      assert.deepEqual([read.headers.get('deweydb-stale'), (await read.text()).endsWith('</bank>')], ['true', true]);
      const write = await fetch(`${url}/documents/bank.xml`, { method: 'DELETE' });
      assert.deepEqual([write.status, (await write.text()).includes('READ_ONLY')], [503, true]);
    }
    await Promise.all(killed.map((server) => server.start()));
  },
  'shut the primary down': async (round) => kill(round, [await round.rig.primary()], 'SIGTERM'),
  async 'replace a replica by an empty folder'(round) {
    const replica = await aReplica(round);
    await replica.stop();
    rmSync(join(round.rig.folder, replica.name), { recursive: true });
    await replica.start();
  },
};
