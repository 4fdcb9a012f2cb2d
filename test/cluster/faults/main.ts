/**
 * Goal: a replica set loses and doubles no acknowledged commit, has one history, and never stays stuck.
 * Method: real processes suffer one fault after another while clients transfer money. After each, commits must resume and
 * every member catch up. At the end each folder is opened alone, audited, checked, and compared with the others.
 * The seed fixes the order of the faults, but not their timing.
 */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { open } from '../../../api/index.ts';
import { runAtOnce } from '../../../base/slices.ts';
import { hasNats, NATS_NEEDED, stopAll } from '../../../bench/cluster/local-set.ts';
import { TreePacker } from '../../../btree/transfer.ts';
import { connect } from '../../../client/index.ts';
import { RealDisk } from '../../../disk/real-disk.ts';
import { Engine } from '../../../txn/engine.ts';
import { DEFAULT_SETTINGS } from '../../../txn/settings.ts';
import { randomSource } from '../../support/seeds.ts';
import { Bank } from './bank.ts';
import { FAULTS } from './kinds.ts';
import { Rig } from './rig.ts';

const USAGE = `Usage: npm run faults -- [--count N] [--seed S] [--only TEXT] [--sabotage]

It runs N faults, by default one of each kind. Seed 0 takes the kinds in order, and any other shuffles them.
--only keeps the kinds whose names hold the text. --sabotage drops idempotency keys, so that the run should fail.`;

function fetchWithoutKeys(url, init) {
  const headers = new Headers(init.headers);
  headers.delete('idempotency-key');
  return fetch(url, { ...init, headers });
}

function readOptions() {
  const options = Object.fromEntries(['count', 'seed', 'only'].map((name) => [name, { type: 'string' }]));
  options.sabotage = { type: 'boolean' };
  const { count, seed = Math.floor(Math.random() * 2 ** 30), only = '', sabotage } = parseArgs({ options }).values;
  const kinds = Object.keys(FAULTS).filter((name) => name.includes(only));
  assert(kinds.length > 0, `The kinds are: ${Object.keys(FAULTS).join('; ')}.`);
  assert(
    [count ?? 0, seed].every((text) => /^\d{1,15}$/.test(text)),
    '--count and --seed take whole numbers.',
  );
  return { count: Number(count ?? kinds.length), seed: Number(seed), kinds, sabotage };
}

/** Every kind comes once before any comes again. */
function plan({ count, seed, kinds }) {
  const random = randomSource(seed);
  const left = [];
  return Array.from({ length: count }, () => {
    if (left.length === 0) left.push(...kinds);
    return left.splice(seed === 0 ? 0 : random.below(left.length), 1)[0];
  });
}

async function untilLevel(rig) {
  const goal = Math.max(
    ...(await rig.until('all members to answer', () => rig.healths())).map(({ sequence }) => sequence),
  );
  await rig.until(`all members to reach commit ${goal}`, async () =>
    (await rig.healths()).every(({ sequence, stale }) => sequence >= goal && !stale),
  );
}

/** Of each tree's entries: labels, records, paths, indexes and idempotency keys. */
async function digestsOf(folder) {
  const engine = await Engine.open(new RealDisk(folder), { ...DEFAULT_SETTINGS, readOnly: true });
  const digests = engine.store.live.all.map((tree) => {
    const hash = createHash('sha256');
    for (const packer = new TreePacker([tree], 1 << 20); !packer.isDone; ) hash.update(runAtOnce(packer.nextPiece()));
    return hash.digest('hex');
  });
  await engine.close();
  return digests;
}

async function verify(rig, bank) {
  const folders = rig.members.map(({ name }) => join(rig.folder, name));
  for (const folder of folders) {
    const db = await open(folder, { readOnly: true, workers: 0 });
    await bank.audit(db);
    assert.deepEqual(await db.check(), { ok: true, problems: [] });
    await db.close();
    assert.deepEqual(await digestsOf(folder), await digestsOf(folders[0]), `The trees of ${folder} differ.`);
  }
}

async function run(options, rig) {
  const [random, bank] = [randomSource(options.seed), new Bank()];
  const traffic = () => {
    const now = performance.now();
    return rig.until('a commit', () => bank.begunAt > now);
  };
  await rig.start();
  await bank.open(
    await connect(
      rig.members.map(({ url }) => url),
      { fetch: options.sabotage ? fetchWithoutKeys : fetch },
    ),
    random,
  );
  await rig.until('a large value and an import', () =>
    ['value', 'import'].every((way) =>
      [...bank.transfers.values()].some(({ id, sequence }) => sequence && id.startsWith(way)),
    ),
  );
  for (const [at, name] of plan(options).entries()) {
    await sleep(random.below(1000));
    const startedAt = performance.now();
    process.stdout.write(`${at + 1}. ${name}: `);
    await FAULTS[name]({ rig, random, traffic });
    await traffic();
    await untilLevel(rig);
    console.log(`level again after ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);
  }
  await bank.close();
  await untilLevel(rig);
  const trimmed = await rig.until('the log', async () => [await rig.trimmedThrough()]);
  await stopAll(rig.members, 'SIGTERM');
  await verify(rig, bank);
  const outcomes = {};
  for (const { id, code } of bank.transfers.values()) {
    const outcome = code ?? `acknowledged (${id.split('-')[0]})`;
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
  console.log(`Passed ${options.count} faults. The log was trimmed through commit ${trimmed}. Transfers:`, outcomes);
}

let options = {};
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
if (hasNats) {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  const rig = new Rig(mkdtempSync(join(tmpdir(), 'deweydb-faults-')));
  console.log(`Seed ${options.seed}. If the run fails, folders and logs stay in ${rig.folder}`);
  await run(options, rig);
  await rig.stop();
  rmSync(rig.folder, { recursive: true });
} else console.warn(`The faults are skipped. ${NATS_NEEDED}`);
