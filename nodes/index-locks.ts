/**
 * Locks on what a query asks of an index. It locks the nodes that it finds as usual, which keeps them there. Its claim
 * keeps others from making a node that it would have found: by an insert, a new value or a new name, on any path.
 *
 * CLAIM-1: a change is confirmed against all claims before its operation returns, and one that was undone before the
 *          commit. A new claim waits for the confirmed changes that it covers. Either waits until the other ends.
 * CLAIM-2: a composite value lies in every claim on its path, and the claimant locks all such elements. So a change
 *          deeper down, or one that two transactions make together, needs no announcing.
 * CLAIM-3: changes are worked out only when someone has a claim. Otherwise they cost a place in a list.
 */
import type { ByteString } from '../base/bytes.ts';
import { type Place, Roster } from '../base/roster.ts';
import { documentOf, isVirtual, type Label, stepUp } from '../dewey/label.ts';
import type { PathPattern } from '../indexes/path-pattern.ts';
import type { Path } from '../indexes/summary.ts';
import { codeOf } from '../indexes/value-key.ts';
import { ALL_VALUES, contains, type Span } from '../indexes/value-spans.ts';
import type { Locker } from '../locking/locker.ts';
import { hasPath, KIND } from '../records/record.ts';
import type { Documents, OpenDocument } from './documents.ts';
import { elementCode } from './holders.ts';
import type { NodeCursor } from './node-cursor.ts';
import type { WriteSet } from './write-set.ts';

/** Past this many claims, a transaction claims all values of a pattern at once. */
export const CLAIMS_MAX = 5000;
/** A transaction with more changes than this to work out conflicts with every claim above any of them. */
export const BACKLOG_MAX = 20_000;

/** The nodes that a pattern leads to, at or below `top`. */
export interface Claim {
  /** '' stands for all documents in `folder`. */
  readonly top: Label;
  readonly folder: string;
  /** The path of `top`. */
  readonly start: Path;
  readonly pattern: PathPattern;
  /** Without them it is a claim on the nodes, whatever their values. */
  readonly spans: readonly Span[] | undefined;
}

interface Held {
  readonly claim: Claim;
  readonly owner: IndexLocker;
  readonly keys: readonly string[];
}

/** An entry that a transaction's changes may put into the indexes. It can be out of date, and is then one too many. */
export interface Announcement {
  readonly owner: IndexLocker;
  readonly label: Label;
  readonly path: Path;
  readonly code: ByteString;
  /** The node is new on its path. */
  isArrival: boolean;
}

/** What the index locks need of a transaction. */
export interface Claimant {
  readonly locks: Locker;
  readonly writes: WriteSet;
  readonly documents: Documents;
  cursor(document: OpenDocument): NodeCursor;
}

/** What all transactions of a database share. */
export class IndexLocks {
  claimCount = 0;
  /** By `claimKey`. */
  readonly claims = new SetMap<string, Held>();
  /** By path and code. */
  readonly announcements = new Map<Path, SetMap<ByteString, Announcement>>();
  /** Those with confirmed changes that are not announced yet. */
  readonly behind = new Roster<IndexLocker>();
  /** The changes that wait for a claim. Later claims queue behind them, so that no writer starves. */
  readonly waiting = new Map<IndexLocker, { readonly change: Announcement; readonly behind: IndexLocker }>();
}

class SetMap<Key, Member> extends Map<Key, Set<Member>> {
  add(key: Key, member: Member): void {
    const members = this.get(key);
    if (members === undefined) this.set(key, new Set([member]));
    else members.add(member);
  }

  remove(key: Key, member: Member): void {
    const members = this.get(key);
    if (members?.delete(member) && members.size === 0) this.delete(key);
  }
}

/** `values` is a code, the class of a range of codes, or '' for a claim on nodes. */
function claimKey(local: string | undefined, values: ByteString): string {
  return `${local ?? '*'} ${values}`;
}

function keysOf({ pattern, spans }: Claim): string[] {
  const local = pattern.steps.at(-1)?.local;
  return spans?.map(({ from, isCode }) => claimKey(local, isCode ? from : from[0])) ?? [claimKey(local, '')];
}

