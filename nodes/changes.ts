/** A commit record in the user's terms. */
import { keyOf } from '../btree/entries.ts';
import { formatNodeId } from '../dewey/label.ts';
import type { Summary } from '../indexes/summary.ts';
import { NodeListReader } from '../records/node-list.ts';
import { hasPath, KIND, kindName, type NodeKind, RecordReader } from '../records/record.ts';
import type { Commit } from './commit-record.ts';
import { splitInstruction } from './node-cursor.ts';

/** A node as it stood after the commit. */
export interface NodeChange {
  readonly type: 'insert' | 'update';
  readonly document: string;
  readonly nodeId: string;
  readonly kind: NodeKind;
  /** Of an element, attribute or processing instruction. */
  readonly name?: string;
  /** Of any node but an element. */
  readonly value?: string;
}

export type Change =
  | { readonly type: 'put' | 'remove'; readonly document: string }
  | { readonly type: 'rename'; readonly document: string; readonly from: string }
  /** The node and all below it. */
  | { readonly type: 'delete'; readonly document: string; readonly nodeId: string }
  | NodeChange;

export function describeCommit({ removals, renames, additions, edits }: Commit, summary: Summary): Change[] {
  const replaced = new Set(additions.map(({ entry }) => entry.name));
  const changes: Change[] = [];
  for (const { name } of removals) if (!replaced.has(name)) changes.push({ type: 'remove', document: name });
  for (const { name, to } of renames) changes.push({ type: 'rename', document: to, from: name });
  for (const document of replaced) changes.push({ type: 'put', document });
  for (const { name: document, removed, updated, inserted } of edits) {
    for (const list = new NodeListReader(removed); list.next(); ) {
      changes.push({ type: 'delete', document, nodeId: formatNodeId(keyOf(list)) });
    }
    for (const list = new NodeListReader(updated); list.next(); )
      changes.push(describeNode('update', document, list, summary));
    for (const list = new NodeListReader(inserted); list.next(); )
      changes.push(describeNode('insert', document, list, summary));
  }
  return changes;
}

const record = new RecordReader();

function describeNode(type: NodeChange['type'], document: string, node: NodeListReader, summary: Summary): NodeChange {
  const { kind, pathId } = record.read(node.bytes, node.valueStart, node.valueLength);
  const change = { type, document, nodeId: formatNodeId(keyOf(node)), kind: kindName(kind) };
  if (kind === KIND.instruction) {
    const { target, data } = splitInstruction(record.text());
    return { ...change, name: target, value: data };
  }
  const named = hasPath(kind) ? { ...change, name: summary.get(pathId).name.qualified } : change;
  return kind === KIND.element ? named : { ...named, value: record.text() };
}
