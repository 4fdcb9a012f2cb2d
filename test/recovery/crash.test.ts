/**
 * Goal: the database survives a crash at every I/O.
 * Method: a few rounds of stress.ts, of which one is scripted so that it has every kind of step whatever the seed.
 */
import { expect, test } from 'vitest';
import { runs, seed } from '../support/seeds.ts';
import { STEPS } from './client.ts';
import { SimulatedDisk } from './simulated-disk.ts';
import { crashEverywhere, runCrashRound } from './stress.ts';
import { randomPlan, Workload, withStoppedClock } from './workload.ts';

const seeds = Array.from({ length: runs(1).numRuns }, (_, index) => seed + index);

test.each(seeds)('a random workload survives a crash at each I/O (seed %i)', async (roundSeed) => {
  expect((await runCrashRound(roundSeed)).crashPoints).toBeGreaterThan(100);
});

test.each(['full', 'normal'])(
  'every kind of step survives a crash at each I/O, under %s durability',
  async (durability) => {
    const steps = ['putSmall', 'putSmall', 'putSmall', ...new Set(STEPS)];
    const scripts = [0, 1, 2].map((client) => steps.filter((_, index) => index % 3 === client));
    const plan = {
      seed,
      settings: { durability, segmentBytes: 1024, changeRetentionBytes: 1024 },
      sittings: [scripts],
    };
    expect((await crashEverywhere(plan)).crashPoints).toBeGreaterThan(100);
  },
);

test('each I/O of each recovery of a short workload is survived in turn', async () => {
  const plan = { seed, settings: {}, sittings: [[['putSmall']]] };
  const share = { killed: 0.3, crashedAgain: 0, readFirst: 0, everyRecoveryPoint: true };
  expect((await crashEverywhere(plan, { share })).crashPoints).toBeGreaterThan(200);
});

test('a seed always makes the same I/Os', async () => {
  const trace = async () => {
    const disk = new SimulatedDisk(seed);
    const ios = [];
    disk.observe = ({ kind, name }) => void ios.push(`${kind} ${name} ${disk.usedBytes}`);
    await withStoppedClock(() => new Workload(randomPlan(seed), disk).run());
    return ios;
  };
  expect(await trace()).toEqual(await trace());
});
