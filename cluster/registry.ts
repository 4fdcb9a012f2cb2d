/** What a set keeps in its key-value bucket: its identity and snapshot, the lease, and its members' reports. */
import type { KV } from '@nats-io/kv';
import type { Counters } from '../txn/following.ts';
import type { Role } from './options.ts';
import { isOvertaken } from './streams.ts';

export interface StoredSnapshot extends Counters {
  readonly id: string;
}

export interface SetRecord {
  readonly id: string;
  readonly pageBytes: number;
  /** It stands for all that the log no longer has, or never had. */
  readonly snapshot: StoredSnapshot | null;
}

export interface Lease {
  readonly epoch: string;
  readonly member: string;
  readonly url: string | null;
  /** Its holder has given it up. */
  readonly isFree: boolean;
}

export interface Report {
  readonly url: string | null;
  readonly role: Role;
  readonly sequence: number;
  readonly lag: number;
  readonly problem: string | null;
}

export interface Entry<Value> {
  readonly value: Value;
  /** It is new with every write, even of the same value. */
  readonly revision: number;
  readonly writtenAt: number;
}

/** One key. */
export class Slot<Value> {
  readonly #bucket: KV;
  readonly #key: string;

  constructor(bucket: KV, key: string) {
    this.#bucket = bucket;
    this.#key = key;
  }

  async read(): Promise<Entry<Value> | undefined> {
    const entry = await this.#bucket.get(this.#key);
    if (entry === null || entry.operation !== 'PUT') return undefined;
    return { value: entry.json<Value>(), revision: entry.revision, writtenAt: entry.created.getTime() };
  }

  /** Gives the new revision, or `undefined` if the key has changed since `revision`. With 0 it must be absent. */
  async replace(revision: number, value: Value): Promise<number | undefined> {
    const text = JSON.stringify(value);
    try {
      return await (revision === 0
        ? this.#bucket.create(this.#key, text)
        : this.#bucket.update(this.#key, text, revision));
    } catch (error) {
      if (isOvertaken(error)) return undefined;
      throw error;
    }
  }

  async write(value: Value): Promise<void> {
    await this.#bucket.put(this.#key, JSON.stringify(value));
  }

  remove(): Promise<void> {
    return this.#bucket.delete(this.#key);
  }
}

const MEMBER_PREFIX = 'member.';

export class Registry {
  readonly set: Slot<SetRecord>;
  readonly lease: Slot<Lease>;
  readonly #bucket: KV;
  readonly #subjects: () => Promise<string[]>;

  /** `subjects` gives those of the bucket's stream. Listing its keys would need a consumer. */
  constructor(bucket: KV, subjects: () => Promise<string[]>) {
    this.#subjects = subjects;
    this.set = new Slot(bucket, 'set');
    this.lease = new Slot(bucket, 'lease');
    this.#bucket = bucket;
  }

  report(member: string): Slot<Report> {
    return new Slot(this.#bucket, MEMBER_PREFIX + member);
  }

  /** In the order of their names. */
  async reports(): Promise<[name: string, report: Entry<Report>][]> {
    const names = (await this.#subjects()).flatMap((subject) => subject.split(`.${MEMBER_PREFIX}`).slice(1)).sort();
    const entries = await Promise.all(names.map((name) => this.report(name).read()));
    return entries.flatMap((entry, index) => (entry === undefined ? [] : [[names[index], entry]]));
  }
}
