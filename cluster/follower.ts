/**
 * Applies a set's log to this member.
 *
 * FOLLOWER-1: a member's commits are a prefix of the set's. It checks that wherever it takes up the log, and stops
 *             rather than merge: only a loss inside NATS can make it otherwise.
 */
import { DeweyError } from '../base/errors.ts';
import { decodeCommit } from '../nodes/commit-record.ts';
import type { Engine } from '../txn/engine.ts';
import { receiveDocument, receiveSnapshot } from '../txn/following.ts';
import type { Membership } from '../txn/membership.ts';
import { documentCopyId, MissingCopy } from './copies.ts';
import type { Link } from './link.ts';
import { locate } from './locate.ts';
import { decodeMessage, decodeRecords, type Message, sequenceAfter } from './messages.ts';
import type { LogState } from './set-log.ts';

/** So many messages are asked for at once. */
const WINDOW = 32;
/** What is heard while the member is busy waits here. The rest is asked for later. */
const HEARD_BYTES_MAX = 32 * 1024 * 1024;

export class Diverged extends DeweyError {
  constructor(location: string) {
    super(
      'CORRUPT',
      `${location} holds commits that the set's log lacks, so NATS has lost them. To keep them, found a new set from ` +
        'a backup of this folder. To drop them, join again with an empty folder.',
    );
  }
}

export class Follower {
  /** The last commit of the set, as far as it has heard. */
  knownSequence = 0;
  /** Called when there is something to apply. */
  onNews: (() => void) | undefined;
  readonly #engine: Engine;
  readonly #membership: Membership;
  readonly #link: Link;
  readonly #signal: AbortSignal;
  readonly #stopListening: () => void;
  readonly #heard = new Map<number, Message>();
  #heardBytes = 0;
  /** The last message that has been taken, and the last that is known to be there. */
  #position: number | undefined;
  #end = 0;
  /** Of the last message taken. */
  #epoch: string | undefined;
  #parts: Buffer[] = [];

  constructor(engine: Engine, membership: Membership, link: Link, signal: AbortSignal) {
    this.#engine = engine;
    this.#membership = membership;
    this.#link = link;
    this.#signal = signal;
    this.#stopListening = link.log.listen((position, data) => this.#hear(position, data));
  }

  get position(): number {
    return this.#position ?? -1;
  }

  get hasNews(): boolean {
    return this.position < this.#end;
  }

  /** Asks the log's leader where it ends, and gives that position. */
  async look(): Promise<number> {
    const position = this.#position;
    const state = await this.#link.log.state();
    if (position === undefined || position > state.last || position < state.first - 1) await this.#takeUp(state);
    this.#end = Math.max(this.#end, state.last);
    return state.last;
  }

