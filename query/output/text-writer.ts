import type { Run } from '../runtime/run.ts';
import type { NodeSink, XNode } from '../tree/node.ts';
import { Characters } from './characters.ts';
import { SequenceWriter } from './sequence-writer.ts';
import type { OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';

/** The text method: the text nodes, with no escaping. */
export class TextWriter extends SequenceWriter implements NodeSink {
  readonly #characters: Characters;

  constructor(parameters: OutputParameters, output: TextOutput, run: Run) {
    super(parameters['item-separator'], run);
    this.#characters = new Characters(parameters, output, run);
  }

  text(value: string): void {
    this.#characters.write(value, this.#characters.literal);
  }

  startDocument(): void {}

  startElement(): void {
    this.run.tick();
  }

  attribute(): void {}
  endElement(): void {}
  comment(): void {}
  processingInstruction(): void {}

  protected node(node: XNode): void {
    node.emit(this);
  }
}
