/**
 * Goal: the database survives a crash at every I/O.
 * Method: a few rounds of stress.ts, of which one is scripted so that it has every kind of step whatever the seed.
 */
import { expect, test } from 'vitest';
import { expectSound } from '../support/database.ts';
import { runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { STEPS } from './client.ts';
import { POWER_CUTS, SimulatedDisk } from './simulated-disk.ts';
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
  const share = { killed: 0.1, crashedAgain: 0, readFirst: 0, everyRecoveryPoint: true };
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

test('a file whose bitmap is a chain of pages survives a power cut at each sync of its import and removal', async () => {
  const bytes = Buffer.alloc(7 * 1024 * 1024, 'a pattern of 23 bytes..');
  const { db, engine, disk } = await openTiny(new SimulatedDisk(seed), { sliceMs: 50, cacheBytes: 1e6 });
  const pictures = [];
  disk.observe = ({ kind }) => void (kind === 'sync' && pictures.push(disk.picture()));
  await db.putBinary('large', bytes);
  expect(engine.data.pager.counts().lent).toBeGreaterThan(1);
  await db.remove('large');
  await db.close();
  for (const [index, picture] of pictures.entries()) {
    const crashed = SimulatedDisk.afterPowerCut(picture, index, POWER_CUTS.losesSome);
    const { db: recovered } = await openTiny(crashed, { sliceMs: 50, cacheBytes: 1e6 });
    expect(await recovered.has('large')).toBe(recovered.sequence === 1);
    if (recovered.sequence === 1) expect((await recovered.getBinary('large')).equals(bytes)).toBe(true);
    await expectSound(recovered);
    await recovered.close();
  }
});
