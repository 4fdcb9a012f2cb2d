/** Turns the caller's values into sequences. */
import { types } from 'node:util';
import { DeweyError, invalidArgument } from '../../base/errors.ts';
import { isPlainObject, wrongArgument } from '../../base/options.ts';
import { parseAddress } from '../../nodes/node-id.ts';
import { queryLimits } from '../../query/limits.ts';
import type { Run } from '../../query/runtime/run.ts';
import type { StoredNode } from '../../query/stored/stored-node.ts';
import type { MemoryNode } from '../../query/tree/memory-node.ts';
import { type Atomic, Binary, double, integer, untyped } from '../../query/values/atomic.ts';
import { XS } from '../../query/values/atomic-types.ts';
import { momentAt } from '../../query/values/calendar.ts';
import { EMPTY, type Item, type Sequence } from '../../query/values/items.ts';
import { MapBuilder, type XMap } from '../../query/values/map.ts';
import { checkLength } from '../../query/values/stream.ts';
import { excerpt } from '../../xml/faults.ts';
import { XmlFragment } from '../../xml/fragment.ts';
import { checkCharacters, findForbiddenCharacter } from '../../xml/names.ts';
import type { DomLike } from '../content.ts';
import { BaseNode } from '../dom/node.ts';
import { NodeHandle } from '../node-handle.ts';
import { ConstructedNode } from './constructed-node.ts';
import { copyConstructed, copyDom, copyFragment } from './copying.ts';
import { NodeCopy } from './detached-node.ts';
import type { QueryOptions } from './options.ts';
import { UntypedText } from './untyped-text.ts';
import type { View } from './view.ts';

const EXPECTED = 'a string, number, bigint, boolean, Date, bytes, null, node, xml fragment, array, Map or plain object';

/** A value that has been read before, in another thread. */
export class BoundValue {
  readonly items: Sequence;

  constructor(items: Sequence) {
    this.items = items;
  }
}

/** Reads the values of one call. */
export class Binder {
  readonly #view: View;
  readonly #run: Run;
  readonly #options: QueryOptions;
  /** Set for an update, which could otherwise change the nodes of an earlier result. */
  readonly #copies: Map<MemoryNode, MemoryNode> | undefined;
  /** The variable that is being read, or `undefined` for the context item. */
  #name: string | undefined;

  constructor(view: View, run: Run, options: QueryOptions, isUpdating: boolean) {
    this.#view = view;
    this.#run = run;
    this.#options = options;
    this.#copies = isUpdating ? new Map() : undefined;
  }

  variable(name: string, value: unknown): Sequence {
    this.#name = name;
    return this.#sequence(value, 0);
  }

  contextItem(value: unknown): Item | undefined {
    this.#name = undefined;
    const items = this.#sequence(value, 0);
    if (items.length <= 1) return items[0];
    throw invalidArgument(`The contextItem must be one item, not ${items.length}. Pass a sequence as a variable.`);
  }

  get #what(): string {
    return this.#name === undefined ? 'the contextItem' : `the variable $${excerpt(this.#name)}`;
  }

  #sequence(value: unknown, depth: number): Sequence {
    if (typeof value !== 'object') return [this.#primitive(value)];
    if (value === null) return EMPTY;
    const own = this.#view.ownNode(value);
    if (own !== undefined) return [own];
    if (value instanceof BoundValue) return value.items;
    if (depth === queryLimits.nesting) {
      throw invalidArgument(`The value of ${this.#what} contains itself, or is nested more than ${depth} deep.`);
    }
    this.#run.tick();
    if (Array.isArray(value)) return this.#concatenated(value, depth + 1);
    if (isPlainObject(value)) return [this.#map(Object.entries(value), depth + 1)];
    if (types.isMap(value)) return [this.#map(value, depth + 1)];
    return this.#nodes(value) ?? [this.#atomic(value)];
  }

  #concatenated(members: readonly unknown[], depth: number): Sequence {
    const items: Item[] = [];
    for (const member of members) {
      for (const item of this.#sequence(member, depth)) checkLength(items.push(item));
      this.#run.tick();
    }
    return items;
  }

  #map(entries: Iterable<readonly [unknown, unknown]>, depth: number): XMap {
    const map = new MapBuilder();
    for (const [key, value] of entries) {
      if (value !== undefined) map.set(this.#atomic(key, 'an atomic value as a key'), this.#sequence(value, depth));
    }
    return map.build();
  }

  #nodes(value: object): Sequence | undefined {
    // The refs of another database could find the wrong nodes here.
    const { pager } = this.#view.trees;
    if (value instanceof NodeHandle && value.pager !== pager) {
      throw invalidArgument(
        `The handle in ${this.#what} is of another database. Pass xml.parse(await handle.toXml()).`,
      );
    }
    if (value instanceof NodeCopy || value instanceof NodeHandle) return [this.#stored(value.document, value.ref)];
    if (value instanceof ConstructedNode)
      return [this.#copies ? copyConstructed(value.node, this.#copies) : value.node];
    if (value instanceof XmlFragment) {
      return copyFragment(value, new Map(Object.entries(this.#options.namespaces ?? {})));
    }
    if (!(value instanceof BaseNode) || value.group.outline.reader.trees.pager !== pager) {
      return 'nodeType' in value && 'nodeName' in value ? copyDom(value as DomLike) : undefined;
    }
    const { document, ref } = value.toJSON();
    if (ref !== null) return [this.#stored(document, ref)];
    throw invalidArgument(`A DOCTYPE or namespace declaration, as in ${this.#what}, is no node to a query.`);
  }

  #stored(document: string, ref: string): StoredNode {
    const node = this.#view.library.node(document, parseAddress(ref));
    if (node !== undefined) return node;
    throw new DeweyError(
      'STALE_NODE',
      `The node in ${this.#what} is not in ${JSON.stringify(document)} as this query sees it: it is gone, or not ` +
        'yet committed. Find it again, or pass a copy with xml.parse.',
    );
  }

  #atomic(value: unknown, expected = EXPECTED): Atomic {
    if (value instanceof UntypedText) return untyped(this.#primitive(value.text) as string);
    if (types.isUint8Array(value)) return new Binary(XS.base64Binary, Buffer.from(value));
    if (!types.isDate(value)) return this.#primitive(value, expected);
    if (Number.isNaN(value.getTime())) throw invalidArgument(`There is an invalid Date in ${this.#what}.`);
    return momentAt(value.getTime(), 0);
  }

  #primitive(value: unknown, expected = EXPECTED): Atomic {
    switch (typeof value) {
      case 'string':
        if (findForbiddenCharacter(value) !== -1) checkCharacters(value, this.#what);
        return value;
      case 'number':
        // Adding zero turns -0 into 0 (ATOMIC-2).
        if (Number.isSafeInteger(value)) return value + 0;
        return Number.isInteger(value) ? BigInt(value) : double(value);
      case 'bigint':
        return integer(value);
      case 'boolean':
        return value;
      default:
        throw wrongArgument(`What is given in ${this.#what}`, expected, value);
    }
  }
}