  /** Applies some of what is known to be there. */
  async step(): Promise<void> {
    try {
      if (this.#position === undefined) await this.look();
      await this.#take(await this.#nextMessages());
    } catch (error) {
      this.#position = undefined;
      if (!(error instanceof MissingCopy && (await this.#takeSnapshot()))) throw error;
    }
  }

  stop(): void {
    this.#stopListening();
  }

  #hear(position: number, data: Uint8Array): void {
    if (!(position > this.position)) return;
    this.#end = Math.max(this.#end, position);
    try {
      const message = decodeMessage(position, data);
      if (!message.isVoid) this.knownSequence = Math.max(this.knownSequence, sequenceAfter(message));
      if (this.#position !== undefined && this.#heardBytes < HEARD_BYTES_MAX && !this.#heard.has(position)) {
        this.#heard.set(position, message);
        this.#heardBytes += message.body.length;
      }
    } catch {
      // It is read from the log instead, which reports the fault.
    }
    this.onNews?.();
  }

  /** FOLLOWER-1. */
  async #takeUp(state: LogState): Promise<void> {
    const { store, location } = this.#engine;
    const { log, registry } = this.#link;
    this.#position = undefined;
    this.#epoch = undefined;
    this.#parts = [];
    this.#heard.clear();
    this.#heardBytes = 0;
    this.#end = state.last;
    const isEmpty = state.first > state.last;
    const latest = isEmpty
      ? (await registry.set.read())?.value.snapshot?.sequence
      : sequenceAfter(await log.standing(state.last));
    this.knownSequence = latest ?? 0;
    if (store.sequence > this.knownSequence) throw new Diverged(location);
    const atEnd = { position: state.last, last: undefined };
    const place = isEmpty
      ? store.sequence === this.knownSequence
        ? atEnd
        : 'behind'
      : await locate(log, state, store.sequence);
    if (place === 'behind') {
      if (!(await this.#takeSnapshot())) throw new Error("the set's log has been trimmed past its snapshot");
      return this.#takeUp(await log.state());
    }
    const epoch = this.#membership.epochOf(store.sequence);
    if (place === 'ahead' || (epoch !== undefined && epoch !== (place.last?.epoch ?? epoch)))
      throw new Diverged(location);
    this.#position = place.position;
  }

  /** False if the set has none that is later than this member. */
  async #takeSnapshot(): Promise<boolean> {
    const { registry, copies } = this.#link;
    const snapshot = (await registry.set.read())?.value.snapshot;
    if (!snapshot || snapshot.sequence <= this.#engine.store.sequence) return false;
    await this.#membership.forgetEpochs();
    await receiveSnapshot(this.#engine, snapshot, copies.pieces(snapshot.id, this.#signal));
    return true;
  }

  async #nextMessages(): Promise<Message[]> {
    const next = this.position + 1;
    const messages: Message[] = [];
    for (
      let message = this.#heard.get(next);
      message !== undefined;
      message = this.#heard.get(next + messages.length)
    ) {
      messages.push(message);
    }
    if (messages.length > 0) return messages;
    const length = Math.min(WINDOW, this.#end - this.position);
    return Promise.all(
      Array.from({ length }, (_, at) => this.#heard.get(next + at) ?? this.#link.log.require(next + at)),
    );
  }

  /** The commits of one term of office share a write to this member's own log. */
  async #take(messages: readonly Message[]): Promise<void> {
    const { store, pipeline } = this.#engine;
    const records: Buffer[] = [];
    let { position } = this;
    for (const message of messages) {
      if (message.isVoid) {
        position++;
        continue;
      }
      const { epoch, before, count, part, parts, body } = message;
      const isNewTerm = this.#epoch !== undefined && epoch !== this.#epoch;
      if (isNewTerm && records.length > 0) break;
      if (part === 0) this.#parts = [];
      const sequence = store.sequence + records.length;
      const follows = count === 0 ? before === sequence : !isNewTerm && before <= sequence && sequence < before + count;
      if (!follows || part !== this.#parts.length) throw new Error("the set's log does not go on where it left off");
      this.#epoch = epoch;
      this.#parts.push(body);
      if (part === parts - 1)
        for (const record of decodeRecords(this.#parts.splice(0)).slice(sequence - before)) records.push(record);
      position++;
    }
    if (records.length > 0) {
      await this.#fetchDocuments(records, this.#epoch as string);
      await this.#membership.enter(this.#epoch as string, store.sequence + 1);
      await pipeline.follow(records);
    }
    for (let taken = this.position + 1; taken <= position; taken++) {
      this.#heardBytes -= this.#heard.get(taken)?.body.length ?? 0;
      this.#heard.delete(taken);
    }
    this.#position = position;
  }

  async #fetchDocuments(records: readonly Buffer[], epoch: string): Promise<void> {
    const { copies } = this.#link;
    for (const record of records) {
      for (const { entry, nodes } of decodeCommit(record).additions) {
        if (nodes !== undefined) continue;
        const id = documentCopyId(epoch, entry.id);
        const serial = await copies.getSerial(id, this.#signal);
        await receiveDocument(this.#engine, entry.label, serial, copies.pieces(id, this.#signal));
      }
    }
  }
}
