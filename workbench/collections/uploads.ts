/** The files that are being stored, a few at a time. Each is atomic, and none replaces a document unasked. */
import { planUpload, storeFile } from '../remote/calls.ts';
import { asProblem, type Problem } from '../remote/request.ts';

export interface Upload {
  /** What it is stored as. */
  name: string;
  readonly file: File;
  state: 'queued' | 'sending' | 'stored' | 'taken' | 'failed' | 'cancelled';
  sentBytes: number;
  mayReplace: boolean;
  problem?: Problem;
  controller?: AbortController;
}

/** A browser opens six connections to a server, and the rest of the page needs some. */
const AT_ONCE = 3;

export class Uploads {
  all: Upload[] = [];
  onChange = (): void => {};
  readonly #onStored: () => void;
  #queue: Upload[] = [];
  #sending = 0;

  /** `onStored` is called whenever the queue has run out. */
  constructor(onStored: () => void) {
    this.#onStored = onStored;
  }

  get isBusy(): boolean {
    return this.#sending > 0;
  }

  add(name: string, file: File): void {
    const upload: Upload = { name, file, state: 'queued', sentBytes: 0, mayReplace: false };
    this.all.push(upload);
    this.#enqueue(upload);
  }

  replace(upload: Upload): void {
    upload.mayReplace = true;
    this.#enqueue(upload);
  }

  cancel(): void {
    for (const upload of this.#queue.splice(0)) upload.state = 'cancelled';
    for (const { controller } of this.all) controller?.abort();
  }

  clear(): void {
    this.all = [];
    this.onChange();
  }

  #enqueue(upload: Upload): void {
    upload.state = 'queued';
    this.#queue.push(upload);
    if (this.#sending < AT_ONCE) void this.#work();
    this.onChange();
  }

  async #work(): Promise<void> {
    this.#sending++;
    for (let upload = this.#queue.shift(); upload !== undefined; upload = this.#queue.shift()) await this.#send(upload);
    if (--this.#sending === 0) this.#onStored();
    this.onChange();
  }

  async #send(upload: Upload): Promise<void> {
    upload.state = 'sending';
    upload.sentBytes = 0;
    upload.controller = new AbortController();
    const { signal } = upload.controller;
    const onProgress = (bytes: number): void => {
      upload.sentBytes = bytes;
      this.onChange();
    };
    try {
      const { name, isXml, isTaken } = await planUpload(upload.name, upload.file, signal);
      const { file, mayReplace } = upload;
      upload.name = name;
      if (!isTaken || mayReplace) await storeFile(name, file, { isXml, mayReplace, signal, onProgress });
      upload.state = isTaken && !mayReplace ? 'taken' : 'stored';
    } catch (error) {
      upload.problem = asProblem(error);
      upload.state = signal.aborted ? 'cancelled' : upload.problem.code === 'PRECONDITION_FAILED' ? 'taken' : 'failed';
    }
    upload.controller = undefined;
    this.onChange();
  }
}
