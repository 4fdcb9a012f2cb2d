import { type QueryError, queryError } from '../errors.ts';
import { escapeOf } from '../json/escapes.ts';
import type { Run } from '../runtime/run.ts';
import { XNode } from '../tree/node.ts';
import { XArray } from '../values/array.ts';
import { type Atomic, Floating, isNumeric } from '../values/atomic.ts';
import { atomicToString } from '../values/canonical.ts';
import { describeItem, quote } from '../values/describe.ts';
import { type Item, isAtomic, type Sequence } from '../values/items.ts';
import { XMap } from '../values/map.ts';
import { Characters } from './characters.ts';
import { type Group, type Notation, writeNested } from './nesting.ts';
import type { ItemWriter } from './sequence-writer.ts';
import { DEFAULT_PARAMETERS, type OutputParameters } from './settings.ts';
import { TextOutput } from './text-output.ts';
import { treeWriter } from './tree-methods.ts';

const SPECIAL = /[^ !#-.0-[\]-~\xa0-\uffff]/g;

function tooMany(): QueryError {
  return queryError('SERE0023', 'JSON has no sequences of several items. Make an array of them: array { ... }.');
}

/** The json method. */
export class JsonWriter implements ItemWriter, Notation {
  readonly indents: boolean;
  readonly #parameters: OutputParameters;
  readonly #output: TextOutput;
  readonly #run: Run;
  readonly #characters: Characters;
  readonly #result: Item[] = [];

  constructor(parameters: OutputParameters, output: TextOutput, run: Run) {
    this.indents = parameters.indent;
    this.#parameters = parameters;
    this.#output = output;
    this.#run = run;
    this.#characters = new Characters(parameters, output, run);
  }

  item(item: Item): void {
    if (this.#result.push(item) > 1) throw tooMany();
  }

  finish(): void {
    writeNested(this.#result, this, this.#output, this.#run);
  }

  expand(value: Sequence): Group | undefined {
    if (value.length > 1) throw tooMany();
    const item: Item | undefined = value[0];
    if (item instanceof XMap) return this.#objectOf(item);
    if (item instanceof XArray)
      return { open: '[', close: ']', size: item.size, member: (index) => item.get(index + 1) };
    if (item === undefined) this.#output.write('null');
    else if (item instanceof XNode) this.#writeString(this.#textOf(item));
    else if (isAtomic(item)) this.#writeAtomic(item);
    else throw queryError('SERE0021', `JSON cannot hold ${describeItem(item)}. Use the method adaptive.`);
    return undefined;
  }

  #objectOf(map: XMap): Group {
    const entries = [...map.entries()];
    const names = this.#parameters['allow-duplicate-names'] ? undefined : new Set<string>();
    const member = (index: number): Sequence => {
      const name = atomicToString(entries[index][0]);
      if (names?.has(name)) {
        throw queryError('SERE0022', `Two keys of a map are both written ${quote(name)}. See allow-duplicate-names.`);
      }
      names?.add(name);
      this.#writeString(name);
      this.#output.write(this.indents ? ': ' : ':');
      return entries[index][1];
    };
    return { open: '{', close: '}', size: entries.length, member };
  }

  #writeAtomic(value: Atomic): void {
    const text = atomicToString(value);
    if (value instanceof Floating && !Number.isFinite(value.value)) {
      throw queryError('SERE0020', `JSON has no number ${text}.`);
    }
    if (typeof value === 'boolean' || isNumeric(value)) this.#output.write(text);
    else this.#writeString(text);
  }

  #textOf(node: XNode): string {
    const output = new TextOutput(this.#run);
    const method = this.#parameters['json-node-output-method'];
    treeWriter({ ...DEFAULT_PARAMETERS, method }, output, this.#run).item(node);
    return output.take();
  }

  #writeString(text: string): void {
    this.#output.write('"');
    this.#characters.write(text, this.#escape);
    this.#output.write('"');
  }

  readonly #escape = (text: string): string => {
    const { has } = this.#characters.encoding;
    const escaped = text.replace(SPECIAL, escapeOf);
    if (has === undefined) return escaped;
    return escaped.replace(/[^ -~]/gu, (character) =>
      has(character) ? character : character.split('').map(escapeOf).join(''),
    );
  };
}
