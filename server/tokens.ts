/** Who may read and who may write. No message ever holds a token. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { checkToken } from '../api/wire/token.ts';
import { DeweyError } from '../base/errors.ts';
import type { ServeOptions } from './options.ts';

export type Right = 'read' | 'write';

const BEARER = /^Bearer +(\S+)$/i;

export class Tokens {
  /** Digests all have one length, so comparing them tells nothing of a token's. */
  readonly #known: readonly { readonly digest: Buffer; readonly right: Right }[];

  constructor({ token = [], readToken = [] }: ServeOptions) {
    const entries = (given: string | readonly string[], right: Right): { digest: Buffer; right: Right }[] =>
      [given].flat().map((each) => ({ digest: digestOf(checkToken(each)), right }));
    // The last match counts, so a token that is given as both only reads.
    this.#known = [...entries(token, 'write'), ...entries(readToken, 'read')];
  }

  get areRequired(): boolean {
    return this.#known.length > 0;
  }

  rightOf(authorization: string | undefined): Right {
    if (!this.areRequired) return 'write';
    const given = BEARER.exec(authorization ?? '')?.[1];
    if (given === undefined) {
      throw new DeweyError('UNAUTHORIZED', 'This server needs a token. Send it as "Authorization: Bearer TOKEN".');
    }
    const digest = digestOf(given);
    let found: Right | undefined;
    for (const known of this.#known) if (timingSafeEqual(known.digest, digest)) found = known.right;
    if (found !== undefined) return found;
    throw new DeweyError('UNAUTHORIZED', 'The token is not one that this server was started with.');
  }
}

function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}
