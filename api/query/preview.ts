/** The start of a result, for a person to look at. Its size is bounded whatever the query gives, a whole document too. */
import { formatNodeId } from '../../dewey/label.ts';
import { guarded } from '../../query/engine.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import { ANY_NODE, NODE, type XNode } from '../../query/tree/node.ts';
import { XArray } from '../../query/values/array.ts';
import { typeOf } from '../../query/values/atomic.ts';
import { atomicToString } from '../../query/values/canonical.ts';
import { type Item, isAtomic, isNode, type Sequence } from '../../query/values/items.ts';
import { XMap } from '../../query/values/map.ts';
import { type Kind, kindName } from '../../records/record.ts';
import type { Evaluation } from './evaluation.ts';
import { cut, startOfMarkup, startOfText } from './node-start.ts';

export interface Preview {
  readonly items: PreviewItem[];
  /** The items of the whole result, or as many as were counted. */
  readonly count: number;
  readonly isCounted: boolean;
}

export interface PreviewItem {
  /** A node's kind, an atomic type such as `xs:integer`, `map`, `array` or `function`. */
  readonly type: string;
  readonly text: string;
  readonly isMarkup: boolean;
  readonly isCut: boolean;
  readonly stored: { readonly document: string; readonly nodeId: string } | null;
  /** Its row in a table, by column: attributes and children, entries, or members. */
  readonly cells: [column: string, text: string][];
}

const ITEMS_MAX = 500;
const COUNT_MAX = 1_000_000;
const ITEM_LENGTH_MAX = 20_000;
const ALL_LENGTH_MAX = 500_000;
const CELL_LENGTH_MAX = 200;
/** The attributes, children, entries or members that are read for one row. */
const PARTS_MAX = 100;
const NESTING_MAX = 8;

export function previewOf(evaluation: Evaluation): Preview {
  const stream = evaluation.items();
  return guarded(() => {
    const items: PreviewItem[] = [];
    let count = 0;
    let length = 0;
    for (let item = stream.next(); item !== undefined; item = stream.next()) {
      evaluation.run.tick();
      if (count++ === COUNT_MAX) return { items, count: COUNT_MAX, isCounted: false };
      if (items.length === ITEMS_MAX || length > ALL_LENGTH_MAX) continue;
      const shown = previewItem(item);
      length += shown.cells.reduce((sum, [column, text]) => sum + column.length + text.length, shown.text.length);
      items.push(shown);
    }
    return { items, count, isCounted: true };
  });
}

function previewItem(item: Item): PreviewItem {
  const isMarkup = isNode(item) && item.kind !== NODE.text && item.kind !== NODE.namespace;
  const text = isMarkup ? startOfMarkup(item, ITEM_LENGTH_MAX) : textOf([item], ITEM_LENGTH_MAX);
  return {
    type: typeName(item),
    text: text.slice(0, ITEM_LENGTH_MAX).toWellFormed(),
    isMarkup,
    isCut: text.length > ITEM_LENGTH_MAX,
    stored:
      item instanceof StoredNode ? { document: item.document.entry.name, nodeId: formatNodeId(item.label) } : null,
    cells: cellsOf(item),
  };
}

function typeName(item: Item): string {
  if (isAtomic(item)) return String(typeOf(item));
  if (isNode(item)) return item.kind === NODE.namespace ? 'namespace' : kindName(item.kind as Kind);
  return item instanceof XMap ? 'map' : item instanceof XArray ? 'array' : 'function';
}

function cellsOf(item: Item): PreviewItem['cells'] {
  const cells = new Map<string, string>();
  let parts = 0;
  for (const [name, value] of partsOf(item)) {
    const column = cut(name, CELL_LENGTH_MAX);
    const text = textOf(value, CELL_LENGTH_MAX).trim();
    const earlier = cells.get(column);
    if (column === '#text' && text === '') continue;
    cells.set(column, cut(earlier === undefined ? text : `${earlier} · ${text}`, CELL_LENGTH_MAX));
    if (++parts === PARTS_MAX) break;
  }
  return [...cells];
}

function* partsOf(item: Item): Generator<readonly [name: string, value: Sequence]> {
  if (item instanceof XMap) {
    for (const [key, value] of item.entries()) yield [atomicToString(key), value];
  } else if (item instanceof XArray) {
    for (const [index, member] of item.members.entries()) yield [String(index + 1), member];
  } else if (isNode(item) && (item.kind === NODE.element || item.kind === NODE.document)) {
    const children = item.walk('child', ANY_NODE);
    const isSimple = children.next()?.kind === NODE.text && children.next() === undefined;
    for (const axis of ['attribute', 'child'] as const) {
      const nodes = item.walk(axis, ANY_NODE);
      for (let node = nodes.next(); node !== undefined; node = nodes.next()) {
        yield [columnOf(isSimple && axis === 'child' ? item : node), [node]];
      }
    }
  } else yield [isNode(item) && item.kind === NODE.attribute ? columnOf(item) : 'value', [item]];
}

function columnOf(node: XNode): string {
  if (node.kind !== NODE.element && node.kind !== NODE.attribute) return `#${typeName(node)}`;
  return `${node.kind === NODE.attribute ? '@' : ''}${node.name()?.qualified}`;
}

/** The whole text, or a start of it that is longer than `length`. */
function textOf(items: Sequence, length: number, depth = 0): string {
  if (depth === NESTING_MAX) return '…';
  const list = <Part>(parts: Iterable<Part>, write: (part: Part, room: number) => string): string => {
    let text: string | undefined;
    for (const part of parts) {
      const room = length - (text?.length ?? 0);
      if (room < 0) break;
      text = text === undefined ? write(part, room) : `${text}, ${write(part, room)}`;
    }
    return text ?? '';
  };
  const nested = (value: Sequence, room: number): string => {
    const text = textOf(value, room, depth + 1);
    return value.length === 1 ? text : `(${text})`;
  };
  const atomic = (value: Parameters<typeof atomicToString>[0], room: number, isQuoted: boolean): string => {
    const text = atomicToString(value).slice(0, room + 1);
    return isQuoted && typeof value === 'string' ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return list(items, (item, room) => {
    if (isAtomic(item)) return atomic(item, room, depth > 0);
    if (isNode(item)) return startOfText(item, room);
    if (item instanceof XArray) return `[${list(item.members, nested)}]`;
    if (!(item instanceof XMap)) return `${item.name?.qualified ?? '(anonymous-function)'}#${item.arity}`;
    return `map { ${list(item.entries(), ([key, value], left) => `${atomic(key, left, true)}: ${nested(value, left)}`)} }`;
  });
}
