/** Failures as HTTP says them. */
import { STATUS_CODES } from 'node:http';
import type { Problem } from '../api/wire/problem.ts';
import { DeweyError, type ErrorCode } from '../base/errors.ts';
import { limitError } from '../base/limits.ts';
import type { ServerLimits } from './options.ts';

export const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

/** A failure whose status does not follow from its code. */
export class Refusal extends DeweyError {
  readonly status: number;

  constructor(status: number, code: ErrorCode, message: string) {
    super(code, message);
    this.status = status;
  }
}

/** Any other code is a query's, or says that the input is malformed. */
const STATUSES: Partial<Record<ErrorCode, number>> = {
  UNAUTHORIZED: 401,
  READ_ONLY: 403,
  NOT_FOUND: 404,
  STALE_NODE: 409,
  DEADLOCK: 409,
  LOCK_TIMEOUT: 409,
  ABORTED: 409,
  PRECONDITION_FAILED: 412,
  LIMIT: 422,
  TIMEOUT: 422,
  CLOSED: 503,
  CORRUPT: 500,
  IO: 500,
  COMMIT_UNKNOWN: 500,
  DATABASE_IN_USE: 500,
  UNSUPPORTED_FORMAT: 500,
};

export function problemOf(error: unknown): Problem {
  if (!(error instanceof DeweyError)) {
    return problemOf(new DeweyError('IO', 'This is a fault in deweydb itself. The log of the server has the details.'));
  }
  const { code, message, line, column } = error;
  const status = error instanceof Refusal ? error.status : (STATUSES[code] ?? 400);
  const module = 'module' in error ? String(error.module) : undefined;
  return { title: STATUS_CODES[status] as string, status, code, detail: message, line, column, module };
}

/** `what` reads as a noun phrase. With 503 the same request may succeed later. */
export function pastLimit(
  status: 408 | 413 | 422 | 503,
  what: string,
  limits: ServerLimits,
  name: keyof ServerLimits,
  remedy = 'Try again shortly',
): Refusal {
  return new Refusal(
    status,
    'LIMIT',
    limitError(what, limits[name], `${remedy}, or raise the server's ${name}.`).message,
  );
}

export function shuttingDown(): DeweyError {
  return new DeweyError('CLOSED', 'The server is shutting down. Try again when it is back.');
}
