/** XSLT and XQuery Serialization 3.1. The result is text, in which every character is one that the encoding has. */
import type { Run } from '../runtime/run.ts';
import type { NodeSink } from '../tree/node.ts';
import type { Stream } from '../values/stream.ts';
import { AdaptiveWriter } from './adaptive-writer.ts';
import { encodingOf } from './characters.ts';
import { JsonWriter } from './json-writer.ts';
import { ConstructionWriter, isPlain } from './plain-writer.ts';
import type { ItemWriter } from './sequence-writer.ts';
import type { OutputParameters } from './settings.ts';
import { TextOutput } from './text-output.ts';
import { treeWriter } from './tree-methods.ts';

function writerFor(parameters: OutputParameters, output: TextOutput, run: Run): ItemWriter {
  if (parameters['byte-order-mark'] && encodingOf(parameters).has === undefined) output.write('\ufeff');
  if (parameters.method === 'json') return new JsonWriter(parameters, output, run);
  if (parameters.method === 'adaptive') return new AdaptiveWriter(parameters, output, run);
  return treeWriter(parameters, output, run);
}

export function serialize(items: Stream, parameters: OutputParameters, run: Run): string {
  const output = new TextOutput(run);
  const writer = writerFor(parameters, output, run);
  for (let item = items.next(); item !== undefined; item = items.next()) writer.item(item);
  writer.finish();
  return output.take();
}

/** For an element that `emit` tells of. `undefined`, and nothing is asked of `emit`, if the parameters need a tree. */
export function serializeEvents(
  emit: (sink: NodeSink) => void,
  parameters: OutputParameters,
  run: Run,
): string | undefined {
  if (!isPlain(parameters) || parameters['byte-order-mark']) return undefined;
  const output = new TextOutput(run);
  emit(new ConstructionWriter(undefined, output, run));
  return output.take();
}

/** The text of `serialize` in pieces, none of them empty. Each holds whole items. */
export function serializeInPieces(items: Stream, parameters: OutputParameters, run: Run): Stream<string> {
  const output = new TextOutput(run);
  const writer = writerFor(parameters, output, run);
  let isFinished = false;
  return {
    next: () => {
      while (!isFinished && !output.hasPiece) {
        const item = items.next();
        isFinished = item === undefined;
        if (item === undefined) writer.finish();
        else writer.item(item);
      }
      return output.take() || undefined;
    },
  };
}
