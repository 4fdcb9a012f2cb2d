/** JSON as maps and arrays. */
import type { Run } from '../runtime/run.ts';
import { XArray } from '../values/array.ts';
import { double } from '../values/atomic.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import { MapBuilder } from '../values/map.ts';
import { checkLength } from '../values/stream.ts';
import { type JsonSink, parseJson } from './parser.ts';
import { repeatedKey, type StringRules } from './strings.ts';

type Duplicates = 'use-first' | 'use-last' | 'reject';

interface Open {
  readonly content: MapBuilder | Sequence[];
  /** The key of the value that is being read. */
  key: string;
  readonly outer: Open | undefined;
}

export function jsonToItem(text: string, strings: StringRules, duplicates: Duplicates, run: Run): Item | undefined {
  const top: Sequence[] = [];
  parseJson(text, new ItemSink(top, strings, duplicates), run);
  return top[0]?.[0];
}

class ItemSink implements JsonSink {
  readonly #strings: StringRules;
  readonly #duplicates: Duplicates;
  #open: Open;

  constructor(top: Sequence[], strings: StringRules, duplicates: Duplicates) {
    this.#strings = strings;
    this.#duplicates = duplicates;
    this.#open = { content: top, key: '', outer: undefined };
  }

  open(kind: 'map' | 'array'): void {
    this.#open = { content: kind === 'map' ? new MapBuilder() : [], key: '', outer: this.#open };
  }

  close(): void {
    const { content, outer } = this.#open;
    this.#open = outer as Open;
    this.#add([content instanceof MapBuilder ? content.build() : new XArray(content)]);
  }

  key(text: string): void {
    this.#open.key = this.#strings.convert(text);
  }

  string(text: string): void {
    this.#add([this.#strings.convert(text)]);
  }

  number(text: string): void {
    this.#add([double(Number(text))]);
  }

  literal(value: boolean | null): void {
    this.#add(value === null ? EMPTY : [value]);
  }

  #add(value: Sequence): void {
    const { content, key } = this.#open;
    if (!(content instanceof MapBuilder)) checkLength(content.push(value));
    else if (this.#duplicates === 'use-last' || !content.has(key)) content.set(key, value);
    else if (this.#duplicates === 'reject') throw repeatedKey(key);
  }
}
