import type { Database, Transaction } from 'deweydb';
import type { Context } from '../../harness/context.ts';
import type { Random } from '../../inputs/random.ts';

/** The name under which every mix stores its document. */
export const DOCUMENT = 'mix.xml';

/** One operation. It may run again after a deadlock, so it leaves what it must remember to `onCommit`. */
export type Step = (transaction: Transaction, onCommit: (action: () => void) => void) => Promise<unknown>;

/** A transaction with its random choices made, so that a retry repeats it. */
export interface Plan {
  readonly writes: boolean;
  readonly steps: readonly Step[];
}

export interface Workload {
  plan(random: Random, slot: number): Plan;
  /** Compares the document with what the committed transactions did. */
  verify(): Promise<void>;
}

export interface Mix {
  readonly name: string;
  readonly title: string;
  /** How many transactions one client runs at once. */
  readonly slotsPerClient: number;
  readonly clients: readonly number[];
  readonly lockDepths: readonly number[];
  /** The clients that run while the lock depth varies. */
  readonly clientsByDepth: number;
  /** If its transactions grow the document, every point starts from a new one. */
  readonly grows: boolean;
  file(context: Context): string;
  start(database: Database, file: string): Promise<Workload>;
}
