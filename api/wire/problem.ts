import type { ErrorCode } from '../../base/errors.ts';

/** A failure as a server reports it: RFC 9457, with the members of a `DeweyError`. */
export interface Problem {
  readonly title: string;
  readonly status: number;
  readonly code: ErrorCode;
  readonly detail: string;
  readonly line?: number;
  readonly column?: number;
  /** The library module that `line` is in. */
  readonly module?: string;
  /** From a member that is not the primary: the URL of the one that is, if it knows. */
  readonly primary?: string | null;
}
