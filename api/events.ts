/** A stored document as SAX-style events. */
import type { Label } from '../dewey/label.ts';
import { Emitter } from '../nodes/emitter.ts';
import type { Binding, Doctype, Prolog, XmlName, XmlSink } from '../xml/model.ts';
import type { Reader } from './dom/reader.ts';

/** The parts of a name, called as in the DOM. */
export interface EventName {
  /** As written, with its prefix. */
  readonly name: string;
  readonly localName: string;
  readonly prefix: string | null;
  readonly namespaceURI: string | null;
}

export interface EventAttribute extends EventName {
  readonly value: string;
}

export interface StartElementEvent extends EventName {
  readonly type: 'startElement';
  /** Namespace declarations are not among them. */
  readonly attributes: EventAttribute[];
  /** The element's own declarations. The default namespace has the prefix `''`. */
  readonly namespaces: { readonly prefix: string; readonly uri: string }[];
}

export interface DoctypeEvent {
  readonly type: 'doctype';
  readonly name: string;
  readonly publicId: string | null;
  readonly systemId: string | null;
  readonly internalSubset: string | null;
}

export type XmlEvent =
  | { readonly type: 'startDocument'; readonly version: string | null; readonly standalone: boolean | null }
  | { readonly type: 'endDocument' }
  | DoctypeEvent
  | StartElementEvent
  | ({ readonly type: 'endElement' } & EventName)
  | { readonly type: 'text'; readonly value: string }
  | { readonly type: 'comment'; readonly value: string }
  | { readonly type: 'processingInstruction'; readonly target: string; readonly data: string };

/** It holds the open elements' names and the events of one node, whatever the size of the document. */
export class EventIterator implements IterableIterator<XmlEvent> {
  readonly #reader: Reader;
  readonly #queue = new EventQueue();
  #emitter: Emitter | undefined;

  constructor(reader: Reader, document: Label) {
    this.#reader = reader;
    this.#emitter = new Emitter(reader.trees.cursor(), document, this.#queue);
  }

  next(): IteratorResult<XmlEvent> {
    const queue = this.#queue;
    if (this.#emitter !== undefined || queue.isReady) this.#reader.lease.check();
    while (!queue.isReady) {
      if (this.#emitter === undefined) return { value: undefined, done: true };
      if (this.#emitter.step()) continue;
      this.#emitter = undefined;
      queue.endDocument();
    }
    return { value: queue.take(), done: false };
  }

  [Symbol.iterator](): this {
    return this;
  }
}

class EventQueue implements XmlSink {
  /** Events wait from `#taken` up to `#added`. The array is reused, and is never longer than the document is deep. */
  readonly #events: (XmlEvent | undefined)[] = [];
  #taken = 0;
  #added = 0;
  /** The start of an element is held back until all its attributes have come. */
  #starting: StartElementEvent | undefined;
  readonly #openNames: XmlName[] = [];
  #doctype: Doctype | undefined;
  #nodesBeforeDoctype = 0;

  get isReady(): boolean {
    return this.#taken < this.#added;
  }

  take(): XmlEvent {
    const event = this.#events[this.#taken] as XmlEvent;
    this.#events[this.#taken++] = undefined;
    if (this.#taken === this.#added) {
      this.#taken = 0;
      this.#added = 0;
    }
    return event;
  }

  startDocument({ version, standalone, doctype }: Prolog): void {
    this.#add({
      type: 'startDocument',
      version: version ?? null,
      standalone: standalone ? standalone === 'yes' : null,
    });
    this.#doctype = doctype;
  }

  endDocument(): void {
    this.#add({ type: 'endDocument' });
  }

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    this.#addDoctype();
    this.#release();
    this.#openNames.push(name);
    this.#starting = {
      type: 'startElement',
      name: name.qualified,
      localName: name.local,
      prefix: name.prefix || null,
      namespaceURI: name.uri || null,
      attributes: [],
      namespaces: bindings.length === 0 ? [] : bindings.map(({ prefix, uri }) => ({ prefix, uri })),
    };
  }

  attribute({ qualified, local, prefix, uri }: XmlName, value: string): void {
    const attribute = { name: qualified, localName: local, prefix: prefix || null, namespaceURI: uri || null, value };
    this.#starting?.attributes.push(attribute);
  }

  endElement(): void {
    const { qualified, local, prefix, uri } = this.#openNames.pop() as XmlName;
    this.#add({
      type: 'endElement',
      name: qualified,
      localName: local,
      prefix: prefix || null,
      namespaceURI: uri || null,
    });
  }

  text(value: string): void {
    this.#add({ type: 'text', value });
  }

  comment(value: string): void {
    this.#addDoctypeIfDue();
    this.#add({ type: 'comment', value });
  }

  processingInstruction(target: string, data: string): void {
    this.#addDoctypeIfDue();
    this.#add({ type: 'processingInstruction', target, data });
  }

  #addDoctypeIfDue(): void {
    if (this.#doctype !== undefined && this.#nodesBeforeDoctype++ === this.#doctype.position) this.#addDoctype();
  }

  #addDoctype(): void {
    if (this.#doctype === undefined) return;
    const { name, publicId = null, systemId = null, internalSubset = null } = this.#doctype;
    this.#doctype = undefined;
    this.#add({ type: 'doctype', name, publicId, systemId, internalSubset });
  }

  #add(event: XmlEvent): void {
    this.#release();
    this.#events[this.#added++] = event;
  }

  #release(): void {
    if (this.#starting !== undefined) this.#events[this.#added++] = this.#starting;
    this.#starting = undefined;
  }
}
