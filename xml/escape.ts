/** Writes values so that a parser gives back the same code points. */

export type Escape = (value: string) => string;

const SPECIAL_IN_TEXT = /[&<>\r]/;
const SPECIAL_IN_ATTRIBUTE = /[&<>"\t\n\r]/;
const BEYOND_ASCII = /[\x7f-\u{10ffff}]/gu;

export function escapeText(value: string): string {
  return SPECIAL_IN_TEXT.test(value) ? replaceMarkup(value) : value;
}

export function escapeAttribute(value: string): string {
  if (!SPECIAL_IN_ATTRIBUTE.test(value)) return value;
  return replace(replace(replace(replaceMarkup(value), '"', '&quot;'), '\t', '&#9;'), '\n', '&#10;');
}

function replaceMarkup(value: string): string {
  return replace(replace(replace(replace(value, '&', '&amp;'), '<', '&lt;'), '>', '&gt;'), '\r', '&#13;');
}

/** Unlike `replaceAll`, this gives a flat string, not a rope with a node for each match. */
function replace(value: string, character: string, reference: string): string {
  return value.includes(character) ? value.split(character).join(reference) : value;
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
