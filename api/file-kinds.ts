/** Tells the XML files in a folder from the others, by their names and first bytes. */
import { extname } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { GZIP_FIRST_BYTE, GZIP_SECOND_BYTE } from '../xml/gunzip.ts';

/** How much of a file is looked at. */
export const HEAD_BYTES = 4096;

function extensions(list: string): Set<string> {
  return new Set(list.split(' ').map((extension) => `.${extension}`));
}

/** These are XML whatever they hold, so that a damaged one is reported and not passed over. */
const XML = extensions('xml xsd xsl xslt xhtml svg svgz rss atom kml gpx gml nxml wsdl xlf xliff xbrl dita tei pom');

/** Parts of documents, which may well begin with an XML declaration. */
const NEVER_XML = extensions('dtd ent mod');

/** These often begin with a tag, and are XML only if they say so. */
const TEMPLATES = extensions('html htm shtml md markdown mdx vue svelte astro jsx tsx php jsp erb ejs hbs cshtml');

const DECLARATION = /^\s*<\?xml\s/;
const PROLOG_ITEM = /\s*(?:<!--.*?-->|<\?.*?\?>)/sy;
const DOCUMENT_START = /^(?:<!DOCTYPE\s|<!--|<[A-Za-z_\x80-\uffff][\w.:\x80-\uffff-]*(?:\s|\/?>))/;
const HTML_START = /^<(?:!doctype\s+)?html[\s>]/i;

export function withoutGzip(name: string): string {
  return name.replace(/(?<=[^/])\.gz$/i, '');
}

function extensionOf(name: string): string {
  return extname(withoutGzip(name)).toLowerCase();
}

/** Undefined if only the content can tell. */
export function isXmlByName(name: string): boolean | undefined {
  // macOS keeps the attributes of a.xml in ._a.xml on disks and in archives that cannot hold them.
  if (name.startsWith('._', name.lastIndexOf('/') + 1)) return false;
  const extension = extensionOf(name);
  if (XML.has(extension)) return true;
  return NEVER_XML.has(extension) ? false : undefined;
}

export function isXmlByContent(name: string, bytes: Buffer): boolean {
  const text = markupOf(inflated(bytes.subarray(0, HEAD_BYTES)));
  let start = 0;
  for (PROLOG_ITEM.lastIndex = 0; PROLOG_ITEM.test(text); ) start = PROLOG_ITEM.lastIndex;
  const body = text.slice(start).trimStart();
  if (DECLARATION.test(text)) return !/^<!(?:ELEMENT|ATTLIST|ENTITY|NOTATION|\[)/.test(body);
  return !TEMPLATES.has(extensionOf(name)) && DOCUMENT_START.test(body) && !HTML_START.test(body);
}

function inflated(head: Buffer): Buffer {
  if (head[0] !== GZIP_FIRST_BYTE || head[1] !== GZIP_SECOND_BYTE) return head;
  try {
    return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, HEAD_BYTES);
  } catch {
    return head;
  }
}

/** Markup is ASCII, so without its byte-order mark and zero bytes it reads the same in every encoding. */
function markupOf(head: Buffer): string {
  const text = head.toString('latin1');
  const isWide = /^(?:\xff\xfe|\xfe\xff|\0\0\xfe\xff|(?:\0{1,3}[^\0]){4}|(?:[^\0]\0{1,3}){4})/.test(text);
  return (isWide ? text.replaceAll('\0', '') : text).replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
}
