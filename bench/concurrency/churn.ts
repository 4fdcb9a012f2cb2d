/**
 * Five million changes to a document that keeps its size. Each of ten clients owns a queue of entries, and in equal
 * parts appends one, removes the oldest, sets a value and sets an attribute, a hundred changes to a transaction. File
 * and log rise and fall with checkpoints, so each tenth of the run reports their peaks. Memory is taken at the end of
 * each tenth, after collecting garbage. A size has levelled off if the second half's peak is close to the first's.
 */
import assert from 'node:assert/strict';
import { open, xml } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import { checkAndClose, nodeAt, present, rootElement } from '../harness/database.ts';
import { count, rate, size, table, times } from '../harness/format.ts';
import { Random } from '../inputs/random.ts';

const NAME = 'queues.xml';
const CLIENTS = 10;
const ENTRIES_PER_QUEUE = 2000;
const CHANGES_PER_TRANSACTION = 100;
const GROWTH_MAX = 1.2;
const BLANK = '0'.repeat(20);
const SIZES = { file: 'File', log: 'Log', live: 'Heap and buffers', resident: 'Resident memory' } as const;

type Sample = Record<keyof typeof SIZES | 'changes' | 'perSecond', number>;

interface Entry {
  readonly nodeId: string;
  state: string;
  value: string;
}

interface Queue {
  readonly nodeId: string;
  readonly entries: Entry[];
}

function documentOf(queues: readonly (readonly Omit<Entry, 'nodeId'>[])[]): string {
  const contents = queues.map((entries) =>
    entries.map(({ state, value }) => `<entry state="${state}">${value}</entry>`),
  );
  return `<queues>${contents.map((entries) => `<queue>${entries.join('')}</queue>`).join('')}</queues>`;
}

export async function changeForLong(run: { folder: string; changes: number }): Promise<Sample[]> {
  const database = await open(run.folder);
  const blank = { state: BLANK, value: BLANK };
  await database.put(NAME, documentOf(new Array(CLIENTS).fill(new Array(ENTRIES_PER_QUEUE).fill(blank))));
  const queues = await database.transaction(async (transaction) => {
    const found: Queue[] = [];
    for (const queue of await (await rootElement(transaction, NAME)).getChildNodes()) {
      const entries = (await queue.getChildNodes()).map(({ nodeId }) => ({ nodeId, ...blank }));
      found.push({ nodeId: queue.nodeId, entries });
    }
    return found;
  });
  const random = new Random(1);
  const fresh = (): string => String(random.below(2 ** 32)).padStart(BLANK.length, '0');
  // The body changes the model as it goes, so it must not run twice. Clients share no node, so it need not.
  const change = ({ nodeId, entries }: Queue): Promise<void> =>
    database.transaction(
      async (transaction) => {
        const queue = await nodeAt(transaction, NAME, nodeId);
        for (let made = 0; made < CHANGES_PER_TRANSACTION; made += 4) {
          const [state, value] = [fresh(), fresh()];
          const added = present(await queue.append(xml`<entry state=${state}>${value}</entry>`));
          entries.push({ nodeId: added.nodeId, state, value });
          await (await nodeAt(transaction, NAME, present(entries.shift()).nodeId)).remove();
          const [edited, marked] = [random.pick(entries), random.pick(entries)];
          edited.value = fresh();
          marked.state = fresh();
          await (await nodeAt(transaction, NAME, edited.nodeId)).setValue(edited.value);
          await (await nodeAt(transaction, NAME, marked.nodeId)).setAttribute('state', marked.state);
        }
      },
      { retries: 0 },
    );

  const samples: Sample[] = [];
  const tenth = run.changes / 10;
  while (samples.length < 10) {
    const peaks = { file: 0, log: 0 };
    const startedAt = performance.now();
    for (let made = 0; made < tenth; made += CLIENTS * CHANGES_PER_TRANSACTION) {
      await Promise.all(queues.map(change));
      const { file, log } = await database.stats();
      peaks.file = Math.max(peaks.file, file.bytes);
      peaks.log = Math.max(peaks.log, log.bytes);
    }
    const perSecond = (1000 * tenth) / (performance.now() - startedAt);
    // Buffers are freed a collection after the one that finds them dead.
    present(globalThis.gc)();
    present(globalThis.gc)();
    const { heapUsed, external, rss } = process.memoryUsage();
    samples.push({
      ...peaks,
      live: heapUsed + external,
      resident: rss,
      perSecond,
      changes: tenth * (samples.length + 1),
    });
  }
  const expected = documentOf(queues.map(({ entries }) => entries));
  assert((await database.get(NAME)).trim() === expected, 'The document differs from its model.');
  await checkAndClose(database);
  return samples;
}

export const churn: Benchmark = {
  name: 'churn',
  summary: 'Five million changes to a document of constant size',
  async run(context) {
    const run = { folder: context.freshPath(), changes: context.size(5_000_000, 20_000) };
    const samples = await context.measure(import.meta.url, changeForLong, run, ['--expose-gc']);
    const keys = Object.keys(SIZES) as (keyof typeof SIZES)[];
    context.details.push(
      '### Changes to a document of constant size',
      table(
        ['Changes', 'Rate', ...Object.values(SIZES)],
        samples.map((sample) => [
          count(sample.changes),
          rate(sample.perSecond),
          ...keys.map((key) => size(sample[key])),
        ]),
      ),
    );
    return keys.map((key): Row => {
      const sizes = samples.map((sample) => sample[key]);
      const [early, late] = [Math.max(...sizes.slice(0, 5)), Math.max(...sizes.slice(5))];
      return {
        work: `${SIZES[key]}: peak in the second half of ${count(run.changes)} changes`,
        ours: size(late),
        peer: `the first half: ${size(early)}`,
        ratio: times(late / early),
        target: `level (at most ${times(GROWTH_MAX)})`,
        result: verdict(late <= GROWTH_MAX * early),
      };
    });
  },
};
