/** The named characters of XHTML and MathML, for documents whose DTD is not at hand. */

import { loadEntities } from '../libraries.ts';
import type { DtdRequest } from './resolver.ts';

const PUBLIC_ID = /^-\/\/(?:W3C|WAPFORUM|OMA|IETF)\/\/.*(?:HTML|MathML)|^-\/\/Netscape Communications\/\/DTD RSS 0\.91/;
const SYSTEM_ID = /(?:^|\/)(?:xhtml[\w.-]*\.(?:dtd|ent)|mathml\d?\.dtd)$/i;

/** HTML5, whose table we use, moved these two. */
const AS_IN_XHTML = new Map([
  ['lang', '\u2329'],
  ['rang', '\u232a'],
]);

export function callsForHtmlEntities({ publicId, systemId }: DtdRequest): boolean {
  return PUBLIC_ID.test(publicId?.slice(0, 256) ?? '') || SYSTEM_ID.test(systemId);
}

export function htmlEntity(name: string): string | undefined {
  const reference = `&${name};`;
  const characters = AS_IN_XHTML.get(name) ?? loadEntities().decodeHTMLStrict(reference);
  return characters === reference ? undefined : characters;
}
