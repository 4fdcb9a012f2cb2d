/** JSON as the XML that fn:json-to-xml gives. */
import { NO_BINDINGS, xmlName } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { Run } from '../runtime/run.ts';
import { TreeBuilder } from '../tree/builder.ts';
import { NO_ORIGIN } from '../tree/memory-node.ts';
import type { XNode } from '../tree/node.ts';
import { checkLength } from '../values/stream.ts';
import { type JsonSink, parseJson } from './parser.ts';
import { repeatedKey, type StringRules } from './strings.ts';

type Duplicates = 'retain' | 'use-first' | 'reject';

const ELEMENTS = {
  map: xmlName(NAMESPACE.fn, '', 'map'),
  array: xmlName(NAMESPACE.fn, '', 'array'),
  string: xmlName(NAMESPACE.fn, '', 'string'),
  number: xmlName(NAMESPACE.fn, '', 'number'),
  boolean: xmlName(NAMESPACE.fn, '', 'boolean'),
  null: xmlName(NAMESPACE.fn, '', 'null'),
};
const KEY = xmlName('', '', 'key');
const ESCAPED = xmlName('', '', 'escaped');
const ESCAPED_KEY = xmlName('', '', 'escaped-key');
const ROOT_BINDINGS = [{ prefix: '', uri: NAMESPACE.fn }];

export function jsonToXml(
  text: string,
  strings: StringRules,
  duplicates: Duplicates,
  baseUri: string | undefined,
  run: Run,
): XNode {
  const builder = new TreeBuilder({ ...NO_ORIGIN, baseUri });
  builder.startDocument({});
  parseJson(text, new ElementSink(builder, strings, duplicates), run);
  builder.endDocument();
  return builder.nodes[0] as XNode;
}

class ElementSink implements JsonSink {
  readonly #builder: TreeBuilder;
  readonly #strings: StringRules;
  readonly #duplicates: Duplicates;
  /** For each open object or array, the keys that it has had, if they matter. */
  readonly #keys: (Set<string> | undefined)[] = [];
  #key: string | undefined;
  /** The depth of the repeated key whose value is being left out. */
  #omittedAt: number | undefined;

  constructor(builder: TreeBuilder, strings: StringRules, duplicates: Duplicates) {
    this.#builder = builder;
    this.#strings = strings;
    this.#duplicates = duplicates;
  }

  open(kind: 'map' | 'array'): void {
    this.#start(kind);
    this.#keys.push(kind === 'map' && this.#duplicates !== 'retain' ? new Set() : undefined);
  }

  close(): void {
    this.#keys.pop();
    this.#end();
  }

  key(text: string): void {
    if (this.#omittedAt !== undefined) return;
    const key = this.#strings.convert(text);
    const keys = this.#keys.at(-1);
    if (keys?.has(key)) {
      if (this.#duplicates === 'reject') throw repeatedKey(key);
      this.#omittedAt = this.#keys.length;
    }
    checkLength(keys?.add(key).size ?? 0);
    this.#key = key;
  }

  string(text: string): void {
    this.#leaf('string', this.#strings.convert(text));
  }

  number(text: string): void {
    this.#leaf('number', text);
  }

  literal(value: boolean | null): void {
    if (value === null) this.#leaf('null', '');
    else this.#leaf('boolean', String(value));
  }

  #leaf(kind: keyof typeof ELEMENTS, text: string): void {
    this.#start(kind);
    if (this.#omittedAt === undefined) {
      if (this.#hasEscapes(text)) this.#builder.attribute(ESCAPED, 'true');
      this.#builder.text(text);
    }
    this.#end();
  }

  #start(kind: keyof typeof ELEMENTS): void {
    const key = this.#key;
    this.#key = undefined;
    if (this.#omittedAt !== undefined) return;
    this.#builder.startElement(ELEMENTS[kind], this.#keys.length === 0 ? ROOT_BINDINGS : NO_BINDINGS);
    if (key === undefined) return;
    this.#builder.attribute(KEY, key);
    if (this.#hasEscapes(key)) this.#builder.attribute(ESCAPED_KEY, 'true');
  }

  #end(): void {
    if (this.#omittedAt === undefined) this.#builder.endElement();
    else if (this.#omittedAt === this.#keys.length) this.#omittedAt = undefined;
  }

  #hasEscapes(text: string): boolean {
    return this.#strings.escapes && text.includes('\\');
  }
}
