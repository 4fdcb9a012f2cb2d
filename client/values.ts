/** The caller's values on their way to a server, and results on their way back. */
import { types } from 'node:util';
import type { DomLike } from '../api/content.ts';
import { ConstructedNode } from '../api/query/constructed-node.ts';
import { copyDom } from '../api/query/copying.ts';
import { DetachedNode } from '../api/query/detached-node.ts';
import { QueryFunction } from '../api/query/results.ts';
import { UntypedText } from '../api/query/untyped-text.ts';
import { decodeNode } from '../api/wire/nodes.ts';
import { encodeNode } from '../api/wire/results.ts';
import { decodeDouble, encodeNumber, type Tagged, type WireHandle, type WireValue } from '../api/wire/values.ts';
import { invalidArgument } from '../base/errors.ts';
import { isPlainObject, wrongArgument } from '../base/options.ts';
import { queryLimits } from '../query/limits.ts';
import { XmlFragment } from '../xml/fragment.ts';

const EXPECTED = 'a string, number, bigint, boolean, Date, bytes, null, node, xml fragment, array, Map or plain object';

/** A handle has a method by this key, which gives its form for a request of that transaction or of none. */
export const ENCODE = Symbol('encode');

interface Encodable {
  [ENCODE](owner: object | undefined): WireValue;
}

/** `owner` is the transaction that the request is made in. */
export function encodeInput(value: unknown, owner?: object, depth = 0): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number' || typeof value === 'bigint') return encodeNumber(value);
  if (typeof value !== 'object') throw wrongArgument('A value for the server', EXPECTED, value);
  // The options and their variables are two more levels.
  if (depth > queryLimits.nesting + 2)
    throw invalidArgument('A value for the server contains itself, or is nested too deeply.');
  const encode = (member: unknown): unknown => encodeInput(member, owner, depth + 1);
  if (Array.isArray(value)) return Array.from(value, encode);
  if (!isPlainObject(value) && !types.isMap(value)) return encodeInstance(value, owner);
  const entries = (types.isMap(value) ? [...value] : Object.entries(value)).filter(
    ([, member]) => member !== undefined,
  );
  if (types.isMap(value) || '$type' in value)
    return { $type: 'map', entries: entries.map((entry) => entry.map(encode)) };
  return Object.fromEntries(entries.map(([key, member]) => [key, encode(member)]));
}

function encodeInstance(value: object, owner: object | undefined): WireValue {
  if (ENCODE in value) return (value as Encodable)[ENCODE](owner);
  if (value instanceof DetachedNode) return encodeNode(value);
  if (value instanceof XmlFragment) return { $type: 'xml', xml: value.toString() };
  if (value instanceof UntypedText) return { $type: 'untyped', value: value.text };
  if (types.isUint8Array(value)) return { $type: 'base64Binary', value: Buffer.from(value).toString('base64') };
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return { $type: 'dateTime', value: value.toISOString() };
  if (!('nodeType' in value && 'nodeName' in value)) throw wrongArgument('A value for the server', EXPECTED, value);
  const nodes = copyDom(value as DomLike).map((node) => encodeNode(new ConstructedNode(node)));
  return nodes.length === 1 ? nodes[0] : nodes;
}

export function decodeResult(value: WireValue, handleOf?: (handle: WireHandle) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((member) => decodeResult(member, handleOf));
  const tagged = value as Tagged;
  switch (tagged.$type) {
    case 'node':
      return decodeNode(tagged);
    case 'handle':
      return handleOf?.(tagged);
    case 'integer':
      return BigInt(tagged.value);
    case 'double':
      return decodeDouble(tagged.value);
    case 'map':
      return new Map(decodeResult(tagged.entries, handleOf) as [unknown, unknown][]);
    case 'function':
      return new QueryFunction(tagged.name, tagged.arity);
    default:
      throw invalidArgument(`The server gave a value of the $type ${tagged.$type}. Upgrade this client.`);
  }
}
