/** The methods of a handle that can be called over HTTP. */
import type { NodeHandle } from '../node-handle.ts';

export const HANDLE_READS = [
  'getParentNode',
  'getFirstChild',
  'getLastChild',
  'getPreviousSibling',
  'getNextSibling',
  'getChildNodes',
  'getName',
  'getLocalName',
  'getNamespaceURI',
  'getValue',
  'toXml',
  'getAttribute',
  'getAttributeNode',
  'getAttributes',
] as const satisfies readonly (keyof NodeHandle)[];

export const HANDLE_CHANGES = [
  'append',
  'prepend',
  'before',
  'after',
  'replaceWith',
  'remove',
  'setValue',
  'rename',
  'setAttribute',
  'removeAttribute',
] as const satisfies readonly (keyof NodeHandle)[];

export type HandleMethod = (typeof HANDLE_READS | typeof HANDLE_CHANGES)[number];

/** `getFragmentNodes` gives this many at a call. */
export const FRAGMENT_BATCH = 256;
