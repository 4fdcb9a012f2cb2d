import type { Run } from '../runtime/run.ts';
import { MarkupWriter } from './markup-writer.ts';
import { isPlain, PlainWriter } from './plain-writer.ts';
import type { ItemWriter } from './sequence-writer.ts';
import type { OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';
import { TextWriter } from './text-writer.ts';

/** The writer for the method xml, xhtml, html or text. The other two methods write their nodes with these. */
export function treeWriter(parameters: OutputParameters, output: TextOutput, run: Run): ItemWriter {
  if (isPlain(parameters)) return new PlainWriter(parameters['item-separator'], output, run);
  return new (parameters.method === 'text' ? TextWriter : MarkupWriter)(parameters, output, run);
}
