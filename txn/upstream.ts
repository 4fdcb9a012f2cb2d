import type { DeweyError } from '../base/errors.ts';
import type { PendingDocument } from '../nodes/pending-document.ts';

/** Where a commit goes before this database's own log: the replica set. */
export interface Upstream {
  /** Why no write can begin now. */
  refusal(): DeweyError | undefined;
  /** Lets the other members fetch large documents, which a commit only names. */
  share(documents: readonly PendingDocument[]): Promise<void>;
  /** It resolves once the commits after `sequence` are decided. It fails with `COMMIT_UNKNOWN` if they may be. */
  append(sequence: number, records: readonly Buffer[]): Promise<void>;
  /** Nothing more is applied once it has resolved. */
  close(): Promise<void>;
}
