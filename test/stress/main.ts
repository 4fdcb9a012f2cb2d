/**
 * Goal: to run the serializability oracle and the crash rounds for as long as someone cares to wait.
 * Method: each round has a seed, one more than the last, and depends on nothing else. A failure prints its command.
 */
import { parseArgs } from 'node:util';
import { runBatch, SCHEDULES_PER_BATCH } from '../concurrency/oracle.ts';
import { runCrashRound } from '../recovery/stress.ts';

const USAGE = `Usage: npm run stress -- [--schedules N] [--crash-points N] [--minutes M] [--seed S]

With a count, only that kind of work runs, until the count is reached. Without one, both run.
--minutes bounds the whole run, and is 2 if no count is given. The seed is random unless it is given.`;
const PROGRESS_MS = 5000;

const events = new Map();

/** `round` gives how many it has done. */
const KINDS = [
  {
    option: 'schedules',
    async round(seed) {
      await runBatch(seed, events);
      return SCHEDULES_PER_BATCH;
    },
  },
  { option: 'crash-points', round: async (seed) => (await runCrashRound(seed)).crashPoints },
];

function readOptions() {
  const names = ['schedules', 'crash-points', 'minutes', 'seed'];
  const { values } = parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) });
  for (const [name, text] of Object.entries(values)) {
    const pattern = name === 'minutes' ? /^\d*\.?\d+$/ : /^\d{1,15}$/;
    if (!pattern.test(text)) throw new Error(`--${name} takes a number that is not negative; got "${text}".`);
  }
  return Object.fromEntries(Object.entries(values).map(([name, text]) => [name, Number(text)]));
}

const counted = (count, what) => `${count.toLocaleString('en')} ${what.replace('-', ' ')}`;

/** The round that is under way. A rejection that nobody awaits, or a promise that never settles, is its failure too. */
let command = '';

async function run({ option, round }, firstSeed, goal, durationMs) {
  const startedAt = performance.now();
  const seconds = () => Math.round((performance.now() - startedAt) / 1000);
  let reportedAt = startedAt;
  let done = 0;
  for (let seed = firstSeed; done < goal && performance.now() - startedAt < durationMs; seed++) {
    command = `npm run stress -- --${option} 1 --seed ${seed}`;
    done += await round(seed);
    command = '';
    if (performance.now() - reportedAt < PROGRESS_MS) continue;
    reportedAt = performance.now();
    console.log(`${counted(done, option)} after ${seconds()} s`);
  }
  return `${counted(done, option)} in ${seconds()} s`;
}

async function main(options) {
  const asked = KINDS.filter(({ option }) => option in options);
  const kinds = asked.length > 0 ? asked : KINDS;
  const minutes = options.minutes ?? (asked.length > 0 ? Number.POSITIVE_INFINITY : 2);
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 30);
  console.log(`Seed ${seed}`);
  const totals = [];
  for (const kind of kinds) {
    const goal = options[kind.option] ?? Number.POSITIVE_INFINITY;
    totals.push(await run(kind, seed, goal, (minutes * 60_000) / kinds.length));
  }
  console.log(`Passed: ${totals.join(', and ')}.`);
  if (events.size === 0) return;
  const shown = Object.entries({
    committed: 'commits',
    'rolled-back': 'rollbacks',
    'lock waits': 'lock waits',
    DEADLOCK: 'calls ended by a deadlock',
    relabelling: 'relabellings',
  });
  console.log(`The schedules had ${shown.map(([event, what]) => counted(events.get(event) ?? 0, what)).join(', ')}.`);
}

process.on('uncaughtException', (error) => {
  console.error(error);
  process.exit(1);
});

process.on('exit', () => {
  if (command === '') return;
  console.error(`\nFailed. To run that round again:\n  ${command}`);
  process.exitCode = 1;
});

let options = {};
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
await main(options);
