import type { QueryErrorCode } from '../../base/errors.ts';

/** Why a cast fails. Unlike an error it costs nothing, which matters to `castable as`. */
export class Refusal {
  readonly code: QueryErrorCode;
  readonly reason: string;

  constructor(code: QueryErrorCode, reason: string) {
    this.code = code;
    this.reason = reason;
  }
}

export const INVALID = new Refusal('FORG0001', 'it is not a valid value of that type');