/** Equal only for claims that are the same, among those with one pattern. No label or code holds U+0100. */
function nameOf({ top, folder, start, spans }: Claim): string {
  let name = `${start.id} ${folder}\0${top}${spans === undefined ? '' : '\u0100'}`;
  for (const { from, to } of spans ?? []) name += `${from}\u0100${to}\u0100`;
  return name;
}

/** One transaction's claims and announcements. */
export class IndexLocker {
  readonly #shared: IndexLocks;
  readonly #claimant: Claimant;
  readonly #claims: Held[] = [];
  #claimed: Map<PathPattern, Set<string>> | undefined;
  #announced: Map<string, Announcement> | undefined;
  /** How far along `writes.touched` it has confirmed, and announced. */
  #confirmedTo = 0;
  #announcedTo = 0;
  #placeBehind: Place<IndexLocker> | undefined;

  constructor(shared: IndexLocks, claimant: Claimant) {
    this.#shared = shared;
    this.#claimant = claimant;
  }

  /** `paths` are those that the pattern leads to now. */
  claim(wanted: Claim, paths: readonly Path[]): void {
    const isFull = this.#claims.length >= CLAIMS_MAX;
    const claim = isFull ? { ...wanted, top: '', folder: '', spans: wanted.spans && ALL_VALUES } : wanted;
    const name = nameOf(claim);
    this.#claimed ??= new Map();
    const names = this.#claimed.get(claim.pattern) ?? new Set();
    if (names.has(name)) return;
    this.#awaitWriters(claim, paths);
    this.#claimed.set(claim.pattern, names.add(name));
    const held = { claim, owner: this, keys: keysOf(claim) };
    this.#claims.push(held);
    this.#shared.claimCount++;
    for (const key of held.keys) this.#shared.claims.add(key, held);
  }

  /** Its own changes that a claim would cover. The indexes do not have them yet. */
  ownChanges(claim: Claim, paths: readonly Path[]): Announcement[] {
    const { touched } = this.#claimant.writes;
    if (touched.length === 0) return [];
    this.#announce(touched.length);
    return this.#covered(claim, paths).filter(({ owner }) => owner === this);
  }

