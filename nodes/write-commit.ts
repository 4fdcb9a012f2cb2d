import { ByteWriter } from '../base/bytes.ts';
import { documentOf, type Label, subtreeEnd } from '../dewey/label.ts';
import type { Claims } from '../indexes/claims.ts';
import { addLabelToList } from '../records/node-list.ts';
import { KIND, writeHead, writeRecord } from '../records/record.ts';
import type { Defined } from '../records/vocabulary.ts';
import { CommitWriter, checkCommitSize } from './commit-record.ts';
import type { Workspace } from './workspace.ts';
import type { NodeState, WriteSet } from './write-set.ts';

/** The record for a transaction's changes, or `undefined` if it has made none. */
export function writeCommit(workspace: Workspace): Buffer | undefined {
  const { documents, writes } = workspace;
  if (writes.isEmpty && !documents.hasChanges) return undefined;
  const writer = new CommitWriter(workspace.store.nextStamp);
  const claims = workspace.allClaims();
  for (const name of undefinedIn(claims, ({ names }) => names)) writer.name(name);
  for (const path of undefinedIn(claims, ({ paths }) => paths)) writer.path(path);
  documents.writeChanges(writer);
  const removals = new Map<Label, Label[]>();
  for (const label of writes.removedLabels()) {
    const document = documentOf(label);
    if (removals.get(document)?.push(label) === undefined) removals.set(document, [label]);
  }
  for (const { label, name, id, removed } of documents.open.values()) {
    if (removed || !(removals.has(label) || writes.from(label)?.label.startsWith(label))) continue;
    writer.edit(name, id);
    writeEdit(writer, writes, label, removals.get(label) ?? []);
  }
  return writer.finish();
}

/** In the order of their ids, which puts a path after its parent. */
function undefinedIn<Item extends Defined>(claims: readonly Claims[], itemsOf: (claims: Claims) => Set<Item>): Item[] {
  let found: Set<Item> | undefined;
  for (const owner of claims)
    for (const item of itemsOf(owner)) if (!item.committed) found = (found ?? new Set()).add(item);
  return found === undefined ? [] : [...found].sort((left, right) => left.id - right.id);
}

function writeEdit(writer: CommitWriter, writes: WriteSet, document: Label, removed: readonly Label[]): void {
  const end = subtreeEnd(document);
  const record = new ByteWriter();
  writer.list((list) => {
    for (const label of removed) addLabelToList(list, label, record);
  });
  for (const areNew of [false, true]) {
    writer.list((list) =>
      writes.nodes.forRange(document, end, false, (label, { state, isNew }) => {
        if (isNew !== areNew) return;
        record.length = 0;
        writeState(record, state);
        checkCommitSize(list.length + record.length);
        addLabelToList(list, label, record);
      }),
    );
  }
}

function writeState(record: ByteWriter, { kind, stamp, path, value, bindings }: NodeState): void {
  if (kind !== KIND.element) {
    writeRecord(record, kind, stamp, path.id, value);
    return;
  }
  writeHead(record, kind, stamp, path.id);
  for (const binding of bindings) record.varint(binding.id);
}
