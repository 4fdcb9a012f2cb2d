/** The items of a result on their way to a client. */
import { guarded } from '../../query/engine.ts';
import type { Stream } from '../../query/values/stream.ts';
import { ConstructedNode } from '../query/constructed-node.ts';
import { DetachedNode } from '../query/detached-node.ts';
import type { Evaluation } from '../query/evaluation.ts';
import type { Printer } from '../query/printer.ts';
import { QueryFunction } from '../query/results.ts';
import { encodeNumber, type PrintedPiece, type WireNode, type WireValue } from './values.ts';

/** `other` encodes what only a transaction gives. */
export function encodeResult(value: unknown, other?: (value: object) => WireValue): WireValue {
  if (typeof value === 'number' || typeof value === 'bigint') return encodeNumber(value);
  if (typeof value !== 'object' || value === null) return (value ?? null) as WireValue;
  if (value instanceof DetachedNode) return encodeNode(value);
  if (Array.isArray(value)) return value.map((member) => encodeResult(member, other));
  if (value instanceof QueryFunction) return { $type: 'function', name: value.name, arity: value.arity };
  if (!(value instanceof Map)) return other?.(value) ?? null;
  const entries = Array.from(value, ([key, member]) => [encodeResult(key), encodeResult(member, other)] as const);
  return { $type: 'map', entries };
}

export function encodeNode(node: DetachedNode): WireNode {
  const { document, nodeId, ref, kind, name, value } = node;
  const encoded: WireNode = { $type: 'node', document, nodeId, ref, kind, name, value, xml: node.toString() };
  if (!(node instanceof ConstructedNode)) return encoded;
  if (kind === 'document') return { ...encoded, content: node.childNodes.join('') };
  return kind === 'attribute' ? { ...encoded, namespace: node.namespaceURI ?? undefined } : encoded;
}

/** Each item as one line of JSON, without its line break. */
export function encodedItems(values: Stream<unknown>): Stream<string> {
  return {
    next: () => {
      const value = values.next();
      return value === undefined ? undefined : guarded(() => JSON.stringify(encodeResult(value)));
    },
  };
}

/** What the command line would print, each piece as a line of JSON with what the printer knows by then. */
export function printedPieces(printer: Printer, evaluation: Evaluation): Stream<string> {
  const pieces = printer.open(evaluation);
  return {
    next: () => {
      const text = pieces.next();
      if (text === undefined) return undefined;
      return JSON.stringify({ text, count: printer.count, encoding: printer.encoding } satisfies PrintedPiece);
    },
  };
}
