import { DeweyError } from '../../base/errors.ts';
import { QueryError } from '../errors.ts';

/**
 * Does work that the query as it was written might never have come to (PLAN-1). If that fails, it gives `undefined`, and
 * the caller goes the written way, which raises the error if there is one to raise. Timeouts and locks pass through.
 */
export function attempt<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch (error) {
    const isLimit = error instanceof RangeError || (error instanceof DeweyError && error.code === 'LIMIT');
    if (isLimit || error instanceof QueryError) return undefined;
    throw error;
  }
}
