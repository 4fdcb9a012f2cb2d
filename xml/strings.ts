/** Helpers that deal with how V8 holds strings. */

const BEYOND_LATIN_1 = /[\u0100-\uffff]/;

/**
 * A copy that shares nothing with the original. A slice would keep the whole chunk that it was cut from alive.
 * Node holds a copy of more than a million characters outside the JavaScript heap.
 */
export function detach(text: string): string {
  const encoding = BEYOND_LATIN_1.test(text) ? 'utf16le' : 'latin1';
  return Buffer.from(text, encoding).toString(encoding);
}

export function isHighSurrogate(code: number): boolean {
  return (code & 0xfc00) === 0xd800;
}

/** The end of a piece of `text` that runs to about `wanted`, without splitting a surrogate pair. */
export function pieceEnd(text: string, wanted: number): number {
  if (wanted >= text.length) return text.length;
  return isHighSurrogate(text.charCodeAt(wanted - 1)) ? wanted - 1 : wanted;
}

export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

const NOT_SPACE = /[^ \t\r\n]/;

export function isBlank(text: string): boolean {
  return !NOT_SPACE.test(text);
}
