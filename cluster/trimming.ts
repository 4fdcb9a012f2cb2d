/** TRIM-1: the log is trimmed only behind a snapshot that is stored and named, and keeps its later half. */
import type { Engine } from '../txn/engine.ts';
import { sendSnapshot } from '../txn/following.ts';
import { newSnapshotId } from './copies.ts';
import type { Link } from './link.ts';
import { locate } from './locate.ts';
import type { StoredSnapshot } from './registry.ts';

/** A document is copied before the commit that names it, and the servers' clocks differ. */
const COPY_MARGIN_MS = 60 * 60 * 1000;

export async function storeSnapshot(engine: Engine, { copies }: Link, signal: AbortSignal): Promise<StoredSnapshot> {
  const id = newSnapshotId();
  return { id, ...(await sendSnapshot(engine, copies.pieces(id, signal))) };
}

/** It lasts for one term of office, which `signal` ends. */
export class Trimmer {
  readonly #engine: Engine;
  readonly #link: Link;
  readonly #retainBytes: number;
  readonly #signal: AbortSignal;
  /** The bytes of the copies that the last trimming had to leave. */
  #keptBytes: number | undefined;

  constructor(engine: Engine, link: Link, retainBytes: number, signal: AbortSignal) {
    this.#engine = engine;
    this.#link = link;
    this.#retainBytes = retainBytes;
    this.#signal = signal;
  }

  async trimIfDue(): Promise<void> {
    const { log, registry, copies } = this.#link;
    if (!(await this.#isDue())) return;
    const set = await registry.set.read();
    const standing = set?.value.snapshot;
    // A primary that has been deposed and does not know it yet is behind its successor's snapshot.
    if (set === undefined || (standing?.sequence ?? 0) >= this.#engine.store.sequence) return;
    const snapshot = await storeSnapshot(this.#engine, this.#link, this.#signal);
    if ((await registry.set.replace(set.revision, { ...set.value, snapshot })) === undefined) return;
    const state = await log.state();
    const place = await locate(log, state, snapshot.sequence);
    if (typeof place === 'string') return;
    await log.trim(Math.min(place.position + 1, Math.floor((state.first + state.last) / 2)));
    // A member may be fetching the snapshot before this one.
    const kept = [snapshot.id, standing?.id ?? ''];
    await copies.removeOutdated((await log.state()).firstAt - COPY_MARGIN_MS, kept, this.#signal);
    this.#keptBytes = await copies.bytes();
  }

  /** A snapshot costs the database's size, so one is made no more often than that much is logged or copied. */
  async #isDue(): Promise<boolean> {
    const { log, copies } = this.#link;
    const { pager } = this.#engine.store;
    const allowed = Math.max(this.#retainBytes, pager.counts().live * pager.pageBytes);
    if ((await log.state()).bytes > allowed) return true;
    // Two snapshots are kept, each up to twice the database's size.
    return (await copies.bytes()) > (this.#keptBytes ?? 4 * allowed) + 2 * allowed;
  }
}
