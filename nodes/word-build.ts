/**
 * Builds the word index of all that is stored, a list of texts at a time. A helper may sort some of the lists meanwhile.
 *
 * BUILD-1: it never waits for the helper, since it is part of apply. What has not come back by the end, it sorts itself.
 *          Either way a list gives the same entries.
 */
import { ByteWriter } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { addEntry, type EntrySink, TreeBuilder } from '../btree/builder.ts';
import { graft } from '../btree/graft.ts';
import { SortedRuns } from '../btree/sorted-runs.ts';
import { CommittedPages } from '../buffer/scratch-pages.ts';
import { hasWords, WordIndexer } from '../indexes/word-index.ts';
import { sortWords } from '../indexes/word-runs.ts';
import { addEntryToList, NodeListReader } from '../records/node-list.ts';
import type { Store } from './store.ts';
import type { StoredCursor } from './stored-cursor.ts';

const NODES_PER_STEP = 1024;
const ENTRIES_PER_STEP = 2048;
/** Each list ends a chunk of every word in it, so shorter ones make a larger index. It fits a writer of 8 MiB. */
const LIST_BYTES = 7.75 * 1024 * 1024;

/** Texts that the helper has been given. */
interface Loan {
  readonly texts: Buffer;
  runs: readonly Buffer[] | undefined;
}

export function* buildWordIndex(store: Store, listBytes = LIST_BYTES): Steps {
  const { live, indexing, wordHelper } = store;
  const pages = new CommittedPages(store.pager);
  const runs = new SortedRuns(pages);
  const cursor = live.cursor();
  const indexer = new WordIndexer();
  const sort = (texts: Buffer): Steps => sortWords(texts, indexer, (fill) => runs.addRun(fill));
  let loan: Loan | undefined;
  // One list can fill while the other is lent. Using them again keeps garbage from doubling the memory taken.
  let [list, spare] = [new ByteWriter(), new ByteWriter()];
  for (cursor.seek(''); cursor.entries.valid; list.length = 0) {
    for (; cursor.entries.valid && list.length < listBytes; yield) indexing.nodes += listSome(cursor, list);
    if (loan?.runs !== undefined) {
      yield* addListed(loan.runs, runs);
      loan = undefined;
    }
    // The last list is done no sooner there, and one with a huge text is not worth its copy.
    if (wordHelper === undefined || loan !== undefined || !cursor.entries.valid || list.length > 2 * listBytes) {
      yield* sort(list.view());
    } else {
      loan = lend(list.view(), wordHelper);
      [list, spare] = [spare, list];
    }
  }
  if (loan !== undefined) yield* loan.runs === undefined ? sort(loan.texts) : addListed(loan.runs, runs);
  const tree = new TreeBuilder(pages);
  yield* runs.mergeInto(tree);
  const root = tree.finish();
  pages.adopt();
  yield* graft(live.wordIndex, root);
}

/** Gives how many nodes it has passed. */
function listSome(cursor: StoredCursor, list: ByteWriter): number {
  const { entries, record } = cursor;
  let count = 0;
  for (let isLong = false; count < NODES_PER_STEP && !isLong && entries.valid; count++, cursor.next()) {
    if (!hasWords(record)) continue;
    isLong = record.overflows;
    const { bytes, payloadStart, payloadLength } = cursor.plainRecord();
    addEntryToList(list, entries.key, entries.keyLength, bytes, payloadStart, payloadLength);
  }
  return count;
}

function lend(texts: Buffer, helper: NonNullable<Store['wordHelper']>): Loan {
  const loan: Loan = { texts, runs: undefined };
  void helper(texts).then((runs) => {
    loan.runs = runs;
  });
  return loan;
}

function* addListed(lists: readonly Buffer[], runs: SortedRuns): Steps {
  for (const list of lists) yield* runs.addRun((sink) => copyRun(list, sink));
}

function* copyRun(run: Buffer, sink: EntrySink): Steps {
  for (let entry = new NodeListReader(run), count = 1; entry.next(); count++) {
    addEntry(sink, entry);
    if (count % ENTRIES_PER_STEP === 0) yield;
  }
}
