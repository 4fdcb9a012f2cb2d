/**
 * The serializability oracle. Random transactions run together under the scheduler, and are then replayed on the model
 * one at a time, in the order in which they committed or rolled back. All reads and the documents must be the same.
 *
 * LockX and the weaker isolation levels promise less: reads may be anomalous, and changes still serialize. For those
 * the changes alone are replayed, so a lost node, adjacent texts or a duplicate attribute show as another document.
 * Except under read committed, a node's name and content must still read as they would in that order, and a
 * path that does not count or negate must find nothing that it would not find then.
 */
import assert from 'node:assert/strict';
import { INSERTS } from '../model/changes.ts';
import { serialize } from '../model/markup.ts';
import { DOCUMENT_NAMES, EVERYTHING, RandomCalls } from '../model/random-calls.ts';
import { valuesIn } from '../model/random-queries.ts';
import { describeSteps, GIVE_UP, Recording } from '../model/recording.ts';
import { audit, auditRecovery, Replay } from '../model/replay.ts';
import { randomSource } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { CASTS, Client, EXTRAS, ROLES } from './clients.ts';
import { Scheduler, withoutClock } from './scheduler.ts';

/** Schedules share a database in batches, so that later ones start from what earlier ones left. */
export const SCHEDULES_PER_BATCH = 50;
const NODES_MAX = 45;
const WEAK_LEVELS = ['repeatable-read', 'read-committed'];

class Batch {
  #random;
  #db;
  #engine;
  #replay;
  #weakShare;
  #addresses = [];
  /** A clock that ticks when a transaction begins or ends. */
  #moment = 0;

  constructor(random, { db, engine }, replay, weakShare) {
    this.#random = random;
    this.#db = db;
    this.#engine = engine;
    this.#replay = replay;
    this.#weakShare = weakShare;
  }

