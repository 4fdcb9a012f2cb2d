/** What goes wrong between a client and a server, and whether another member may do better. */
import type { Problem } from '../api/wire/problem.ts';
import { DeweyError } from '../base/errors.ts';

/** The server could not be reached, as against a failure that it reports. */
export class Unanswered extends DeweyError {}

/** The server says that it cannot do this now, and has changed nothing. Another member may be able to. */
class Unavailable extends DeweyError {}

export function isOutage(error: unknown): error is DeweyError {
  return error instanceof Unanswered || error instanceof Unavailable;
}

export function clientClosed(): DeweyError {
  return new DeweyError('CLOSED', 'The client has been closed, which ends its transactions. Connect again.');
}

export function errorOf({ status, code, detail, line, column, module }: Problem): DeweyError {
  const mayPass = status === 410 || (status === 503 && ['READ_ONLY', 'CLOSED', 'TIMEOUT'].includes(code));
  const error = new (mayPass ? Unavailable : DeweyError)(code, detail, { line, column });
  return module === undefined ? error : Object.assign(error, { module });
}

export async function refusalOf(response: Response): Promise<Error> {
  if (response.headers.get('content-type')?.startsWith('application/problem+json')) {
    const problem = (await response.json()) as Problem;
    if (typeof problem.code === 'string') return errorOf(problem);
  }
  return new Error(`something other than deweydb answered with status ${response.status}`);
}

/** Whether a request that failed this way is sure not to have reached a server. */
export function isUnsent(cause: unknown): boolean {
  const { code, syscall } = cause as NodeJS.ErrnoException;
  return (
    syscall === 'connect' || syscall === 'getaddrinfo' || code === 'ECONNREFUSED' || code === 'UND_ERR_CONNECT_TIMEOUT'
  );
}
