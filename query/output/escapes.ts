/** How the markup methods write characters that cannot stand for themselves. */
import { type Escape, escapeAttribute, escapeText } from '../../xml/escape.ts';
import { codePointLabel } from '../../xml/faults.ts';
import { findForbiddenCharacter } from '../../xml/names.ts';
import { type QueryError, queryError } from '../errors.ts';

/** The language that is written decides which control characters a reference may stand for. */
export type Language = 'XML 1.0' | 'XML 1.1' | 'HTML 4' | 'HTML 5';

/** Controls other than white space, the line ends of XML 1.1, and the two characters that XML never allows. */
const CONTROLS = /[^\t\n\r\x20-\x7e\xa0-\u2027\u2029-\ufffd]/g;
const SPECIAL_IN_TEXT = /[^\t\n\x20-\x25\x27-\x3b=\x3f-\x7e\xa0-\u2027\u2029-\ufffd]/;
const SPECIAL_IN_ATTRIBUTE = /[^ !\x23-\x25\x27-\x3b=\x3f-\x7e\xa0-\u2027\u2029-\ufffd]/;

/** 1 for each byte that can begin the UTF-8 of a stored character which is special in text: U+0080 to U+009F and U+2028 too. */
export const MAY_NEED_ESCAPING = Uint8Array.from({ length: 0x100 }, (_, byte) =>
  Number(byte < 0x80 ? SPECIAL_IN_TEXT.test(String.fromCharCode(byte)) : byte === 0xc2 || byte === 0xe2),
);

function forbidden(code: number, language: Language): QueryError {
  const description = `${language} cannot hold the character ${codePointLabel(code)} here.`;
  return queryError(language === 'HTML 4' ? 'SERE0014' : 'SERE0006', `${description} Remove it, or encode the value.`);
}

export function referenceControls(text: string, language: Language): string {
  return text.replace(CONTROLS, (character) => {
    const code = character.charCodeAt(0);
    const least = language === 'XML 1.0' ? 0x7f : language === 'HTML 4' ? 0x2028 : 1;
    if (code < least || code > 0xfffd) throw forbidden(code, language);
    return `&#${code};`;
  });
}

/** For text that stands where references are not recognised. */
export function checkControls(text: string, language: Language): string {
  let index = findForbiddenCharacter(text);
  if (index === -1 && language === 'XML 1.1') index = text.search(/[\x7f-\x84\x86-\x9f]/);
  if (index === -1 && language === 'HTML 4') index = text.search(/[\x7f-\x9f]/);
  if (index === -1) return text;
  throw forbidden(text.charCodeAt(index), language);
}

export function textEscape(language: Language): Escape {
  return (value) => (SPECIAL_IN_TEXT.test(value) ? referenceControls(escapeText(value), language) : value);
}

export function attributeEscape(language: Language): Escape {
  return (value) => (SPECIAL_IN_ATTRIBUTE.test(value) ? referenceControls(escapeAttribute(value), language) : value);
}

/** HTML leaves `<` alone in an attribute, and `&` before `{`. */
export function htmlAttributeEscape(language: Language): Escape {
  const asXml = attributeEscape(language);
  return (value) => asXml(value).replaceAll('&lt;', '<').replaceAll('&amp;{', '&{');
}
