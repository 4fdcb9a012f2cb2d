import { DeweyError, type ErrorDetails } from './errors.ts';

/** The fixed limits. docs/limits.md states each of them. */
export const limits = {
  depth: 1_024,
  valueBytes: 256 * 1024 * 1024,
  attributesPerElement: 16_384,
  xmlNameLength: 16_384,
  documentNameBytes: 1_024,
  paths: 600_000,
  names: 600_000,
  allNamesLength: 64 * 1024 * 1024,
  excludedPatterns: 10_000,
  advisedPatterns: 250,
  workloadItems: 1_000,
  changedNodes: 4_000_000,
  commitBytes: 1024 * 1024 * 1024,
  idempotencyKeyBytes: 128,
  /** A key is forgotten after this many later commits. */
  rememberedCommits: 1_000_000,
  openTransactions: 1_000_000,
  openSnapshots: 1_000_000,
  /** Snapshots of the same commit count once. */
  heldVersions: 10_000,
  waitingQueries: 1_024,
} as const;

/** `what` reads as a noun phrase, such as "the depth of nested elements". */
export function limitError(what: string, limit: number, remedy = '', details: ErrorDetails = {}): DeweyError {
  const place = details.line === undefined ? '' : ` (line ${details.line}, column ${details.column})`;
  const message = `Limit exceeded: ${what} may be at most ${limit.toLocaleString('en-US')}${place}. ${remedy}`;
  return new DeweyError('LIMIT', message.trimEnd(), details);
}
