import { invalidArgument } from '../../base/errors.ts';

/** Unlike other checks, it does not show what it was given. */
export function checkToken(token: unknown): string {
  if (typeof token === 'string' && /^[\x21-\x7e]{1,1024}$/.test(token)) return token;
  throw invalidArgument('A token is 1 to 1,024 ASCII characters, with no spaces. "openssl rand -hex 32" makes one.');
}
