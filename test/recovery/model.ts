/**
 * Goal: say what a database must hold after each commit, with none of its code.
 * Method: a document is a list of items, each with an id that no other has. Each client owns some documents and one
 * part of a shared one, so the content at a sequence is the union of what each client had last committed by then.
 */
import assert from 'node:assert/strict';
import { readBinary, readText } from '../../api/export.ts';

export const SHARED = 'shared.xml';
export const CLIENTS_MAX = 3;

export function itemText({ name, id, note, text }) {
  return `<${name} id="${id}" note="${note}">${text}</${name}>`;
}

export function listText(name, items) {
  return items.length === 0 ? `<${name}/>` : `<${name}>${items.map(itemText).join('')}</${name}>`;
}

export function binaryText(bytes) {
  return `binary ${bytes.toString('base64')}`;
}

/** What a client owns: `documents` maps names to items or bytes, and `part` is its items in the shared document. */
export function emptyHoldings() {
  return { documents: new Map(), part: [] };
}

export function partNodeId(client) {
  return `1.3.${3 + 2 * client}`;
}

export function sharedText(parts) {
  const texts = Array.from({ length: CLIENTS_MAX }, (_, client) => listText('part', parts[client] ?? []));
  return `<shared>${texts.join('')}</shared>`;
}

/** The content, as text by name, after these commits in this order. */
export function contentAfter(commits) {
  if (commits.length === 0) return {};
  const latest = [];
  for (const { client, holdings } of commits) latest[client] = holdings;
  const content = { [SHARED]: sharedText(latest.map((holdings) => holdings.part)) };
  for (const [name, value] of latest.flatMap((holdings) => [...holdings.documents])) {
    content[name] = Buffer.isBuffer(value) ? binaryText(value) : listText('list', value);
  }
  return content;
}

/** The content after each commit, by sequence. */
export function historyOf(acknowledged) {
  const commits = acknowledged.toSorted((left, right) => left.sequence - right.sequence);
  for (const [index, { sequence }] of commits.entries()) assert.equal(sequence, index + 1, 'sequences have no gaps');
  return Array.from({ length: commits.length + 1 }, (_, sequence) => contentAfter(commits.slice(0, sequence)));
}

export async function readContent(db) {
  const content = {};
  for (const { name, kind } of await db.list()) {
    content[name] = kind === 'binary' ? binaryText(await db.getBinary(name)) : await db.get(name);
  }
  return content;
}

export async function readLease(lease) {
  const content = {};
  for (const { name, binary } of [...lease.trees.catalog.list('')]) {
    content[name] = binary ? binaryText(await readBinary(lease, name)) : await readText(lease, name, undefined);
  }
  return content;
}
