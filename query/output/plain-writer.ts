import { ByteWriter, decodeUtf8 } from '../../base/bytes.ts';
import type { RecordSink } from '../../nodes/emitter.ts';
import type { RecordReader } from '../../records/record.ts';
import type { Escape } from '../../xml/escape.ts';
import { type Binding, NO_BINDINGS, type Scope, type XmlName } from '../../xml/model.ts';
import type { Run } from '../runtime/run.ts';
import type { NodeSink, XNode } from '../tree/node.ts';
import { bindingsBetween, NO_SCOPE, withBindings } from '../tree/scopes.ts';
import { attributeEscape, checkControls, MAY_NEED_ESCAPING, textEscape } from './escapes.ts';
import { SequenceWriter } from './sequence-writer.ts';
import type { OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';

const escapeText = textEscape('XML 1.0');
const escapeAttribute = attributeEscape('XML 1.0');

const BYTE = { space: 0x20, quote: 0x22, slash: 0x2f, less: 0x3c, equals: 0x3d, greater: 0x3e } as const;
const WAITING_BYTES_MAX = 32 * 1024;
/** A longer string goes to the output as it is, and not by way of bytes. */
const ENCODED_LENGTH_MAX = 512;

/** Whether `PlainWriter` writes what these parameters ask for. */
export function isPlain(parameters: OutputParameters): boolean {
  return (
    parameters.method === 'xml' &&
    parameters['omit-xml-declaration'] &&
    !parameters.indent &&
    !parameters['undeclare-prefixes'] &&
    parameters.standalone === 'omit' &&
    parameters.encoding === 'UTF-8' &&
    parameters.version === undefined &&
    parameters['doctype-system'] === undefined &&
    parameters['normalization-form'] === 'none' &&
    parameters['cdata-section-elements'].length === 0 &&
    parameters['use-character-maps'].size === 0
  );
}

/**
 * The xml method with nothing to decide. It needs no look ahead, so a constructor's events can go straight into it.
 * Markup is gathered as UTF-8, which lets stored text be copied without being decoded piece by piece.
 *
 * PLAIN-1: no bytes are left waiting when no element is open.
 */
export class PlainWriter extends SequenceWriter implements NodeSink, RecordSink {
  readonly #output: TextOutput;
  readonly #waiting = new ByteWriter();
  readonly #openNames: string[] = [];
  /** The last start tag still lacks its `>`. */
  #isTagOpen = false;

  constructor(separator: string | undefined, output: TextOutput, run: Run) {
    super(separator, run);
    this.#output = output;
  }

  startDocument(): void {}

  startElement({ qualified }: XmlName, bindings: readonly Binding[]): void {
    this.#beginChild();
    this.#waiting.byte(BYTE.less);
    this.#waiting.utf8(qualified);
    this.#isTagOpen = true;
    this.#openNames.push(qualified);
    for (let index = 0; index < bindings.length; index++) {
      const { prefix, uri } = bindings[index];
      if (prefix === '') this.#writeAttribute('xmlns', uri);
      else if (uri !== '' && prefix !== 'xml') this.#writeAttribute(`xmlns:${prefix}`, uri);
    }
  }

  attribute(name: XmlName, value: string): void {
    this.#writeAttribute(name.qualified, value);
  }

  endElement(): void {
    const waiting = this.#waiting;
    const name = this.#openNames.pop() as string;
    if (!this.#isTagOpen) waiting.byte(BYTE.less);
    waiting.byte(BYTE.slash);
    if (!this.#isTagOpen) waiting.utf8(name);
    waiting.byte(BYTE.greater);
    this.#isTagOpen = false;
    if (this.#openNames.length === 0) this.#flush();
  }

  text(value: string): void {
    this.#beginChild();
    this.#writeValue(value, escapeText);
  }

  copyText({ bytes, payloadStart, payloadLength }: RecordReader): boolean {
    if (this.#openNames.length === 0) return false;
    this.#beginChild();
    const waiting = this.#waiting;
    waiting.reserve(payloadLength);
    const { bytes: target, length } = waiting;
    let doubts = 0;
    for (let index = 0; index < payloadLength; index++) {
      const byte = bytes[payloadStart + index];
      doubts |= MAY_NEED_ESCAPING[byte];
      target[length + index] = byte;
    }
    if (doubts === 0) waiting.length += payloadLength;
    return doubts === 0;
  }

  comment(value: string): void {
    this.#writeMarkup(`<!--${checkControls(value, 'XML 1.0')}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#writeMarkup(data === '' ? `<?${target}?>` : `<?${target} ${checkControls(data, 'XML 1.0')}?>`);
  }

  protected node(node: XNode): void {
    node.emit(this);
  }

  #writeMarkup(markup: string): void {
    this.#beginChild();
    this.#flush();
    this.#output.write(markup);
  }

  #writeAttribute(name: string, value: string): void {
    const waiting = this.#waiting;
    waiting.byte(BYTE.space);
    waiting.utf8(name);
    waiting.byte(BYTE.equals);
    waiting.byte(BYTE.quote);
    this.#writeValue(value, escapeAttribute);
    waiting.byte(BYTE.quote);
  }

  #writeValue(value: string, escaper: Escape): void {
    if (value.length <= ENCODED_LENGTH_MAX && this.#openNames.length > 0) this.#waiting.utf8(escaper(value));
    else {
      this.#flush();
      this.#output.writeEscaped(value, escaper);
    }
  }

  #beginChild(): void {
    if (this.#isTagOpen) this.#waiting.byte(BYTE.greater);
    this.#isTagOpen = false;
    if (this.#waiting.length > WAITING_BYTES_MAX) this.#flush();
  }

  #flush(): void {
    const waiting = this.#waiting;
    if (waiting.length === 0) return;
    this.#output.write(decodeUtf8(waiting.bytes, 0, waiting.length));
    waiting.length = 0;
  }
}

/** Declares only what changes the scope, as a tree that was built from the same events would. */
export class ConstructionWriter extends PlainWriter {
  readonly #scopes: Scope[] = [NO_SCOPE];

  override startElement(name: XmlName, bindings: readonly Binding[]): void {
    const outer = this.#scopes[this.#scopes.length - 1];
    const scope = bindings.length === 0 ? outer : withBindings(outer, bindings);
    this.#scopes.push(scope);
    super.startElement(name, scope === outer ? NO_BINDINGS : bindingsBetween(outer, scope));
  }

  override endElement(): void {
    this.#scopes.pop();
    super.endElement();
  }
}
