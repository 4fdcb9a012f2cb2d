/** A node's lock is named by its label. No label holds a division that begins with 0, so other names use that byte. */
import { divisionLength } from '../dewey/division.ts';
import { documentOf, formatNodeId, isVirtual, type Label } from '../dewey/label.ts';

const END_LOCK = '\x00\x00\x00';
const REQUEST_LOCK = `${END_LOCK}\x00`;
const EDGES = { f: 'first-child', l: 'last-child', p: 'previous-sibling', n: 'next-sibling' } as const;

/** The edge that leads into a gap between children from the left. */
export function edgeFromLeft(parent: Label, left: Label | undefined): string {
  return left === undefined ? `${parent}\x00f` : `${left}\x00n`;
}

export function edgeFromRight(parent: Label, right: Label | undefined): string {
  return right === undefined ? `${parent}\x00l` : `${right}\x00p`;
}

/** It stands for the attribute of that name, whether or not the element has one. */
export function attributeEdge(element: Label, expandedName: string): string {
  return `${element}\x00@${expandedName}`;
}

export function documentNameLock(name: string): string {
  return `\x00${name}`;
}

/** It stands for every name in and below a folder, such as `orders/`, or '' for all. No name holds a NUL. */
export function folderLock(folder: string): string {
  return `\x00\x00${folder}`;
}

/** It is held against whoever must wait for one attempt of a transaction to end. */
export function endLock(age: number, serial: number): string {
  return `${END_LOCK}${age} ${serial}`;
}

export function requestLock(idempotencyKey: string): string {
  return REQUEST_LOCK + idempotencyKey;
}

function labelEnd(name: string): number {
  let end = 0;
  while (end < name.length && name.charCodeAt(end) !== 0) end += divisionLength(name.charCodeAt(end));
  return end;
}

/** The node that a lock is on, or to whose value, attributes or edges it belongs. */
export function lockedNode(name: string): Label | undefined {
  const label = name.slice(0, labelEnd(name));
  if (label === '') return undefined;
  return isVirtual(label) ? label.slice(0, -1) : label;
}

export function describeLock(name: string, documentName: (document: Label) => string): string {
  if (name.startsWith(REQUEST_LOCK)) return `the idempotency key ${JSON.stringify(name.slice(REQUEST_LOCK.length))}`;
  if (name.startsWith(END_LOCK)) {
    return `the index entries that transaction ${Number.parseInt(name.slice(END_LOCK.length), 10)} reads or changes`;
  }
  const end = labelEnd(name);
  const suffix = name.slice(end + 1);
  if (name.startsWith(folderLock(''))) return `the list of documents in ${JSON.stringify(suffix.slice(1))}`;
  if (end === 0) return `the document name ${JSON.stringify(suffix)}`;
  const label = name.slice(0, end);
  const stored = isVirtual(label) ? label.slice(0, -1) : label;
  const node = `node ${formatNodeId(stored)} of ${JSON.stringify(documentName(documentOf(label)))}`;
  if (suffix === '') return stored === label ? node : `the value or attributes of ${node}`;
  return suffix in EDGES
    ? `the ${EDGES[suffix as keyof typeof EDGES]} edge of ${node}`
    : `the name ${suffix} on ${node}`;
}