  async runSchedule() {
    const { below, chance, pick } = this.#random;
    if (this.#addresses.length < 4 || this.#addresses.length > NODES_MAX || chance(0.05)) await this.#startAfresh();
    const before = [...this.#replay.model.documents].map(([name, document]) => `${name}: ${serialize(document)}\n`);
    const scheduler = new Scheduler(randomSource(below(2 ** 32)));
    const stage = this.#setStage();
    const roles = [...pick(CASTS), ...(chance(0.4) ? [pick(EXTRAS)] : [])];
    const [begun, ended] = [[], []];
    const clients = roles.flatMap((role) => this.#client(scheduler, stage, role, begun, ended));
    try {
      await scheduler.run(clients);
      this.#expectNothingHeld();
      for (const recording of ended) this.#judge(recording);
      await this.#audit();
    } catch (error) {
      const describe = ({ options, core, steps, began, finished }) =>
        `From ${began} to ${finished}, ${core.state}, ${JSON.stringify(options)}:\n${describeSteps(steps)}`;
      error.message += `\n${before.join('')}${[...new Set([...ended, ...begun])].map(describe).join('')}`;
      throw error;
    }
  }

  async #startAfresh() {
    const { chance, pick } = this.#random;
    const calls = new RandomCalls(this.#random, { ...EVERYTHING, odd: 0.1, long: 0.01 });
    const recording = new Recording(this.#engine, this.#db.begin());
    for (const name of DOCUMENT_NAMES) {
      if (name === DOCUMENT_NAMES[0] || chance(0.1))
        await recording.call(undefined, 'put', name, calls.document(pick([3, 4, 6])));
      else if (this.#replay.model.documents.has(name)) await recording.call(undefined, 'remove', name);
    }
    await recording.transaction.commit();
    this.#replay.run(recording);
    await this.#audit();
  }

  async #audit() {
    const recordingOf = (transaction) => new Recording(this.#engine, transaction);
    this.#addresses = await audit(this.#db, recordingOf, this.#replay, DOCUMENT_NAMES);
  }

  #setStage() {
    const { chance, pick } = this.#random;
    const all = this.#addresses;
    const elements = all.filter(({ kind }) => kind === 'element');
    const hotSpot = chance(0.4) ? elements[0] : pick(elements);
    const isBelow = ({ document, nodeId }) => document === hotSpot.document && nodeId.startsWith(`${hotSpot.nodeId}.`);
    const isChild = ({ nodeId }) => /^(\d*[02468]\.)*\d+$/.test(nodeId.slice(hotSpot.nodeId.length + 1));
    const below = all.filter(isBelow);
    const addresses = chance(0.5) ? [...all] : [hotSpot, hotSpot, ...below];
    const [children, known] = [below.filter(isChild), valuesIn(this.#replay.model)];
    const { fullText } = this.#db.indexes;
    return { hotSpot, children, addresses, known, fullText, committed: [], events: { appends: 0, visits: 0 } };
  }

  /** One transaction, run again after a deadlock, and sometimes someone who aborts it at any moment, or in a wait. */
  #client(scheduler, stage, role, begun, ended) {
    const { below, chance, pick } = this.#random;
    const options = {
      isolation: chance(this.#weakShare) ? pick(WEAK_LEVELS) : 'serializable',
      // Any other timeout would depend on the clock.
      lockTimeoutMs: chance(0.1) ? 0 : Number.POSITIVE_INFINITY,
      lockDepth: chance(0.12) ? below(4) : undefined,
    };
    const changesOnly = options.isolation !== 'serializable' || this.#engine.settings.locking === 'lockx';
    const [seed, eagerness, commits] = [below(2 ** 32), pick([1, 1, 0.4, 0.1]), chance(0.88)];
    const turn = () => scheduler.turn(eagerness);
    const [controller, turnsToAbort] = [chance(0.08) ? new AbortController() : undefined, below(40)];
    const attempts = [];
    let current: Recording | undefined;
    const attempt = async (transaction) => {
      const recording = new Recording(this.#engine, transaction, () => {
        recording.finished = this.#moment++;
        ended.push(recording);
      });
      current = recording;
      begun.push(Object.assign(recording, { options, changesOnly, began: this.#moment++ }));
      await ROLES[role](new Client(recording, randomSource(seed), { ...stage, turn }, !changesOnly));
      await turn();
      if (!commits) throw GIVE_UP;
      return recording.steps.flat().flatMap(({ method, found }) => (INSERTS.includes(method) ? found : []));
    };
    const body = (transaction) => attempts[attempts.push(attempt(transaction)) - 1];
    const work = async () => {
      await turn();
      try {
        stage.committed.push(...(await this.#db.transaction(body, { ...options, signal: controller?.signal })));
      } catch (error) {
        if (error !== GIVE_UP && error.code !== 'ABORTED') throw error;
      }
      // A transaction that is aborted does not wait for its body.
      for (const { reason } of await Promise.allSettled(attempts)) if (reason && reason !== GIVE_UP) throw reason;
    };
    const abort = async () => {
      const isWaiting = () => current?.core.workspace.locks.waiting !== undefined;
      for (let count = 0; count <= turnsToAbort && !isWaiting(); count++) await scheduler.turn();
      controller.abort();
    };
    return controller === undefined ? [work] : [work, abort];
  }

  #judge(recording) {
    this.#replay.count(recording.core.state);
    this.#replay.run(recording, {
      changesOnly: recording.changesOnly,
      readsRepeat: recording.options.isolation !== 'read-committed',
      allInsertsCommute: this.#engine.settings.locking === 'lockx',
      overlaps: (other) => other.finished > recording.began,
    });
  }

  #expectNothingHeld() {
    const { locks, transactions, commons } = this.#engine;
    assert.equal(transactions.size, 0, 'a transaction is still open');
    assert.equal(locks.size + locks.waiting, 0, 'a lock is still held or waited for');
    assert.equal(commons.reservations.first('', '\xff', undefined), undefined, 'a label is still reserved');
    const { claims, announcements, behind, waiting } = commons.indexLocks;
    assert.equal(claims.size + announcements.size + behind.size + waiting.size, 0, 'an index lock is still held');
  }
}

/**
 * Runs one batch, and adds what happened in it to `counts`. The seed chooses the protocol and the share of transactions
 * at a weaker level, unless they are given. `fullText` may be given too.
 */
export function runBatch(seed, counts = new Map(), given = {}) {
  const random = randomSource(seed);
  const {
    locking,
    weakShare,
    fullText = false,
  } = {
    locking: random.pick(['tadom', 'tadom', 'tadom', 'tadom', 'lockx', 'document']),
    weakShare: random.pick([0, 0, 0, 0.5]),
    ...given,
  };
  const settings = {
    locking,
    stepBytesMax: random.pick([2, 2, 3, 6]),
    escalateAfter: random.pick([4, 8, 24, 24]),
    smallCommitWork: random.pick([4, 64]),
    smallDocumentBytes: random.pick([100, 600]),
  };
  return withoutClock(async () => {
    const opened = await openTiny(undefined, settings);
    if (fullText) await opened.db.setIndexes({ fullText });
    const replay = Object.assign(new Replay(), { counts });
    const batch = new Batch(random, opened, replay, weakShare);
    let schedule = 0;
    try {
      for (; schedule < SCHEDULES_PER_BATCH; schedule++) {
        await batch.runSchedule();
        replay.count('schedules');
      }
      await auditRecovery(opened.disk, replay);
      assert.deepEqual(await opened.db.check(), { ok: true, problems: [] });
      counts.set('lock waits', (counts.get('lock waits') ?? 0) + opened.engine.locks.waits);
    } catch (error) {
      error.message = `Schedule ${schedule} of seed ${seed}, ${JSON.stringify(settings)}: ${error.message}`;
      throw error;
    } finally {
      await opened.db.close();
    }
  });
}
