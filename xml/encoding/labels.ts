import { loadIconv } from '../libraries.ts';

/** The encodings that are handled without a library. */
export type BuiltInEncoding =
  'UTF-8' | 'UTF-16' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32' | 'UTF-32LE' | 'UTF-32BE' | 'ISO-8859-1';

const BUILT_IN = new Map<string, BuiltInEncoding>([
  ['utf8', 'UTF-8'],
  ['unicode11utf8', 'UTF-8'],
  ['utf16', 'UTF-16'],
  ['ucs2', 'UTF-16'],
  ['iso10646ucs2', 'UTF-16'],
  ['unicode', 'UTF-16'],
  ['utf16le', 'UTF-16LE'],
  ['utf16be', 'UTF-16BE'],
  ['utf32', 'UTF-32'],
  ['ucs4', 'UTF-32'],
  ['iso10646ucs4', 'UTF-32'],
  ['utf32le', 'UTF-32LE'],
  ['ucs4le', 'UTF-32LE'],
  ['utf32be', 'UTF-32BE'],
  ['ucs4be', 'UTF-32BE'],
  ['iso88591', 'ISO-8859-1'],
  ['latin1', 'ISO-8859-1'],
]);

/** iconv-lite knows these, but they are not character sets, or would let markup hide from other readers. */
const REFUSED = new Set(['base64', 'hex', 'binary', 'cesu8', 'utf7', 'utf7imap', 'unicode11utf7']);

/** Labels are compared without regard to case and punctuation. */
export function labelKey(label: string): string {
  return label.toLowerCase().replace(/[^a-z0-9]/g, '');
}

export function builtInEncoding(label: string): BuiltInEncoding | undefined {
  return BUILT_IN.get(labelKey(label));
}

export function iconvSupports(label: string): boolean {
  const key = labelKey(label);
  // iconv-lite looks labels up in a plain object, which also has the members of every object.
  return !REFUSED.has(key) && !(key in Object.prototype) && loadIconv().encodingExists(label);
}
