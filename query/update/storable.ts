/** The data model allows more than XML can hold. What is stored passes through here, and is refused as a handle's content is. */
import { invalidArgument } from '../../base/errors.ts';
import { limitError, limits } from '../../base/limits.ts';
import { attributeLimitError } from '../../nodes/drafts.ts';
import { checkComment, instructionData } from '../../nodes/editing.ts';
import { checkForVersion } from '../../nodes/placing.ts';
import { checkInstructionTarget } from '../../nodes/renaming.ts';
import type { Binding, Prolog, XmlName, XmlSink } from '../../xml/model.ts';
import { checkCharacters } from '../../xml/names.ts';
import { isBlank } from '../../xml/strings.ts';

export class StorableContent implements XmlSink {
  protected readonly sink: XmlSink;

  constructor(sink: XmlSink) {
    this.sink = sink;
  }

  startDocument(_prolog: Prolog): void {}

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    for (const { uri } of bindings) checkCharacters(uri, 'a namespace');
    this.sink.startElement(name, bindings);
  }

  attribute(name: XmlName, value: string): void {
    checkCharacters(value, 'an attribute value');
    this.sink.attribute(name, value);
  }

  endElement(): void {
    this.sink.endElement();
  }

  text(value: string): void {
    checkCharacters(value, 'a text');
    this.sink.text(value);
  }

  comment(value: string): void {
    checkCharacters(value, 'a comment');
    checkComment(value);
    this.sink.comment(value);
  }

  processingInstruction(target: string, data: string): void {
    checkCharacters(data, 'a processing instruction');
    checkInstructionTarget({ uri: '', prefix: '', local: target });
    this.sink.processingInstruction(target, instructionData(data));
  }
}

export function requireOneRoot(count: number): void {
  if (count === 1) return;
  throw invalidArgument(`A stored document has exactly one root element, and this update would leave it ${count}.`);
}

/** White space there is not kept, just as when a document is parsed. */
export function requireBlankOutsideRoot(text: string): void {
  if (!isBlank(text)) throw invalidArgument('A stored document cannot hold text outside its root element.');
}

/** For a whole document, on its way to a loader, which trusts what it is told. */
export class StorableDocument extends StorableContent {
  readonly #prolog: Prolog;
  #depth = 0;
  #roots = 0;
  #attributes = 0;

  constructor(sink: XmlSink, prolog: Prolog) {
    super(sink);
    this.#prolog = prolog;
    sink.startDocument(prolog);
  }

  override startElement(name: XmlName, bindings: readonly Binding[]): void {
    if (this.#depth === 0) this.#roots++;
    if (++this.#depth > limits.depth) throw limitError('the depth of nested elements', limits.depth);
    this.#attributes = 0;
    // XML 1.0 cannot take a prefix back, and nothing below uses one that was.
    super.startElement(name, bindings.length === 0 ? bindings : bindings.filter(({ prefix, uri }) => uri || !prefix));
  }

  override attribute(name: XmlName, value: string): void {
    if (++this.#attributes > limits.attributesPerElement) throw attributeLimitError();
    super.attribute(name, value);
  }

  override endElement(): void {
    this.#depth--;
    super.endElement();
  }

  override text(value: string): void {
    if (this.#depth === 0) requireBlankOutsideRoot(value);
    else super.text(value);
  }

  override comment(value: string): void {
    checkForVersion(value, () => this.#prolog);
    super.comment(value);
  }

  override processingInstruction(target: string, data: string): void {
    checkForVersion(data, () => this.#prolog);
    super.processingInstruction(target, data);
  }

  end(): void {
    requireOneRoot(this.#roots);
  }
}
