/**
 * What passes between an import, which parses, and the thread that builds its trees.
 *
 * THREAD-1: the thread writes only pages that were lent to it, and no checkpoint counts those as live.
 * THREAD-2: the pages are taken back, and the file may be closed, only after the thread's job has ended.
 */
import type { MessagePort } from 'node:worker_threads';
import type { ErrorCode } from '../../base/errors.ts';
import type { Link, Pointer } from '../../buffer/page.ts';
import type { LoadPlan } from '../../nodes/bulk-load.ts';

export interface BuildJob {
  readonly port: MessagePort;
  /** One number, which counts the orders sent. The thread sleeps on it. */
  readonly bell: Int32Array;
  readonly location: string;
  readonly descriptor: number;
  readonly pageBytes: number;
  readonly fullText: boolean;
  readonly plan: LoadPlan;
}

/** It gives sorted runs of the word index. */
export interface WordJob {
  readonly texts: Uint8Array;
}

export type Job = BuildJob | WordJob;

export interface ListOrder {
  readonly type: 'list';
  readonly list: Uint8Array;
  /** The paths in the list that the value index leaves out. */
  readonly excluded: ReadonlySet<number>;
}

export type Order =
  ListOrder | { readonly type: 'loan'; readonly pointers: readonly Pointer[] } | { readonly type: 'finish' | 'stop' };

export type Report =
  | { readonly type: 'ready' }
  | { readonly type: 'built'; readonly listBytes: number }
  | { readonly type: 'borrow'; readonly unused: readonly number[] };

export type Outcome =
  | { readonly roots: Link[]; readonly pageIds: ReadonlySet<number> }
  /** A clone of an error would lose its code. */
  | { readonly code: ErrorCode; readonly message: string; readonly cause: unknown };

/** A `Buffer` arrives as a plain array of bytes. */
export function bufferOf({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
