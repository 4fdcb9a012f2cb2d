/** Stores many files. Small ones share a commit, which reaches the disk while the next ones are parsed. */
import { DeweyError, hasCode, throwIfAborted } from '../base/errors.ts';
import { Slicer } from '../base/slices.ts';
import type { PendingDocument } from '../nodes/pending-document.ts';
import type { Engine } from '../txn/engine.ts';
import type { ImportJob } from '../txn/imports.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import { checkNewName } from './arguments.ts';
import { examineFile, nameTaken } from './examine-file.ts';
import type { FileFailure, PutFolderOptions } from './file-options.ts';
import type { FileToPut, FoundFiles, SkippedFile } from './find-files.ts';
import { readFile, resolverFor } from './put-file.ts';

const FIRST_BATCH = { files: 256, bytes: 640 * 1024 } as const;
/**
 * A commit's values go all over the value index, and it rewrites each page that gets one. So each batch is half as
 * large again as the one before, up to this many times the first. Other commits wait while one is applied.
 */
const GROWTH_MAX = 24;

export interface PutFolderResult {
  /** The names of the documents and binary files. */
  readonly stored: string[];
  readonly skipped: SkippedFile[];
  readonly failed: FileFailure[];
}

interface Loaded {
  readonly name: string;
  readonly path: string;
  readonly document: PendingDocument;
}

class FilesImport {
  readonly result: PutFolderResult;
  readonly #engine: Engine;
  readonly #options: PutFolderOptions;
  readonly #found: FoundFiles;
  /** The file that each name was given to. */
  readonly #owners = new Map<string, string>();
  #batch: Loaded[] = [];
  #batchBytes = 0;
  #growth = 1;
  #committing: Promise<void> = Promise.resolve();
  #files = 0;
  #bytes = 0;

  constructor(engine: Engine, found: FoundFiles, options: PutFolderOptions) {
    this.result = { stored: [], skipped: found.skipped, failed: [] };
    this.#engine = engine;
    this.#found = found;
    this.#options = options;
  }

  async run(): Promise<void> {
    const slicer = new Slicer(this.#engine.settings.sliceMs);
    for (const failure of this.#found.failed) this.#fail(failure);
    try {
      for (const file of this.#found.files) {
        throwIfAborted(this.#options.signal);
        await this.#load(file);
        this.#files++;
        this.#reportProgress();
        if (this.#isFull) await this.#startCommit();
        if (slicer.due) await slicer.pause();
      }
      await this.#startCommit();
      await this.#committing;
    } catch (error) {
      this.#discard(this.#batch);
      // A commit that failed is the cause of whatever failed after it.
      await this.#committing;
      throw error;
    }
  }

  get #isFull(): boolean {
    return Math.max(this.#batch.length / FIRST_BATCH.files, this.#batchBytes / FIRST_BATCH.bytes) >= this.#growth;
  }

  async #load(file: FileToPut): Promise<void> {
    const { path } = file;
    let { name } = file;
    try {
      const { binary, whole, name: chosen } = examineFile(file);
      if (binary && !this.#options.binary) {
        this.result.skipped.push({ path, reason: 'not-xml' });
        return;
      }
      name = chosen;
      this.#checkName(name);
      const document = await this.#engine.imports.start(this.#job(path, whole, binary)).done;
      this.#owners.set(name, path);
      this.#batch.push({ name, path, document });
      // A large document needs a checkpoint to commit, and is not kept waiting.
      this.#batchBytes += document.nodes?.length ?? Number.POSITIVE_INFINITY;
      this.#bytes += whole?.length ?? 0;
    } catch (error) {
      throwIfAborted(this.#options.signal);
      this.#engine.health.checkWritable();
      if (!(error instanceof DeweyError) || error.code === 'CORRUPT') throw error;
      this.#fail({ name, path, error });
    }
  }

  #checkName(name: string): void {
    checkNewName(this.#engine, name);
    const owner = this.#owners.get(name);
    if (owner !== undefined) throw nameTaken(name, owner);
  }

  #job(path: string, whole: Buffer | undefined, binary: boolean): ImportJob {
    const { encoding, stripWhitespace, signal, dtd } = this.#options;
    const options = { encoding, stripWhitespace, signal, dtd: resolverFor(path, dtd) };
    if (whole !== undefined) return { source: whole, binary, options };
    const before = this.#bytes;
    const onProgress = ({ bytes }: { bytes: number }): void => {
      this.#bytes = before + bytes;
      this.#reportProgress();
    };
    return { source: readFile(path), binary, options: { ...options, onProgress } };
  }

  /** Waits for the commit before, and not for this one. */
  async #startCommit(): Promise<void> {
    await this.#committing;
    if (this.#batch.length === 0) return;
    this.#committing = this.#commit(this.#batch);
    // Its failure is met at the next wait.
    this.#committing.catch(() => {});
    this.#growth = Math.min(1.5 * this.#growth, GROWTH_MAX);
    this.#batch = [];
    this.#batchBytes = 0;
  }

  /** The documents are parsed already, so locks are held briefly and a retry after a deadlock repeats little. */
  async #commit(batch: readonly Loaded[]): Promise<void> {
    const attach = async (transaction: TransactionCore): Promise<Map<Loaded, DeweyError>> => {
      const refused = new Map<Loaded, DeweyError>();
      const slicer = new Slicer(this.#engine.settings.sliceMs);
      for (const loaded of batch) {
        if (slicer.due) await slicer.pause();
        try {
          await transaction.change((workspace) => workspace.documents.put(loaded.name, loaded.document));
        } catch (error) {
          if (!hasCode(error, 'LOCK_TIMEOUT')) throw error;
          refused.set(loaded, error);
        }
      }
      return refused;
    };
    try {
      const { result: refused } = await this.#engine.transact(attach, this.#options);
      for (const loaded of batch) {
        const error = refused.get(loaded);
        if (error === undefined) this.result.stored.push(loaded.name);
        else this.#fail({ name: loaded.name, path: loaded.path, error });
      }
    } finally {
      this.#discard(batch);
    }
  }

  #discard(batch: readonly Loaded[]): void {
    for (const { document } of batch) this.#engine.imports.discard(document);
  }

  #fail(failure: FileFailure): void {
    this.result.failed.push(failure);
    this.#options.onFailure?.(failure);
  }

  #reportProgress(): void {
    this.#options.onProgress?.({ files: this.#files, filesTotal: this.#found.files.length, bytes: this.#bytes });
  }
}

/** A bad file is noted and passed over. It throws only if the database or the signal stops the work. */
export async function putFiles(engine: Engine, found: FoundFiles, options: PutFolderOptions): Promise<PutFolderResult> {
  const work = new FilesImport(engine, found, options);
  await work.run();
  return work.result;
}
