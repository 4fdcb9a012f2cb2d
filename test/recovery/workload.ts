/**
 * Goal: run concurrent clients on a simulated disk, and keep account of all that they were told.
 * Method: a plan has a script of steps for each client in each of its sittings, and a sitting opens the database, runs
 * the scripts at once and closes it. All waiting is in turns of the event loop, so a plan always makes the same I/Os.
 */
import assert from 'node:assert/strict';
import { DeweyError } from '../../base/errors.ts';
import { backup } from '../../txn/backup.ts';
import { randomSource } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { Client, STEPS } from './client.ts';
import { CLIENTS_MAX, historyOf } from './model.ts';
import { SimulatedDisk } from './simulated-disk.ts';

export function randomPlan(seed) {
  const random = randomSource(seed);
  const settings = {
    durability: random.pick(['full', 'full', 'normal']),
    cacheBytes: random.pick([1, 1, 24 * 1024, 1024 * 1024]),
    segmentBytes: random.pick([300, 2048, 8192]),
    changeRetentionBytes: random.pick([0, 1024, 4096]),
    checkpointCommits: random.pick([4, 16]),
    checkpointLogBytes: random.pick([4096, 16_384]),
  };
  const scripts = (length) =>
    Array.from({ length: CLIENTS_MAX }, () => Array.from({ length }, () => random.pick(STEPS)));
  const sittings = [scripts(6), scripts(3)];
  if (random.chance(0.3)) sittings[0][0].push('close');
  return { seed, settings, sittings };
}

/** Time slices end by the clock. While it stands still, those of no length always end and the others never do. */
export async function withStoppedClock(work) {
  const own = Object.getOwnPropertyDescriptor(performance, 'now');
  const now = performance.now();
  performance.now = () => now;
  try {
    return await work();
  } finally {
    if (own === undefined) delete performance.now;
    else Object.defineProperty(performance, 'now', own);
  }
}

export class Workload {
  db;
  engine;
  /** Commits, as `{ client, holdings }`. Those that were acknowledged have a sequence too. */
  acknowledged = [];
  inDoubt = [];
  /** What snapshots held, the refs that were given out, and the commits as a live change feed gave them. */
  readings = [];
  refs = [];
  feed = [];
  backups = [];
  failures = [];
  #plan;
  #lastAcknowledged = 0;
  #underWay = 0;

  /** On a disk that `isFaulty`, a `DeweyError` is noted in `failures`, and its sitting is the last. */
  constructor(plan, disk, isFaulty = false) {
    this.#plan = plan;
    this.disk = disk;
    this.isFaulty = isFaulty;
  }

  /** The sequences at which a crash may leave the database now. */
  bounds() {
    const acknowledged = this.#lastAcknowledged;
    const isFull = this.#plan.settings.durability !== 'normal';
    return {
      afterKill: acknowledged,
      afterPowerCut: isFull ? acknowledged : (this.engine?.data.lastCheckpoint.sequence ?? 0),
      greatest: this.acknowledged.length + this.inDoubt.length + this.#underWay,
    };
  }

  /** Gives the content after each acknowledged commit. */
  async run() {
    const { seed, sittings } = this.#plan;
    const clients = Array.from({ length: CLIENTS_MAX }, (_, number) => new Client(number, this, seed * 7 + number));
    for (const scripts of sittings) if (this.failures.length === 0) await this.#sit(clients, scripts);
    const history = historyOf(this.acknowledged);
    for (const { sequence, content } of this.readings) {
      assert.deepEqual(content, history[sequence], `a snapshot holds the content after commit ${sequence}`);
    }
    assert.equal(this.disk.openFiles, 0, 'closing leaves no file open');
    return history;
  }

  async commit(commit, work) {
    this.#underWay++;
    try {
      const { sequence } = await work(this.db);
      this.acknowledged.push({ ...commit, sequence });
      this.#lastAcknowledged = Math.max(this.#lastAcknowledged, sequence);
    } catch (error) {
      if (error.code === 'COMMIT_UNKNOWN') this.inDoubt.push(commit);
      throw error;
    } finally {
      this.#underWay--;
    }
  }

  async backUp() {
    const target = new SimulatedDisk(this.#plan.seed + this.backups.length);
    const pictures = [];
    target.observe = () => void pictures.push(target.picture());
    const least = this.#lastAcknowledged;
    const sequence = await backup(this.engine, target);
    assert.ok(sequence >= least, 'a backup has what was acknowledged before it began');
    this.backups.push({ sequence, pictures, finished: target.picture() });
  }

  async #sit(clients, scripts) {
    const isOpen = await this.#attempt(async () => {
      ({ db: this.db, engine: this.engine } = await openTiny(this.disk, this.#plan.settings));
    });
    if (!isOpen) return;
    const opening = this.db.sequence;
    const stop = { isDue: false, feed: this.db.changes() };
    const following = this.#attempt(() => this.#follow(stop));
    try {
      if (this.db.sequence > 0 || (await this.#attempt(() => clients[0].createShared()))) {
        await Promise.all(scripts.map((script, number) => this.#perform(clients[number], script)));
      }
      stop.isDue = true;
      if (Math.max(opening, this.feed.length - 1) >= this.db.sequence) await stop.feed.return();
      await following;
    } finally {
      await this.#attempt(() => this.db.close());
    }
  }

  async #follow(stop) {
    for await (const { sequence, changes } of stop.feed) {
      this.feed[sequence] = changes;
      if (stop.isDue && sequence === this.db.sequence) break;
    }
  }

  async #perform(client, script) {
    for (const step of script) if (!this.engine.health.closed) await this.#attempt(() => client[step]());
    await this.#attempt(() => client.readSnapshots());
  }

  async #attempt(work) {
    try {
      await work();
      return true;
    } catch (error) {
      if (error.code === 'CLOSED' && this.engine.health.closed) return false;
      if (!this.isFaulty || !(error instanceof DeweyError)) throw error;
      this.failures.push(error);
      return false;
    }
  }
}
