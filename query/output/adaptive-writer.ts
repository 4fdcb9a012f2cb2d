import type { XmlName } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { Run } from '../runtime/run.ts';
import { NODE, XNode } from '../tree/node.ts';
import { XArray } from '../values/array.ts';
import { type Atomic, Floating, isNumeric, QName, Textual, typeOf } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { atomicToString } from '../values/canonical.ts';
import { type FunctionItem, type Item, isAtomic, type Sequence } from '../values/items.ts';
import { XMap } from '../values/map.ts';
import { Characters } from './characters.ts';
import { attributeEscape } from './escapes.ts';
import { type Group, type Notation, writeNested } from './nesting.ts';
import type { ItemWriter } from './sequence-writer.ts';
import type { OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';
import { treeWriter } from './tree-methods.ts';

const FUNCTION_PREFIXES = ['fn', 'math', 'map', 'array', 'xs'] as const;

/** The adaptive method: any item, in a notation close to that of XQuery. */
export class AdaptiveWriter implements ItemWriter, Notation {
  readonly indents = false;
  readonly #forNodes: OutputParameters;
  readonly #separator: string;
  readonly #output: TextOutput;
  readonly #run: Run;
  readonly #characters: Characters;
  #isFirst = true;

  constructor(parameters: OutputParameters, output: TextOutput, run: Run) {
    this.#forNodes = { ...parameters, method: 'xml' };
    this.#separator = parameters['item-separator'] ?? '\n';
    this.#output = output;
    this.#run = run;
    this.#characters = new Characters(parameters, output, run);
  }

  item(item: Item): void {
    this.#run.tick();
    if (!this.#isFirst) this.#writeLiteral(this.#separator);
    this.#isFirst = false;
    writeNested([item], this, this.#output, this.#run);
  }

  finish(): void {}

  expand(value: Sequence): Group | undefined {
    if (value.length !== 1) return { open: '(', close: ')', size: value.length, member: (index) => [value[index]] };
    const [item] = value;
    if (item instanceof XMap) return this.#groupOf(item);
    if (item instanceof XArray)
      return { open: '[', close: ']', size: item.size, member: (index) => item.get(index + 1) };
    if (item instanceof XNode) this.#writeNode(item);
    else if (isAtomic(item)) this.#writeAtomic(item);
    else this.#writeLiteral(functionNotation(item));
    return undefined;
  }

  #groupOf(map: XMap): Group {
    const entries = [...map.entries()];
    const member = (index: number): Sequence => {
      this.#writeAtomic(entries[index][0]);
      this.#output.write(':');
      return entries[index][1];
    };
    return { open: 'map{', close: '}', size: entries.length, member };
  }

  #writeNode(node: XNode): void {
    if (node.kind !== NODE.attribute && node.kind !== NODE.namespace) {
      treeWriter(this.#forNodes, this.#output, this.#run).item(node);
      return;
    }
    const name = node.name()?.qualified ?? '';
    this.#writeLiteral(node.kind === NODE.attribute ? name : name === '' ? 'xmlns' : `xmlns:${name}`);
    this.#output.write('="');
    const language = this.#forNodes.version === '1.1' ? 'XML 1.1' : 'XML 1.0';
    this.#characters.write(node.stringValue(), this.#characters.referencing(attributeEscape(language)));
    this.#output.write('"');
  }

  #writeAtomic(value: Atomic): void {
    if (typeof value === 'string' || value instanceof Textual) this.#writeQuoted(atomicToString(value));
    else if (typeof value === 'boolean') this.#output.write(`${value}()`);
    else if (value instanceof QName) this.#writeLiteral(bracedName(value.value));
    else if (value instanceof Floating && value.type === XS.double) this.#output.write(doubleNotation(value));
    else if (isNumeric(value) && !(value instanceof Floating)) this.#output.write(atomicToString(value));
    else {
      this.#output.write(`${typeOf(value).primitive}(`);
      this.#writeQuoted(atomicToString(value));
      this.#output.write(')');
    }
  }

  #writeQuoted(value: string): void {
    this.#output.write('"');
    this.#characters.write(value, (text) => this.#characters.literal(text).replaceAll('"', '""'));
    this.#output.write('"');
  }

  #writeLiteral(text: string): void {
    this.#output.write(this.#characters.literal(text));
  }
}

function bracedName({ uri, local }: XmlName): string {
  return `Q{${uri}}${local}`;
}

function functionNotation({ name, arity }: FunctionItem): string {
  if (name === undefined) return `(anonymous-function)#${arity}`;
  const prefix = FUNCTION_PREFIXES.find((known) => NAMESPACE[known] === name.uri);
  return `${prefix === undefined ? bracedName(name) : `${prefix}:${name.local}`}#${arity}`;
}

function doubleNotation(double: Floating): string {
  const { value } = double;
  if (!Number.isFinite(value)) return atomicToString(double);
  const [mantissa, exponent] = value.toExponential().split('e');
  return `${Object.is(value, -0) ? '-' : ''}${mantissa}${mantissa.includes('.') ? '' : '.0'}e${Number(exponent)}`;
}
