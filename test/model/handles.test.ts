/**
 * Goal: every call on a handle or a transaction does what it would do to a plain tree.
 * Method: random transactions, one at a time, on a database whose thresholds are tiny. Each is replayed on the model,
 * which must give the same results, refusals and documents. Each step has a seed of its own, so failures shrink.
 */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NodeHandle } from '../../api/node-handle.ts';
import { randomSource, runs } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { CHANGES } from './changes.ts';
import { AXES } from './paths.ts';
import { canGoTogether, DOCUMENT_NAMES, EVERYTHING, RandomCalls } from './random-calls.ts';
import { valuesIn } from './random-queries.ts';
import { READS } from './reads.ts';
import { describeSteps, GIVE_UP, Recording } from './recording.ts';
import { audit, auditRecovery, REFUSALS, Replay } from './replay.ts';

/** Inserts again and again between the last two new nodes, which halves one gap until its siblings are relabelled. */
async function crowd(recording, steps, random) {
  let target = recording.handles.findLast((handle) => handle.kind === 'element');
  for (let count = random.below(40); count > 0 && target; count--) {
    const values = [[{ markup: random.pick(['<m/>', '<m a="1">t</m>', '<m/><!--c-->']) }]];
    target = await recording.step([{ target, method: count % 2 === 0 ? 'before' : 'after', values }], steps);
  }
}

async function runStep(recording, steps, random, sights, depth = 0) {
  const calls = new RandomCalls(random, EVERYTHING, sights.addresses, sights.known);
  const body = async (inner) => {
    for (let count = random.below(6); count > 0; count--) await runStep(recording, inner, random, sights, depth + 1);
    if (random.chance(0.6)) throw GIVE_UP;
  };
  const savepoint = () => ({ method: 'savepoint', body });
  if (depth < 3 && random.chance(0.1)) await recording.step([savepoint()], steps);
  else if (random.chance(0.03)) await crowd(recording, steps, random);
  else if (random.chance(0.1)) {
    const together = Array.from({ length: 4 }, () => calls.call(recording.handles));
    if (depth < 3 && random.chance(0.3)) together[random.below(4)] = savepoint();
    await recording.step([calls.find(), ...together.filter(canGoTogether)], steps);
  } else await recording.step([calls.call(recording.handles)], steps);
}

async function compareWithModel(counts, locking, setupSeed, transactions) {
  const setup = randomSource(setupSeed);
  const { db, engine, disk } = await openTiny(undefined, { locking, stepBytesMax: setup.pick([2, 3, 4, 6]) });
  const replay = Object.assign(new Replay(), { counts });
  const recordingOf = (transaction) => new Recording(engine, transaction);
  const first = recordingOf(db.begin());
  await first.call(undefined, 'put', 'a.xml', new RandomCalls(setup, EVERYTHING).document(setup.pick([0, 4, 8, 30])));
  await first.transaction.commit();
  replay.run(first);
  let addresses = await audit(db, recordingOf, replay, DOCUMENT_NAMES);
  for (const { seeds, commits, options } of transactions) {
    const recording = recordingOf(db.begin(options));
    const sights = { addresses, known: valuesIn(replay.model) };
    for (const seed of seeds) await runStep(recording, recording.steps, randomSource(seed), sights);
    await (commits ? recording.transaction.commit() : recording.transaction.rollback());
    try {
      replay.run(recording);
      const seen = recording.handles.slice(-8).map((handle) => handle.toJSON());
      addresses = [...(await audit(db, recordingOf, replay, DOCUMENT_NAMES)), ...seen, ...addresses.slice(0, 8)];
    } catch (error) {
      error.message += `\n${describeSteps([...first.steps, ...recording.steps])}`;
      throw error;
    }
  }
  await auditRecovery(disk, replay);
  expect(await db.check()).toEqual({ ok: true, problems: [] });
  expect(engine.locks.size).toBe(0);
  await db.close();
}

const transaction = fc.record({
  seeds: fc.array(fc.noShrink(fc.noBias(fc.integer())), { maxLength: 50, size: 'max' }),
  commits: fc.constantFrom(true, true, true, false),
  options: fc.record({
    isolation: fc.constantFrom('serializable', 'repeatable-read', 'read-committed'),
    lockDepth: fc.constantFrom(undefined, undefined, undefined, 0, 1, 2),
  }),
});

test('random transactions agree with the model', async () => {
  const counts = new Map();
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('tadom', 'tadom', 'lockx', 'document'),
      fc.noShrink(fc.integer()),
      fc.array(transaction, { minLength: 1, maxLength: 8 }),
      (locking, setupSeed, transactions) => compareWithModel(counts, locking, setupSeed, transactions),
    ),
    runs(70),
  );
  const ownMethods = ['document', 'node', 'has', 'put', 'remove', 'rename', 'savepoint', 'query', 'update'];
  expect([...counts.keys()].sort()).toEqual(
    [
      ...Object.keys({ ...READS, ...CHANGES }),
      ...ownMethods.map((method) => `transaction.${method}`),
      ...Object.keys(AXES).map((axis) => `${axis}::`),
      ...[...REFUSALS, 'GIVE_UP', 'relabelling'],
    ].sort(),
  );
});

test('the model has every method of a handle', () => {
  const members = Object.entries(Object.getOwnPropertyDescriptors(NodeHandle.prototype));
  const methods = members.filter(
    ([name, { value }]) => value && !['constructor', 'toJSON', 'nodeIn', 'fragmentAfter'].includes(name),
  );
  expect(methods.map(([name]) => name).sort()).toEqual(Object.keys({ ...READS, ...CHANGES }).sort());
});
