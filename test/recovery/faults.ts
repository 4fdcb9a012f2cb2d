/**
 * Goal: a disk that fails without a crash costs no acknowledged commit, and leaves no commit half applied.
 * Method: a workload runs on a disk with a fault. The disk is opened again, with and without a power cut, and must hold
 * what was acknowledged, followed by some of the commits that were in doubt. A new write must then survive a power cut.
 */
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { openTiny } from '../support/tiny.ts';
import { planNewWrite, verifyContent, verifyFeed, verifyRefs, verifySound } from './aftermath.ts';
import { contentAfter, readContent } from './model.ts';
import { POWER_CUTS, SimulatedDisk } from './simulated-disk.ts';
import { Workload, withStoppedClock } from './workload.ts';

const FAULTS_BY_KIND = { write: ['fail', 'short'], sync: ['fail', 'drop'] };

export function faultsOf({ kind }) {
  return FAULTS_BY_KIND[kind] ?? ['fail'];
}

/** The I/Os of a plan on a sound disk, each with the bytes in use before it. */
async function rehearse(plan) {
  const disk = new SimulatedDisk(plan.seed);
  const ios = [];
  disk.observe = (io) => void ios.push({ ...io, usedBytes: disk.usedBytes });
  await new Workload(plan, disk).run();
  return ios;
}

/** Gives each I/O of the plan, in a run of its own, each fault that it can have. Gives the number of runs. */
export function failEverywhere(plan) {
  return withStoppedClock(async () => {
    let count = 0;
    for (const [index, io] of (await rehearse(plan)).entries()) {
      for (const fault of faultsOf(io)) {
        const disk = new SimulatedDisk(plan.seed);
        disk.observe = () => (disk.ioCount === index + 1 ? fault : undefined);
        await survive(plan, disk, `"${fault}" at I/O ${index} (${io.kind} ${io.name})`, fault === 'drop');
        count++;
      }
    }
    return count;
  });
}

/** Fails about `count` reads of the plan, evenly spread, each in a run of its own. Gives the number of runs. */
export function failReads(plan, count) {
  return withStoppedClock(async () => {
    const sound = new SimulatedDisk(plan.seed);
    await new Workload(plan, sound).run();
    const stride = Math.ceil(sound.readCount / count);
    for (let read = 1; read <= sound.readCount; read += stride) {
      const disk = new SimulatedDisk(plan.seed);
      disk.failingRead = read;
      await survive(plan, disk, `a failure of read ${read}`, false);
    }
    return Math.ceil(sound.readCount / stride);
  });
}

/**
 * Fills the disk in the middle of each write that makes the files larger than they have ever been. Gives the number of
 * runs in which a call failed: a checkpoint in the background may fail with no later write to tell of it.
 */
export function fillEverywhere(plan) {
  return withStoppedClock(async () => {
    let count = 0;
    let peak = 0;
    for (const { usedBytes } of await rehearse(plan)) {
      if (usedBytes <= peak) continue;
      const disk = new SimulatedDisk(plan.seed);
      disk.capacityBytes = Math.floor((peak + usedBytes) / 2);
      const { failures } = await survive(plan, disk, `a disk of ${disk.capacityBytes} bytes`, false);
      peak = usedBytes;
      if (failures.length > 0) count++;
    }
    return count;
  });
}

async function survive(plan, disk, story, dropsData) {
  const workload = new Workload(plan, disk, true);
  try {
    await workload.run();
    // A page that a failed sync has dropped cannot be read back.
    const codes = ['IO', 'COMMIT_UNKNOWN', ...(dropsData ? ['CORRUPT'] : [])];
    for (const error of workload.failures) assert.ok(codes.includes(error.code), `${error.code}: ${error.message}`);
    disk.observe = () => undefined;
    disk.failingRead = 0;
    const isNormal = plan.settings.durability === 'normal';
    const crashed = await openTiny(SimulatedDisk.afterPowerCut(disk.picture(), disk.ioCount), plan.settings);
    await verifyOutcome(crashed.db, workload, isNormal);
    await crashed.db.close();
    if (disk.capacityBytes !== Number.POSITIVE_INFINITY) await reopenFull(plan, workload);
    await reopen(plan, workload, isNormal && dropsData);
    return workload;
  } catch (cause) {
    throw new Error(`seed ${plan.seed}, ${story}: ${cause.message}`, { cause });
  }
}

/** Clients own different things, so only which commits in doubt took effect matters, and not their order. */
async function verifyOutcome(db, { acknowledged, inDoubt }, isLossy) {
  const certain = acknowledged.toSorted((left, right) => left.sequence - right.sequence);
  const extra = db.sequence - certain.length;
  assert.ok(extra >= 0 || isLossy, `${certain.length} commits were acknowledged, and ${db.sequence} are there`);
  const subsets = [[]];
  for (const commit of inDoubt) subsets.push(...subsets.map((subset) => [...subset, commit]));
  const candidates = subsets
    .filter((subset) => subset.length === Math.max(0, extra))
    .map((subset) => contentAfter([...certain.slice(0, db.sequence), ...subset]));
  const content = await readContent(db);
  assert.ok(
    candidates.some((candidate) => isDeepStrictEqual(content, candidate)),
    `the content is not that after commit ${db.sequence}`,
  );
  return content;
}

async function reopenFull({ settings }, workload) {
  const { disk } = workload;
  disk.capacityBytes = disk.usedBytes;
  const opened = await openTiny(disk, settings).catch((error) => {
    if (error.code !== 'IO' || workload.db !== undefined) throw error;
  });
  if (opened !== undefined) {
    await verifyOutcome(opened.db, workload, false);
    await verifySound(opened.db);
    await opened.db.close();
  }
  disk.capacityBytes = Number.POSITIVE_INFINITY;
}

async function reopen({ settings }, workload, isLossy) {
  const { disk, refs } = workload;
  const { db } = await openTiny(disk, { ...settings, durability: 'full' });
  const { content, write } = planNewWrite(await verifyOutcome(db, workload, isLossy), 'new');
  await verifyFeed(db, workload);
  await verifyRefs(db, { refs }, await write(db));
  const { sequence } = db;
  const crashed = SimulatedDisk.afterPowerCut(disk.picture(), 1, POWER_CUTS.losesAll);
  await db.close();
  const last = await openTiny(crashed, settings);
  await verifyContent(last.db, { history: { [sequence]: content }, least: sequence, greatest: sequence });
  await verifySound(last.db);
  await last.db.close();
}
