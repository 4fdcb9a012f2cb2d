/** Turns a list of texts into sorted runs of the word index's entries. It needs nothing else, so any thread can do it. */
import { ByteWriter } from '../base/bytes.ts';
import { runAtOnce, type Steps } from '../base/slices.ts';
import type { EntrySink } from '../btree/builder.ts';
import { addEntryToList, NodeListReader } from '../records/node-list.ts';
import type { WordIndexer } from './word-index.ts';

const TEXTS_PER_STEP = 256;
/** Prose weighs less than this. Texts of words that seldom repeat make several runs. */
const RUN_BYTES_MAX = 20 * 1024 * 1024;

/** About how large a run is beside its texts. */
const RUN_SHARE = 0.7;

type RunMaker = (fill: (sink: EntrySink) => Steps) => Steps;

/** The list's entries are labels in order, each with its node's value. The indexer is empty before and after. */
export function* sortWords(texts: Buffer, indexer: WordIndexer, addRun: RunMaker): Steps {
  for (const text = new NodeListReader(texts); ; yield) {
    const hasMore = addSome(text, indexer);
    if (!hasMore || indexer.weightBytes >= RUN_BYTES_MAX) yield* addRun((sink) => indexer.drain(sink));
    if (!hasMore) return;
  }
}

function addSome(text: NodeListReader, indexer: WordIndexer): boolean {
  for (let count = 0; count < TEXTS_PER_STEP; count++) {
    if (!text.next()) return false;
    indexer.addText(text.key, text.keyLength, text.bytes, text.valueStart, text.valueLength);
  }
  return true;
}

/** The same runs, each as a list. */
export function listWordRuns(texts: Buffer, indexer: WordIndexer): Buffer[] {
  const runs: Buffer[] = [];
  runAtOnce(
    sortWords(texts, indexer, function* (fill) {
      const run = new ByteWriter(Math.ceil(RUN_SHARE * texts.length));
      yield* fill({
        add: (key, keyLength, bytes, start, length) => addEntryToList(run, key, keyLength, bytes, start, length),
      });
      runs.push(run.view());
    }),
  );
  return runs;
}
