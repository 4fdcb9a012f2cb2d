/** A result as the command line shows it. The forms are set out in docs/cli.md. */
import { guarded } from '../../query/engine.ts';
import type { OutputParameters } from '../../query/output/parameters.ts';
import { serialize, serializeInPieces } from '../../query/output/serialize.ts';
import type { Run } from '../../query/runtime/run.ts';
import { NODE } from '../../query/tree/node.ts';
import { atomicToString } from '../../query/values/canonical.ts';
import { type Item, isAtomic, isNode } from '../../query/values/items.ts';
import { type Stream, streamOf } from '../../query/values/stream.ts';
import { createEncoder, type Encoder } from '../../xml/serializer.ts';
import type { PrintedPiece } from '../wire/values.ts';
import { DetachedNode } from './detached-node.ts';
import type { Evaluation } from './evaluation.ts';
import type { SerializeOptions } from './options.ts';
import { QueryFunction } from './results.ts';

/** The parameters that leave the result as one item to a line. */
const LAYOUT_PARAMETERS = ['indent', 'suppress-indentation'];

export class Printer {
  /** The items so far. */
  count = 0;
  /** Set if the text is to be written in another encoding than UTF-8. */
  encoder: Encoder | undefined;
  encoding: string | undefined;
  readonly #asJson: boolean;
  readonly #output: SerializeOptions['output'];

  constructor(asJson: boolean, output: SerializeOptions['output']) {
    this.#asJson = asJson;
    this.#output = output;
  }

  /** The text in pieces. Unless there is none, it ends with a line break. */
  open(evaluation: Evaluation): Stream<string> {
    const pieces = this.#asJson ? this.#json(evaluation.resultStream()) : this.#text(evaluation);
    return { next: () => guarded(() => pieces.next().value ?? undefined) };
  }

  /** The pieces of a printer on a server. This one learns what that one knows. */
  async *follow(pieces: AsyncIterable<PrintedPiece>): AsyncGenerator<string> {
    for await (const { text, count, encoding } of pieces) {
      this.count = count;
      if (encoding !== undefined) this.#encodeAs(encoding);
      yield text;
    }
  }

  #encodeAs(encoding: string): void {
    this.encoding = encoding;
    this.encoder ??= createEncoder(encoding);
  }

  *#json(values: Stream<unknown>): Generator<string, void> {
    for (let value = values.next(); value !== undefined; value = values.next()) {
      yield `${this.count++ === 0 ? '[' : ','}\n  ${jsonOf(value)}`;
    }
    yield this.count === 0 ? '[]\n' : '\n]\n';
  }

  *#text(evaluation: Evaluation): Generator<string, void> {
    const { run } = evaluation;
    const items = this.#counted(evaluation.items());
    const parameters = evaluation.parameters(this.#output);
    const names = [...evaluation.declaredOutput.keys(), ...Object.keys(this.#output ?? {})];
    if (names.every((name) => LAYOUT_PARAMETERS.includes(name))) {
      const adaptive = { ...parameters, method: 'adaptive' } as const;
      for (let item = items.next(); item !== undefined; item = items.next()) yield lineOf(item, adaptive, run);
      return;
    }
    const pieces = serializeInPieces(
      items,
      { ...parameters, 'item-separator': parameters['item-separator'] ?? '\n' },
      run,
    );
    if (!/^utf-?8$/i.test(parameters.encoding)) this.#encodeAs(parameters.encoding);
    let last = '\n';
    for (let piece = pieces.next(); piece !== undefined; piece = pieces.next()) {
      yield piece;
      last = piece;
    }
    if (!last.endsWith('\n')) yield '\n';
  }

  #counted(items: Stream): Stream {
    return {
      next: () => {
        const item = items.next();
        if (item !== undefined) this.count++;
        return item;
      },
    };
  }
}

function lineOf(item: Item, adaptive: OutputParameters, run: Run): string {
  run.tick();
  if (isAtomic(item)) return `${atomicToString(item)}\n`;
  if (isNode(item) && item.kind === NODE.text) return `${item.stringValue()}\n`;
  const text = serialize(streamOf([item]), adaptive, run);
  return text.endsWith('\n') ? text : `${text}\n`;
}

function jsonOf(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${String(value).replace('Infinity', 'INF')}"`;
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(',')}]`;
  if (value instanceof Map) {
    return `{${Array.from(value, ([key, member]) => `${JSON.stringify(String(key))}:${jsonOf(member)}`).join(',')}}`;
  }
  if (value instanceof DetachedNode) return JSON.stringify({ ...value, xml: value.toString() });
  return JSON.stringify(value instanceof QueryFunction ? value.toString() : value);
}
