/**
 * Goal: a crash at any I/O loses no acknowledged commit, leaves none half applied, and harms nothing else.
 * Method: a seeded workload runs once, and a picture of its disk is taken before each I/O. Each picture suffers a power
 * cut, and some a kill too. The recovery and a write after it are pictured in turn, and crashed again.
 */
import assert from 'node:assert/strict';
import { randomSource } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { planNewWrite, verifyContent, verifyFeed, verifyReadOnly, verifyRefs, verifySound } from './aftermath.ts';
import { SimulatedDisk } from './simulated-disk.ts';
import { randomPlan, Workload, withStoppedClock } from './workload.ts';

const CRASHES_IN_A_ROW_MAX = 3;
const SHARE = { killed: 0.2, crashedAgain: 0.25, readFirst: 0.25 };

/** One seeded workload, crashed at each of its I/Os. It throws on a failure. Rounds must not overlap. */
export function runCrashRound(seed: number): Promise<{ crashPoints: number }> {
  return crashEverywhere(randomPlan(seed));
}

/** `alter` may change the workload's disk, and `share` how often each variation is tried. */
export function crashEverywhere(plan, { alter = (_disk) => {}, share = SHARE } = {}) {
  return withStoppedClock(async () => {
    const disk = new SimulatedDisk(plan.seed);
    alter(disk);
    const workload = new Workload(plan, disk);
    const points = [];
    const capture = ({ kind, name }) => {
      const where = `I/O ${points.length} (${kind} ${name})`;
      points.push({ where, picture: disk.picture(), ...workload.bounds(), refs: [...workload.refs] });
    };
    disk.observe = capture;
    const history = await explained(`seed ${plan.seed}, with no crash`, () => workload.run());
    capture({ kind: 'after', name: 'closing' });
    const crashes = new Crashes(plan, share);
    for (const point of points) await crashes.crashAt({ ...point, history, feed: workload.feed });
    for (const backup of workload.backups) await crashes.crashBackup(backup, history);
    return { crashPoints: crashes.count };
  });
}

async function explained(context, work) {
  try {
    return await work();
  } catch (cause) {
    throw new Error(`${context}: ${cause.message}`, { cause });
  }
}

class Crashes {
  count = 0;
  #plan;
  #share;
  #random;

  constructor(plan, share) {
    this.#plan = plan;
    this.#share = share;
    this.#random = randomSource(plan.seed ^ 0x5bd1e995);
  }

  async crashAt(point) {
    await this.#crash(point, false, `seed ${this.#plan.seed}`, 1);
    if (this.#random.chance(this.#share.killed)) await this.#crash(point, true, `seed ${this.#plan.seed}`, 1);
  }

  /** The target is whole or absent, and whole once the backup has returned. */
  async crashBackup({ sequence, pictures, finished }, history) {
    for (const [index, picture] of [...pictures, finished].entries()) {
      this.count++;
      await explained(`seed ${this.#plan.seed}, power cut at I/O ${index} of a backup`, async () => {
        const disk = SimulatedDisk.afterPowerCut(picture, this.#newSeed());
        const opened = await openTiny(disk, { create: false }).catch((error) => {
          if (error.code !== 'NOT_FOUND' || picture === finished) throw error;
        });
        if (opened === undefined) return;
        await verifyContent(opened.db, { history, least: sequence, greatest: sequence });
        await verifySound(opened.db);
        await opened.db.close();
      });
    }
  }

  async #crash(point, isKill, before, depth) {
    this.count++;
    const random = this.#random;
    const story = `${before}, ${isKill ? 'kill' : 'power cut'} before ${point.where}`;
    const disk = (isKill ? SimulatedDisk.afterKill : SimulatedDisk.afterPowerCut)(point.picture, this.#newSeed());
    const later = await explained(story, () => this.#recover(disk, point, isKill));
    if (depth === CRASHES_IN_A_ROW_MAX) return;
    // What a killed process leaves unsynced is dangerous only if a power cut follows.
    const isFollowed = isKill || random.chance(this.#share.crashedAgain);
    const chosen = this.#share.everyRecoveryPoint && depth === 1 ? later : isFollowed ? [random.pick(later)] : [];
    for (const next of chosen) await this.#crash(next, !isKill && random.chance(this.#share.killed), story, depth + 1);
  }

  /** Recovers, verifies, writes and closes. Gives the points at which that could have crashed. */
  async #recover(disk, point, isKill) {
    const { settings } = this.#plan;
    const expected = { ...point, least: isKill ? point.afterKill : point.afterPowerCut };
    const seenByReader = this.#random.chance(this.#share.readFirst)
      ? await verifyReadOnly(disk, settings, expected)
      : undefined;
    const points = [];
    let now = { ...point, afterKill: expected.least };
    const capture = ({ kind, name }) => {
      points.push({ ...now, where: `I/O ${points.length} of recovery (${kind} ${name})`, picture: disk.picture() });
    };
    disk.observe = capture;
    const { db } = await openTiny(disk, settings);
    const { sequence } = db;
    assert.equal(sequence, seenByReader ?? sequence, 'a reader and a writer recover the same commits');
    await verifyContent(db, expected);
    await verifyFeed(db, expected);
    const { content, write } = planNewWrite(point.history[sequence], `new-${this.count}`);
    const history = [...point.history.slice(0, sequence + 1), content];
    const feed = point.feed.slice(0, sequence + 1);
    // What recovery has shown must not be taken back.
    now = { ...now, history, feed, afterKill: sequence, afterPowerCut: sequence, greatest: sequence + 1 };
    const newRefs = await write(db);
    now = { ...now, afterKill: sequence + 1, afterPowerCut: sequence + (settings.durability === 'normal' ? 0 : 1) };
    await verifyRefs(db, expected, newRefs);
    await verifySound(db);
    await db.close();
    now = { ...now, afterPowerCut: sequence + 1 };
    capture({ kind: 'after', name: 'closing' });
    return points;
  }

  #newSeed() {
    return this.#random.below(2 ** 31);
  }
}
