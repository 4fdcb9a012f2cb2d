/** The vocabulary in which XML passes between the parser, the store and the serializer. */

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** The empty string stands for "no prefix" and "no namespace". */
export interface XmlName {
  readonly uri: string;
  readonly prefix: string;
  readonly local: string;
  /** `prefix:local`, or `local` alone. */
  readonly qualified: string;
}

/** A namespace declaration. `{ prefix: '', uri: '' }` is `xmlns=""`. */
export interface Binding {
  readonly prefix: string;
  readonly uri: string;
}

export const NO_BINDINGS: readonly Binding[] = Object.freeze([]);

/** The namespaces in scope at one place, by prefix. `xml` is always bound, and is not listed. */
export type Scope = ReadonlyMap<string, string>;

export interface Doctype {
  readonly name: string;
  readonly publicId?: string;
  readonly systemId?: string;
  /** The text between the brackets, as written. */
  readonly internalSubset?: string;
  /** How many comments and processing instructions came before it. */
  readonly position: number;
}

/** What a document says outside its nodes. It is plain data, stored as JSON. */
export interface Prolog {
  /** Present if the document had an XML declaration. */
  readonly version?: string;
  readonly standalone?: 'yes' | 'no';
  readonly doctype?: Doctype;
  /** The qualified names, element then attribute, that the DTD declares as IDs. */
  readonly idAttributes?: readonly (readonly [string, string])[];
  /** Likewise, those of the types IDREF and IDREFS. */
  readonly idrefAttributes?: readonly (readonly [string, string])[];
}

/**
 * Receives well-formed XML in document order.
 *
 * SINK-1: for a whole document, `startDocument` comes once, before all else. Fragments have none.
 * SINK-2: an element's attributes follow its `startElement` at once. Namespace declarations are not attributes.
 * SINK-3: text is never empty, never follows text, and never stands outside a document's root element.
 * SINK-4: a producer passes the same `XmlName` object for a repeated name where it can, so sinks may cache by it.
 */
export interface XmlSink {
  startDocument(prolog: Prolog): void;
  startElement(name: XmlName, bindings: readonly Binding[]): void;
  attribute(name: XmlName, value: string): void;
  endElement(): void;
  text(value: string): void;
  comment(value: string): void;
  processingInstruction(target: string, data: string): void;
}

export function xmlName(uri: string, prefix: string, local: string): XmlName {
  return { uri, prefix, local, qualified: prefix === '' ? local : `${prefix}:${local}` };
}

/** What tells names apart: `local`, or `Q{uri}local`. */
export function expandedName({ uri, local }: Pick<XmlName, 'uri' | 'local'>): string {
  return uri === '' ? local : `Q{${uri}}${local}`;
}
