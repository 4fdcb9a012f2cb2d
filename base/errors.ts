export type ErrorCode =
  | 'XML_SYNTAX'
  | 'ENCODING'
  | 'LIMIT'
  | 'NOT_FOUND'
  | 'INVALID_ARGUMENT'
  | 'STALE_NODE'
  | 'DEADLOCK'
  | 'LOCK_TIMEOUT'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'CLOSED'
  | 'READ_ONLY'
  | 'DATABASE_IN_USE'
  | 'UNSUPPORTED_FORMAT'
  | 'CORRUPT'
  | 'IO'
  | 'COMMIT_UNKNOWN'
  | 'UNAUTHORIZED'
  | 'PRECONDITION_FAILED'
  | QueryErrorCode;

/** A code of the W3C's, such as `XPST0003`, or `Q{namespace}name` for an error that a query raises itself. */
export type QueryErrorCode = `${'XP' | 'XQ' | 'XU' | 'FO' | 'SE'}${string}` | `Q{${string}}${string}`;

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly line?: number;
  readonly column?: number;
}

/** Every failure of deweydb. Programs branch on `code`; the message names the cause and the remedy. */
export class DeweyError extends Error {
  override readonly name = 'DeweyError';
  readonly code: ErrorCode;
  /** Where in the input the fault is, counted from 1. */
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    if (details.line !== undefined) Object.assign(this, { line: details.line, column: details.column });
  }
}

export function invalidArgument(message: string): DeweyError {
  return new DeweyError('INVALID_ARGUMENT', message);
}

export function corrupt(finding: string, cause?: unknown): DeweyError {
  return new DeweyError('CORRUPT', `The database is damaged: ${finding}. Restore it from a backup.`, { cause });
}

/** For work on stored bytes alone, where any error that is not ours comes from bytes that make no sense. */
export function asDamage(error: unknown): DeweyError {
  return error instanceof DeweyError ? error : corrupt(`its bytes make no sense (${messageOf(error)})`, error);
}

export function aborted(signal: AbortSignal): DeweyError {
  return new DeweyError('ABORTED', 'The work was stopped by its signal.', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}

export function hasCode(error: unknown, code: ErrorCode): error is DeweyError {
  return error instanceof DeweyError && error.code === code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Wraps a failure of the operating system or of a caller's stream; our own errors pass through. */
export function ioError(action: string, cause: unknown): DeweyError {
  if (cause instanceof DeweyError) return cause;
  return new DeweyError('IO', `Could not ${action}: ${messageOf(cause)}`, { cause });
}

/** Guards a numbered invariant. A failure is a fault in deweydb, never in the caller or the data. */
export function invariant(holds: boolean, name: string): asserts holds {
  if (!holds) throw new Error(`deweydb broke its invariant ${name}; please report this.`);
}