  /** CLAIM-1. */
  confirm(): void {
    const shared = this.#shared;
    const end = this.#claimant.writes.touched.length;
    if (this.#confirmedTo === end) return;
    shared.waiting.delete(this);
    if (shared.claimCount > this.#claims.length) {
      if (end - this.#confirmedTo > BACKLOG_MAX) this.#awaitClaimsAbove();
      else for (const change of this.#changes(this.#confirmedTo, end)) this.#awaitClaimsOn(change);
    }
    this.#confirmedTo = end;
    if (this.#placeBehind?.member === undefined) this.#placeBehind = shared.behind.join(this);
  }

  /** The changes from `position` on have been undone, which can bring back values that nobody was told of. */
  rewind(position: number): void {
    this.#confirmedTo = Math.min(this.#confirmedTo, position);
    this.#announcedTo = Math.min(this.#announcedTo, position);
  }

  release(): void {
    const { claims, announcements, behind, waiting } = this.#shared;
    behind.leave(this.#placeBehind);
    waiting.delete(this);
    this.#shared.claimCount -= this.#claims.length;
    for (const held of this.#claims.splice(0)) for (const key of held.keys) claims.remove(key, held);
    for (const announcement of this.#announced?.values() ?? []) {
      const byCode = announcements.get(announcement.path);
      byCode?.remove(announcement.code, announcement);
      if (byCode?.size === 0) announcements.delete(announcement.path);
    }
    this.#claimed = undefined;
    this.#announced = undefined;
    this.rewind(0);
  }

  #awaitWriters(claim: Claim, paths: readonly Path[]): void {
    const { behind, waiting } = this.#shared;
    for (const writer of behind) {
      if (writer === this) continue;
      if (writer.#confirmedTo - writer.#announcedTo <= BACKLOG_MAX) {
        writer.#announce(writer.#confirmedTo);
        behind.leave(writer.#placeBehind);
      } else if (writer.#claimant.writes.touches(claim.top)) this.#await(writer);
    }
    for (const { owner } of this.#covered(claim, paths)) if (owner !== this) this.#await(owner);
    for (const [writer, { change, behind: reader }] of waiting) {
      const isQueued = writer !== this && reader !== this && writer.#claimant.locks.waiting !== undefined;
      if (isQueued && writer.#covers(claim, change)) this.#await(writer);
    }
  }

  #awaitClaimsOn(change: Announcement): void {
    const { code, path, isArrival } = change;
    for (const local of [path.name.local, undefined]) {
      for (const values of isArrival ? [code, code[0], ''] : [code, code[0]]) {
        for (const held of this.#shared.claims.get(claimKey(local, values)) ?? []) {
          if (held.owner === this || !this.#covers(held.claim, change)) continue;
          this.#shared.waiting.set(this, { change, behind: held.owner });
          this.#await(held.owner);
        }
      }
    }
  }

  #awaitClaimsAbove(): void {
    for (const claims of this.#shared.claims.values()) {
      for (const { owner, claim } of claims)
        if (owner !== this && this.#claimant.writes.touches(claim.top)) this.#await(owner);
    }
  }

  #await(other: IndexLocker): void {
    this.#claimant.locks.awaitEndOf(other.#claimant.locks);
  }

  /** For one of its own changes. */
  #covers({ top, folder, start, pattern, spans }: Claim, { label, path, code, isArrival }: Announcement): boolean {
    return (
      label.startsWith(top) &&
      (spans === undefined ? isArrival : spans.some((span) => contains(span, code))) &&
      pattern.matches(start, path) &&
      (folder === '' || this.#claimant.documents.open.get(documentOf(label))?.name.startsWith(folder) === true)
    );
  }

  #covered(claim: Claim, paths: readonly Path[]): Announcement[] {
    const { announcements } = this.#shared;
    const found: Announcement[] = [];
    const codes = claim.spans?.every(({ isCode }) => isCode) ? claim.spans : undefined;
    for (const path of announcements.size === 0 ? [] : paths) {
      const byCode = announcements.get(path);
      if (byCode === undefined) continue;
      for (const changes of codes?.map(({ from }) => byCode.get(from)) ?? byCode.values()) {
        for (const change of changes ?? []) if (change.owner.#covers(claim, change)) found.push(change);
      }
    }
    return found;
  }

  #announce(end: number): void {
    if (this.#announcedTo >= end) return;
    const { announcements } = this.#shared;
    this.#announced ??= new Map();
    for (const change of this.#changes(this.#announcedTo, end)) {
      const name = `${change.path.id} ${change.code}${change.label}`;
      const known = this.#announced.get(name);
      if (known?.path === change.path) {
        known.isArrival ||= change.isArrival;
        continue;
      }
      if (known !== undefined) announcements.get(known.path)?.remove(known.code, known);
      this.#announced.set(name, change);
      if (!announcements.has(change.path)) announcements.set(change.path, new SetMap());
      announcements.get(change.path)?.add(change.code, change);
    }
    this.#announcedTo = end;
  }

  /** For the touched nodes and their parents, as the transaction sees them now. */
  #changes(from: number, to: number): Announcement[] {
    const { writes, documents } = this.#claimant;
    const holders = new Set<Label>();
    for (const label of writes.touched.slice(from, to)) {
      const above = stepUp(label);
      if (above !== undefined && !isVirtual(above)) holders.add(above);
      holders.add(label);
    }
    const changes: Announcement[] = [];
    for (const label of holders) {
      const document = documents.open.get(documentOf(label));
      const cursor = document === undefined || document.removed ? undefined : this.#claimant.cursor(document);
      if (!cursor?.find(label) || !hasPath(cursor.kind)) continue;
      const path = cursor.path();
      const code = path.kind === KIND.attribute ? valueCodeAt(cursor) : elementCode(cursor, label, valueCodeAt);
      changes.push({ owner: this, label, path, code, isArrival: writes.nodes.has(label) });
    }
    return changes;
  }
}

function valueCodeAt(cursor: NodeCursor): ByteString {
  return codeOf(cursor.value());
}
