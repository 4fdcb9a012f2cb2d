/**
 * The one way to the file system: a single folder of flat files. Failures are `IO` errors.
 *
 * DISK-1: a write is durable once a later `sync` of its file has resolved, and not before.
 * DISK-2: creating, renaming or removing a file is durable once a later `syncFolder` has resolved.
 * DISK-3: a crash may lose, reorder or tear writes that are not durable, but harms no byte outside them.
 */
export interface Disk {
  /** How messages name the folder. */
  readonly location: string;
  /** The names in the folder, or `undefined` if there is no such folder. */
  list(): string[] | undefined;
  createFolder(): Promise<void>;
  syncFolder(): Promise<void>;
  open(name: string, mode: OpenMode): DiskFile;
  rename(from: string, to: string): void;
  remove(name: string): void;
}

/** `create` opens for writing, and makes the file if it is missing. */
export type OpenMode = 'read' | 'write' | 'create';

export type LockKind = 'shared' | 'exclusive';

export interface DiskFile {
  /** Set if other threads can read the same bytes through it. They must not close it. */
  readonly descriptor?: number | undefined;
  /** Fills `target` unless the file ends first, and gives the number of bytes read. */
  read(target: Uint8Array, position: number): number;
  /** Writes all of `source`, or throws having written some of it. */
  write(source: Uint8Array, position: number): void;
  size(): number;
  truncate(size: number): void;
  /** With `mayBlock`, nothing else could use the wait, so a sync that is likely to be quick may hold this thread. */
  sync(mayBlock?: boolean): Promise<void>;
  /** Takes a lock that lasts until the file is closed or its process ends. False if another holder is in the way. */
  tryLock(kind: LockKind): boolean;
  close(): void;
}
