/**
 * A set's log: a JetStream stream, whose Raft group gives it order and a quorum. A *position* numbers its messages.
 *
 * SETLOG-1: every message names the position that it is meant to have, and is void anywhere else. So of two writers only
 *           one gets each place. NATS's own expected sequence would do the same, but in 2.9 each server tests it alone:
 *           one that has missed a message refuses all later ones in silence, and may then be elected.
 * SETLOG-2: it is read through its leader, by position. Messages that the stream passes on as it stores them only save
 *           the asking, so nothing depends on a consumer's state.
 * SETLOG-3: its first message is never void.
 */
import type { JetStreamClient, JetStreamManager } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { decodeMessage, HEADER_BYTES_MAX, type Message } from './messages.ts';
import { createStream } from './streams.ts';

/** NATS counts its own headers against the size of a message. */
const NATS_HEADER_BYTES_MAX = 1024;
/** Small messages keep the servers' heartbeats flowing, whatever they would allow. */
const MESSAGE_BYTES_MAX = 512 * 1024;

export interface LogState {
  /** The positions that it holds. `first` is beyond `last` if it is empty. */
  readonly first: number;
  readonly last: number;
  readonly bytes: number;
  /** When the first was stored. */
  readonly firstAt: number;
}

export class SetLog {
  readonly #connection: NatsConnection;
  readonly #manager: JetStreamManager;
  readonly #client: JetStreamClient;
  readonly #stream: string;
  readonly #subject: string;
  readonly #echoSubject: string;

  constructor(connection: NatsConnection, manager: JetStreamManager, name: string) {
    this.#connection = connection;
    this.#manager = manager;
    this.#client = manager.jetstream();
    this.#stream = `deweydb_${name}`;
    this.#subject = `deweydb.${name}.log`;
    this.#echoSubject = `deweydb.${name}.stored`;
  }

  get bodyBytesMax(): number {
    const allowed = (this.#connection.info?.max_payload ?? MESSAGE_BYTES_MAX) - NATS_HEADER_BYTES_MAX;
    return Math.min(MESSAGE_BYTES_MAX, allowed) - HEADER_BYTES_MAX;
  }

  create(replicas: number): Promise<void> {
    const republish = { src: this.#subject, dest: this.#echoSubject };
    return createStream(this.#manager, {
      name: this.#stream,
      subjects: [this.#subject],
      num_replicas: replicas,
      republish,
    });
  }

  /** It fails while the stream has no leader. */
  async state(): Promise<LogState> {
    const { state, cluster, config } = await this.#manager.streams.info(this.#stream);
    if (config.num_replicas > 1 && !cluster?.leader) throw new Error("the set's log has no leader");
    const { messages, first_seq, last_seq: last, bytes, first_ts } = state;
    return { first: messages === 0 ? last + 1 : first_seq, last, bytes, firstAt: Date.parse(first_ts) };
  }

  async read(position: number): Promise<Message | undefined> {
    const stored = await this.#manager.streams.getMessage(this.#stream, { seq: position });
    return stored === null ? undefined : decodeMessage(position, stored.data);
  }

  /** For a position that the log was seen to hold. */
  async require(position: number): Promise<Message> {
    const message = await this.read(position);
    if (message === undefined) throw new Error(`the set's log no longer has message ${position}`);
    return message;
  }

  /** The last message up to `position` that is not void. */
  async standing(position: number): Promise<Message> {
    for (let at = position; ; at--) {
      const message = await this.require(at);
      if (!message.isVoid) return message;
    }
  }

  /** Gives the position where it has landed. Any failure leaves it open whether the message is there. */
  async append(message: Buffer): Promise<number> {
    return (await this.#client.publish(this.#subject, message, { retries: 1 })).seq;
  }

  /** Removes messages before `position`, as far as SETLOG-3 lets it. */
  async trim(position: number): Promise<void> {
    const { position: seq } = await this.standing(position);
    // NATS 2.9 takes 1 to mean everything.
    if (seq > 1) await this.#manager.streams.purge(this.#stream, { seq });
  }

  /** Tells of messages as they are stored, and may miss any. Gives the function that ends it. */
  listen(hear: (position: number, data: Uint8Array) => void): () => void {
    const subscription = this.#connection.subscribe(this.#echoSubject, {
      callback: (error, message) => {
        if (error === null) hear(Number(message.headers?.get('Nats-Sequence')), message.data);
      },
    });
    return () => subscription.unsubscribe();
  }
}
