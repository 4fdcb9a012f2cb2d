import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { DeweyError, ioError } from '../../base/errors.ts';
import { untilAborted } from '../../base/signals.ts';
import type { PendingDocument } from '../../nodes/pending-document.ts';
import type { Store } from '../../nodes/store.ts';
import { NodeListReader } from '../../records/node-list.ts';
import { RecordReader } from '../../records/record.ts';
import type { BuildJob, Order, Outcome, Report } from './messages.ts';

const LOAN_PAGES = 256;
/** How far parsing may be ahead. It goes on while the thread sorts a run. */
const BACKLOG_BYTES_MAX = 8 * 1024 * 1024;

export type JobPlace = Pick<BuildJob, 'location' | 'descriptor'>;

/** The import's end of one job on a thread. */
export class ThreadedBuild {
  readonly #store: Store;
  readonly #document: PendingDocument;
  readonly #signal: AbortSignal;
  readonly #port: MessagePort;
  readonly #bell = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  /** It never rejects, and the job has ended when it resolves. */
  readonly #ended: Promise<void>;
  #isReady = false;
  #isBuilt = false;
  #failure: DeweyError | undefined;
  #backlogBytes = 0;
  #wake: (() => void) | undefined;

  constructor(
    store: Store,
    document: PendingDocument,
    signal: AbortSignal,
    run: (job: Omit<BuildJob, keyof JobPlace>) => Promise<Outcome>,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.#store = store;
    this.#document = document;
    this.#signal = signal;
    this.#port = port1.on('message', (report: Report) => this.#hear(report));
    const { plan, indexes } = document;
    const job = { port: port2, bell: this.#bell, pageBytes: store.pager.pageBytes, fullText: indexes.fullText, plan };
    this.#ended = run(job)
      .then((outcome) => this.#conclude(outcome))
      .catch((cause: unknown) => {
        this.#failure = ioError('build an import on a worker thread', cause);
      })
      .finally(() => {
        port1.close();
        this.#wake?.();
      });
  }

  /** Resolves when the thread listens. If this fails, the document is as it was. */
  started(): Promise<void> {
    return this.#until(() => this.#isReady);
  }

  /** Hands over the nodes that wait, and resolves when there is room for more. */
  build(): Promise<void> {
    const list = this.#document.takeList();
    this.#backlogBytes += list.length;
    this.#send({ type: 'list', list, excluded: this.#excludedIn(list) }, [list.buffer as ArrayBuffer]);
    return this.#until(() => this.#backlogBytes <= BACKLOG_BYTES_MAX);
  }

  async finish(): Promise<void> {
    await this.build();
    this.#send({ type: 'finish' });
    await this.#until(() => this.#isBuilt);
  }

  /** THREAD-2. */
  stop(): Promise<void> {
    this.#send({ type: 'stop' });
    return this.#ended;
  }

  #excludedIn(list: Buffer): Set<number> {
    const excluded = new Set<number>();
    const covers = this.#document.indexes.coverage(this.#store.summary);
    const record = new RecordReader();
    for (const node = new NodeListReader(list); covers !== undefined && node.next(); ) {
      const { pathId } = record.read(node.bytes, node.valueStart, node.valueLength);
      if (pathId !== 0 && !covers(pathId)) excluded.add(pathId);
    }
    return excluded;
  }

  #send(order: Order, moved: ArrayBuffer[] = []): void {
    this.#port.postMessage(order, moved);
    Atomics.add(this.#bell, 0, 1);
    Atomics.notify(this.#bell, 0);
  }

  #hear(report: Report): void {
    if (this.#isBuilt || this.#failure !== undefined) return;
    if (report.type === 'ready') this.#isReady = true;
    else if (report.type === 'built') this.#backlogBytes -= report.listBytes;
    else this.#lend(report.unused);
    this.#wake?.();
  }

  #lend(unused: readonly number[]): void {
    const { pages } = this.#document;
    for (const id of unused) pages.free(id);
    // Each is one write, and the checkpointer paces its syncs by their number.
    pages.pager.file.writes += LOAN_PAGES;
    this.#send({ type: 'loan', pointers: Array.from({ length: LOAN_PAGES }, () => pages.reserve()) });
  }

  #conclude(outcome: Outcome): void {
    if ('code' in outcome) this.#failure = new DeweyError(outcome.code, outcome.message, outcome);
    else {
      this.#document.pages.keepOnly(outcome.pageIds);
      this.#document.setRoots(outcome.roots);
      this.#isBuilt = true;
    }
  }

  async #until(isMet: () => boolean): Promise<void> {
    while (this.#failure === undefined && !isMet()) {
      await untilAborted(new Promise<void>((resolve) => (this.#wake = resolve)), this.#signal);
    }
    if (this.#failure !== undefined) throw this.#failure;
  }
}
