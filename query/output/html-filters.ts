/** The changes that the html and xhtml methods make to a tree before it is written. */
import { type Binding, NO_BINDINGS, XMLNS_NAMESPACE, type XmlName, xmlName } from '../../xml/model.ts';
import type { NodeSink } from '../tree/node.ts';
import type { Dialect } from './dialect.ts';
import { UNPREFIXED_NAMESPACES } from './html-vocabulary.ts';

export function withHtmlFilters(sink: NodeSink, dialect: Dialect, encoding: string): NodeSink {
  const { method, 'include-content-type': hasType, 'media-type': mediaType = 'text/html' } = dialect.parameters;
  if (method === 'xml') return sink;
  const typed = hasType ? new ContentTypeFilter(sink, dialect, `${mediaType}; charset=${encoding}`) : sink;
  return dialect.isVersion5 ? new PrefixFilter(typed) : typed;
}

/** Writes the elements of XHTML, SVG and MathML without prefixes. */
class PrefixFilter implements NodeSink {
  readonly #sink: NodeSink;
  /** The default namespace of each open element, as written. */
  readonly #defaults = [''];
  /** The prefixes that the attributes of the last element have brought back. */
  readonly #restored = new Set<string>();

  constructor(sink: NodeSink) {
    this.#sink = sink;
  }

  startDocument(): void {}

  startElement(given: XmlName, bindings: readonly Binding[]): void {
    const name = UNPREFIXED_NAMESPACES.includes(given.uri) ? xmlName(given.uri, '', given.local) : given;
    const outer = this.#defaults[this.#defaults.length - 1];
    const inner = name.prefix === '' ? name.uri : (bindings.find(({ prefix }) => prefix === '')?.uri ?? outer);
    const kept = bindings.filter(({ prefix, uri }) => prefix !== '' && !UNPREFIXED_NAMESPACES.includes(uri));
    if (inner !== outer) kept.unshift({ prefix: '', uri: inner });
    this.#defaults.push(inner);
    this.#restored.clear();
    this.#sink.startElement(name, kept);
  }

  attribute(name: XmlName, value: string): void {
    if (UNPREFIXED_NAMESPACES.includes(name.uri) && !this.#restored.has(name.prefix)) {
      this.#restored.add(name.prefix);
      this.#sink.attribute(xmlName(XMLNS_NAMESPACE, 'xmlns', name.prefix), name.uri);
    }
    this.#sink.attribute(name, value);
  }

  endElement(): void {
    this.#defaults.pop();
    this.#sink.endElement();
  }

  text(value: string): void {
    this.#sink.text(value);
  }

  comment(value: string): void {
    this.#sink.comment(value);
  }

  processingInstruction(target: string, data: string): void {
    this.#sink.processingInstruction(target, data);
  }
}

interface StartTag {
  readonly name: XmlName;
  readonly bindings: readonly Binding[];
  readonly attributes: [XmlName, string][];
}

function isContentType([name, value]: [XmlName, string]): boolean {
  return name.qualified.toLowerCase() === 'http-equiv' && value.trim().toLowerCase() === 'content-type';
}

/** Begins each `head` with a `meta` that gives the content type, and drops any other that does. */
class ContentTypeFilter implements NodeSink {
  readonly #sink: NodeSink;
  readonly #dialect: Dialect;
  readonly #contentType: string;
  /** The HTML names of the open elements. */
  readonly #open: string[] = [];
  /** A `head`, or a `meta` in one, whose attributes may not all have come. */
  #held: StartTag | undefined;
  /** The depth of the element that is being dropped. */
  #droppedDepth = Number.POSITIVE_INFINITY;

  constructor(sink: NodeSink, dialect: Dialect, contentType: string) {
    this.#sink = sink;
    this.#dialect = dialect;
    this.#contentType = contentType;
  }

  startDocument(): void {}

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    const passes = this.#release();
    const htmlName = this.#dialect.htmlName(name);
    const isHeld = htmlName === 'head' || (htmlName === 'meta' && this.#open.at(-1) === 'head');
    this.#open.push(htmlName);
    if (passes && isHeld) this.#held = { name, bindings, attributes: [] };
    else if (passes) this.#sink.startElement(name, bindings);
  }

  attribute(name: XmlName, value: string): void {
    if (this.#held !== undefined) this.#held.attributes.push([name, value]);
    else if (this.#release()) this.#sink.attribute(name, value);
  }

  endElement(): void {
    if (this.#release()) this.#sink.endElement();
    if (this.#open.length === this.#droppedDepth) this.#droppedDepth = Number.POSITIVE_INFINITY;
    this.#open.pop();
  }

  text(value: string): void {
    if (this.#release()) this.#sink.text(value);
  }

  comment(value: string): void {
    if (this.#release()) this.#sink.comment(value);
  }

  processingInstruction(target: string, data: string): void {
    if (this.#release()) this.#sink.processingInstruction(target, data);
  }

  /** Settles the held start tag, and says whether the content of the open element is kept. */
  #release(): boolean {
    const held = this.#held;
    this.#held = undefined;
    if (held !== undefined) {
      const isHead = this.#open.at(-1) === 'head';
      if (!isHead && held.attributes.some(isContentType)) this.#droppedDepth = this.#open.length;
      else this.#tell(held);
      if (isHead) this.#addMeta(held.name);
    }
    return this.#open.length < this.#droppedDepth;
  }

  #addMeta({ uri, prefix }: XmlName): void {
    const attributes: StartTag['attributes'] = [
      [xmlName('', '', 'http-equiv'), 'Content-Type'],
      [xmlName('', '', 'content'), this.#contentType],
    ];
    this.#tell({ name: xmlName(uri, prefix, 'meta'), bindings: NO_BINDINGS, attributes });
    this.#sink.endElement();
  }

  #tell({ name, bindings, attributes }: StartTag): void {
    this.#sink.startElement(name, bindings);
    for (const [attribute, value] of attributes) this.#sink.attribute(attribute, value);
  }
}
