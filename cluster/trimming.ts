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

export async function trimIfDue(engine: Engine, link: Link, retainBytes: number, signal: AbortSignal): Promise<void> {
  const { log, registry, copies } = link;
  const { pager } = engine.store;
  // A snapshot costs the database's size, so one is made no more often than that much is logged.
  const allowed = Math.max(retainBytes, pager.counts().live * pager.pageBytes);
  const set = await registry.set.read();
  const standing = set?.value.snapshot;
  // Beside the documents that the log names, the store holds two snapshots, each up to twice the database's size.
  if (set === undefined || ((await log.state()).bytes <= allowed && (await copies.bytes()) <= 6 * allowed)) return;
  if (standing?.sequence === engine.store.sequence) return;
  const snapshot = await storeSnapshot(engine, link, signal);
  if ((await registry.set.replace(set.revision, { ...set.value, snapshot })) === undefined) return;
  const state = await log.state();
  const place = await locate(log, state, snapshot.sequence);
  if (typeof place === 'string') return;
  await log.trim(Math.min(place.position + 1, Math.floor((state.first + state.last) / 2)));
  // A member may be fetching the snapshot before this one.
  await copies.removeOutdated((await log.state()).firstAt - COPY_MARGIN_MS, [snapshot.id, standing?.id ?? ''], signal);
}
