import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { SaxesParser } from 'saxes';

/** An element of a catalog or test set. */
export interface CatalogElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: CatalogElement[];
  text: string;
  /** The file that it stands in. */
  readonly path: string;
  readonly parent: CatalogElement | undefined;
}

/** The text of a file of the suites, which are all in UTF-8 unless they declare Latin-1. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const isLatin1 = /^(<\?xml|xquery) [^>;]*encoding[= ]*["']iso-8859-1/i.test(bytes.toString('latin1', 0, 100));
  return bytes.toString(isLatin1 ? 'latin1' : 'utf8').replace(/^\ufeff/, '');
}

/** The root element of a file, read without the code under test. */
export function readElements(path: string): CatalogElement {
  const parser = new SaxesParser();
  const open: CatalogElement[] = [{ name: '', attributes: {}, children: [], text: '', path, parent: undefined }];
  const addText = (text: string): void => {
    open[open.length - 1].text += text;
  };
  parser.on('opentag', ({ name, attributes }) => {
    const parent = open[open.length - 1];
    const element = { name, attributes, children: [], text: '', path, parent };
    parent.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(readText(path)).close();
  return open[0].children[0];
}

export function childrenOf(element: CatalogElement | undefined, name: string): CatalogElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}

/** The path that a `file` attribute names. */
export function fileOf(element: CatalogElement): string {
  return resolve(dirname(element.path), element.attributes.file);
}

/** The element's text, or that of the file which stands in for it. */
export function contentOf(element: CatalogElement): string {
  return element.attributes.file === undefined ? element.text : readText(fileOf(element));
}

/** A name that stands in an attribute, as `Q{uri}local` if the catalog binds its prefix. */
export function expandedName(element: CatalogElement, name: string): string {
  const [prefix, local] = name.split(':');
  for (let scope: CatalogElement | undefined = element; scope && local !== undefined; scope = scope.parent) {
    const uri = scope.attributes[`xmlns:${prefix}`];
    if (uri !== undefined) return `Q{${uri}}${local}`;
  }
  return name;
}
