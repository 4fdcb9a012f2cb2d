import type { Binding, XmlName } from '../../xml/model.ts';
import type { Run } from '../runtime/run.ts';
import type { NodeSink, XNode } from '../tree/node.ts';
import { attributeEscape, checkControls, textEscape } from './escapes.ts';
import { SequenceWriter } from './sequence-writer.ts';
import type { OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';

const escapeText = textEscape('XML 1.0');
const escapeAttribute = attributeEscape('XML 1.0');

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

/** The xml method with nothing to decide. It needs no look ahead, so a constructor's events can go straight into it. */
export class PlainWriter extends SequenceWriter implements NodeSink {
  readonly #output: TextOutput;
  readonly #openNames: string[] = [];
  /** The last start tag still lacks its `>`. */
  #isTagOpen = false;

  constructor(separator: string | undefined, output: TextOutput, run: Run) {
    super(separator, run);
    this.#output = output;
  }

  startDocument(): void {}

  startElement({ qualified }: XmlName, bindings: readonly Binding[]): void {
    this.#output.write((this.#isTagOpen ? '><' : '<') + qualified);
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
    const name = this.#openNames.pop();
    this.#output.write(this.#isTagOpen ? '/>' : `</${name}>`);
    this.#isTagOpen = false;
  }

  text(value: string): void {
    this.#closeTag();
    this.#output.writeEscaped(value, escapeText);
  }

  comment(value: string): void {
    this.#closeTag();
    this.#output.write(`<!--${checkControls(value, 'XML 1.0')}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#closeTag();
    this.#output.write(data === '' ? `<?${target}?>` : `<?${target} ${checkControls(data, 'XML 1.0')}?>`);
  }

  protected node(node: XNode): void {
    node.emit(this);
  }

  #writeAttribute(name: string, value: string): void {
    this.#output.write(` ${name}="`);
    this.#output.writeEscaped(value, escapeAttribute);
    this.#output.write('"');
  }

  #closeTag(): void {
    if (!this.#isTagOpen) return;
    this.#output.write('>');
    this.#isTagOpen = false;
  }
}
