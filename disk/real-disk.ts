import fs from 'node:fs';
import path from 'node:path';
import { DeweyError, ioError } from '../base/errors.ts';
import type { Disk, DiskFile, LockKind, OpenMode } from './disk.ts';
import { tryLockFile } from './file-lock.ts';

/** On a disk that has been syncing this fast, the trip to another thread and back costs over half as much again. */
const QUICK_SYNC = { ms: 0.5, inARow: 8 } as const;

const OPEN_FLAGS: Record<OpenMode, number> = {
  read: fs.constants.O_RDONLY,
  write: fs.constants.O_RDWR,
  create: fs.constants.O_RDWR | fs.constants.O_CREAT,
};

/** Windows and some file systems cannot sync a folder, and a parent may not be ours to open. */
const CANNOT_SYNC_FOLDER = new Set(['EACCES', 'EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM', 'EROFS']);

function attempt<Result>(action: string, target: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw ioError(`${action} ${target}`, cause);
  }
}

/** The system may give fewer bytes than it has, and only none at all means the end of the file. */
export function readFully(descriptor: number, target: Uint8Array, position: number): number {
  let done = 0;
  while (done < target.length) {
    const count = fs.readSync(descriptor, target, done, target.length - done, position + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

function syncOffThread(descriptor: number): Promise<void> {
  return new Promise((resolve, reject) => fs.fdatasync(descriptor, (error) => (error ? reject(error) : resolve())));
}

async function syncDirectory(folder: string): Promise<void> {
  try {
    const handle = await fs.promises.open(folder, 'r');
    await handle.sync().finally(() => handle.close());
  } catch (cause) {
    if (!CANNOT_SYNC_FOLDER.has((cause as NodeJS.ErrnoException).code ?? '')) throw ioError(`sync ${folder}`, cause);
  }
}

export class RealDisk implements Disk {
  readonly location: string;

  constructor(folder: string) {
    this.location = path.resolve(folder);
  }

  list(): string[] | undefined {
    return attempt('read the folder', this.location, () => {
      const status = fs.statSync(this.location, { throwIfNoEntry: false });
      if (status === undefined) return undefined;
      if (status.isDirectory()) return fs.readdirSync(this.location);
      throw new DeweyError('UNSUPPORTED_FORMAT', `${this.location} is a file, and a deweydb database is a folder.`);
    });
  }

  async createFolder(): Promise<void> {
    const first = attempt('create', this.location, () => fs.mkdirSync(this.location, { recursive: true }));
    // The folder's own name is synced even if it was there: whoever made it may not have.
    for (let folder = this.location; folder.length >= (first ?? this.location).length; folder = path.dirname(folder)) {
      await syncDirectory(path.dirname(folder));
      if (folder === path.dirname(folder)) break;
    }
  }

  syncFolder(): Promise<void> {
    return syncDirectory(this.location);
  }

  open(name: string, mode: OpenMode): DiskFile {
    const file = path.join(this.location, name);
    return attempt('open', file, () => new RealFile(file, fs.openSync(file, OPEN_FLAGS[mode])));
  }

  rename(from: string, to: string): void {
    const file = path.join(this.location, from);
    attempt('rename', file, () => fs.renameSync(file, path.join(this.location, to)));
  }

  remove(name: string): void {
    const file = path.join(this.location, name);
    attempt('remove', file, () => fs.rmSync(file, { force: true }));
  }
}

export class RealFile implements DiskFile {
  readonly #path: string;
  /** -1 once closed: the system gives the number to other files. */
  #descriptor: number;
  #quickSyncs = 0;

  constructor(file: string, descriptor: number) {
    this.#path = file;
    this.#descriptor = descriptor;
  }

  get descriptor(): number {
    return this.#descriptor;
  }

  read(target: Uint8Array, position: number): number {
    return attempt('read', this.#path, () => readFully(this.#descriptor, target, position));
  }

  write(source: Uint8Array, position: number): void {
    attempt('write', this.#path, () => {
      for (let done = 0; done < source.length; ) {
        const count = fs.writeSync(this.#descriptor, source, done, source.length - done, position + done);
        if (count === 0) throw new Error('the system accepted no bytes');
        done += count;
      }
    });
  }

  size(): number {
    return attempt('measure', this.#path, () => fs.fstatSync(this.#descriptor).size);
  }

  truncate(size: number): void {
    attempt('shorten', this.#path, () => fs.ftruncateSync(this.#descriptor, size));
  }

  async sync(mayBlock = false): Promise<void> {
    const startedAt = performance.now();
    try {
      if (mayBlock && this.#quickSyncs >= QUICK_SYNC.inARow) fs.fdatasyncSync(this.#descriptor);
      else await syncOffThread(this.#descriptor);
    } catch (cause) {
      throw ioError(`sync ${this.#path}`, cause);
    }
    this.#quickSyncs = performance.now() - startedAt < QUICK_SYNC.ms ? this.#quickSyncs + 1 : 0;
  }

  tryLock(kind: LockKind): boolean {
    return attempt('lock', this.#path, () => tryLockFile(this.#descriptor, kind));
  }

  close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = -1;
    if (descriptor !== -1) attempt('close', this.#path, () => fs.closeSync(descriptor));
  }
}
