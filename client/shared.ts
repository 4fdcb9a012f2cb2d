import { clientClosed } from './failures.ts';

/** What one client has in common across all the servers that it speaks to. */
export class Shared {
  /** The last commit that an answer has told of. */
  sequence = 0;
  /** The last answer came from a member that may lack commits. */
  isStale = false;
  onRequest: (() => void) | undefined;
  /** Writes wait for these: feeds that are opening, and that must not miss them. */
  readonly openings = new Set<Promise<unknown>>();
  readonly writes = new Set<Promise<unknown>>();
  readonly fetch: typeof fetch;
  readonly #closer = new AbortController();

  constructor(send: typeof fetch) {
    this.fetch = send;
  }

  get closed(): AbortSignal {
    return this.#closer.signal;
  }

  checkOpen(): void {
    if (this.closed.aborted) throw clientClosed();
  }

  heard(sequence: unknown): void {
    if (typeof sequence === 'number' && sequence > this.sequence) this.sequence = sequence;
  }

  /** Waits for the writes that have been sent. All other requests end with `CLOSED`. */
  async close(endings: readonly Promise<unknown>[]): Promise<void> {
    this.#closer.abort();
    await Promise.allSettled([...this.writes, ...endings]);
  }
}
