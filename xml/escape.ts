/** Writes values so that a parser gives back the same code points. */

export type Escape = (value: string) => string;

const SPECIAL_IN_TEXT = /[&<>\r]/;
const SPECIAL_IN_ATTRIBUTE = /[&<>"\t\n\r]/;
const BEYOND_ASCII = /[\x7f-\u{10ffff}]/gu;

const IN_TEXT = referenceTable({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' });
const IN_ATTRIBUTE = referenceTable({
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '\r': '&#13;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
});
const REFERENCE_LENGTH_MAX = 6;
/** From this length, copying bytes beats joining strings, whose cost grows with the number of references. */
const BYTEWISE_LENGTH = 4096;

/** The reference for each byte, or '' for a byte that stands for itself. */
function referenceTable(references: Record<string, string>): readonly string[] {
  return Array.from({ length: 0x100 }, (_, code) => references[String.fromCharCode(code)] ?? '');
}

export function escapeText(value: string): string {
  return SPECIAL_IN_TEXT.test(value) ? replaceAll(value, IN_TEXT) : value;
}

export function escapeAttribute(value: string): string {
  return SPECIAL_IN_ATTRIBUTE.test(value) ? replaceAll(value, IN_ATTRIBUTE) : value;
}

function replaceAll(value: string, references: readonly string[]): string {
  if (value.length >= BYTEWISE_LENGTH) return replaceBytewise(value, references);
  let escaped = '';
  let start = 0;
  for (let index = 0; index < value.length; index++) {
    const code = value.charCodeAt(index);
    if (code > 0x3e || references[code] === '') continue;
    escaped += value.slice(start, index) + references[code];
    start = index + 1;
  }
  return escaped + value.slice(start);
}

function replaceBytewise(value: string, references: readonly string[]): string {
  const input = Buffer.from(value);
  const output = Buffer.allocUnsafe(input.length + value.length * (REFERENCE_LENGTH_MAX - 1));
  let length = 0;
  for (let index = 0; index < input.length; index++) {
    const reference = references[input[index]];
    if (reference.length === 0) output[length++] = input[index];
    for (let at = 0; at < reference.length; at++) output[length++] = reference.charCodeAt(at);
  }
  return output.toString(input.length === value.length ? 'latin1' : 'utf8', 0, length);
}

/** Replaces each character beyond ASCII that may not be written as itself with a character reference. */
export function referenceUnwritable(value: string, writable: (character: string) => boolean): string {
  return value.replace(BEYOND_ASCII, (character) =>
    writable(character) ? character : `&#${character.codePointAt(0)};`,
  );
}

export function findUnwritable(value: string, writable: (character: string) => boolean): string | undefined {
  for (const [character] of value.matchAll(BEYOND_ASCII)) if (!writable(character)) return character;
  return undefined;
}

/** XML 1.1 reads these as line ends, or allows them only as references. */
export function isRestrictedInVersion11(character: string): boolean {
  const code = character.charCodeAt(0);
  return code <= 0x9f || code === 0x2028;
}
