import { invalidArgument } from '../../base/errors.ts';

/** A server's URL, with no slash at its end. No message shows what was given, since that may hold a secret. */
export function baseOf(given: string | URL): string {
  const url = URL.canParse(String(given)) ? new URL(given) : undefined;
  if (url === undefined || !['http:', 'https:'].includes(url.protocol)) {
    throw invalidArgument("A server's URL begins with http:// or https://, as in http://127.0.0.1:3399.");
  }
  if (url.username || url.password || url.search) {
    throw invalidArgument("A server's URL has no user, password or query. Give the token as an option.");
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}
