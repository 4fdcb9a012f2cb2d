/** The thread that builds an import's trees: it packs values, sorts index entries and writes pages. It also sorts words. */
import { parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { DeweyError } from '../../base/errors.ts';
import { Heap } from '../../base/heap.ts';
import { runAtOnce, type Steps } from '../../base/slices.ts';
import type { Pointer } from '../../buffer/page.ts';
import { PageFile } from '../../buffer/page-file.ts';
import type { PageSupply } from '../../buffer/scratch-pages.ts';
import { RealFile } from '../../disk/real-disk.ts';
import { WordIndexer } from '../../indexes/word-index.ts';
import { listWordRuns } from '../../indexes/word-runs.ts';
import { BulkLoad } from '../../nodes/bulk-load.ts';
import { IndexBatches } from '../../nodes/index-batches.ts';
import {
  type BuildJob,
  bufferOf,
  type Job,
  type ListOrder,
  type Order,
  type Outcome,
  type Report,
} from './messages.ts';

/** The next loan is asked for while this many pages are left, so that it is there in time. */
const PAGES_IN_HAND_MIN = 128;

/** The orders that have come, sorted by kind. It blocks to wait, since building pages cannot be suspended. */
class Inbox {
  readonly lists: ListOrder[] = [];
  readonly pointers: Pointer[] = [];
  isFinished = false;
  isBorrowing = false;
  readonly #job: BuildJob;

  constructor(job: BuildJob) {
    this.#job = job;
  }

  report(report: Report): void {
    this.#job.port.postMessage(report);
  }

  /** Takes in what has come, and waits for more until `isEnough`. */
  receive(isEnough: () => boolean): void {
    const { bell, port } = this.#job;
    for (;;) {
      const rung = Atomics.load(bell, 0);
      for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) this.#sort(next.message);
      if (isEnough()) return;
      Atomics.wait(bell, 0, rung);
    }
  }

  #sort(order: Order): void {
    if (order.type === 'list') this.lists.push(order);
    else if (order.type === 'loan') {
      this.pointers.push(...order.pointers);
      this.isBorrowing = false;
    } else if (order.type === 'finish') this.isFinished = true;
    else throw new DeweyError('ABORTED', 'The import was stopped.');
  }
}

/** THREAD-1. */
class BorrowedPages implements PageSupply {
  readonly pageBytes: number;
  /** Written, and not consumed. */
  readonly ids = new Set<number>();
  readonly #file: PageFile;
  readonly #inbox: Inbox;
  readonly #consumed = new Heap<number>((left, right) => left - right);
  readonly #unused: number[] = [];

  constructor({ location, descriptor, pageBytes }: BuildJob, inbox: Inbox) {
    this.pageBytes = pageBytes;
    this.#file = new PageFile(new RealFile(`the data file in ${location}`, descriptor), pageBytes);
    this.#inbox = inbox;
  }

  write(bytes: Buffer): Pointer {
    const lent = this.#borrow();
    // The lowest consumed page is used again, under the new generation, so that a merge leaves no hole in the file.
    const id = this.#consumed.top ?? lent.id;
    if (id !== lent.id) {
      this.#consumed.pop();
      this.#unused.push(lent.id);
    }
    const pointer = { id, generation: lent.generation };
    this.ids.add(id);
    this.#file.write(pointer, bytes);
    return pointer;
  }

  consume({ id, generation }: Pointer): Buffer {
    this.ids.delete(id);
    this.#consumed.push(id);
    return this.#file.read(id, generation);
  }

  #borrow(): Pointer {
    const inbox = this.#inbox;
    if (inbox.pointers.length < PAGES_IN_HAND_MIN && !inbox.isBorrowing) {
      inbox.isBorrowing = true;
      inbox.report({ type: 'borrow', unused: this.#unused.splice(0) });
    }
    inbox.receive(() => inbox.pointers.length > 0);
    return inbox.pointers.shift() as Pointer;
  }
}

function* buildTrees(job: BuildJob): Steps<Outcome> {
  const inbox = new Inbox(job);
  const pages = new BorrowedPages(job, inbox);
  const excluded = new Set<number>();
  const covers = (pathId: number): boolean => excluded.size === 0 || !excluded.has(pathId);
  const load = new BulkLoad(pages, IndexBatches.covering(covers, job.fullText), job.plan);
  inbox.report({ type: 'ready' });
  for (;;) {
    inbox.receive(() => inbox.lists.length > 0 || inbox.isFinished);
    const order = inbox.lists.shift();
    if (order === undefined) return { roots: yield* load.finish(), pageIds: pages.ids };
    for (const pathId of order.excluded) excluded.add(pathId);
    yield* load.add(bufferOf(order.list));
    inbox.report({ type: 'built', listBytes: order.list.length });
  }
}

function build(job: BuildJob): Outcome {
  try {
    return runAtOnce(buildTrees(job));
  } catch (error) {
    if (!(error instanceof DeweyError)) throw error;
    return { code: error.code, message: error.message, cause: error.cause };
  } finally {
    job.port.close();
  }
}

let indexer: WordIndexer | undefined;

/** The job of a `WordThread`. */
function sortWords(texts: Uint8Array): Buffer[] {
  indexer ??= new WordIndexer();
  return listWordRuns(bufferOf(texts), indexer);
}

parentPort?.on('message', (job: Job) => parentPort?.postMessage('texts' in job ? sortWords(job.texts) : build(job)));
