import { ByteWriter } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { documentOf, type Label, subtreeEnd } from '../dewey/label.ts';
import { Path } from '../indexes/summary.ts';
import { addLabelToList } from '../records/node-list.ts';
import { KIND, writeHead, writeRecord } from '../records/record.ts';
import { CommitWriter, checkCommitSize } from './commit-record.ts';
import type { Workspace } from './workspace.ts';
import type { NodeState, WriteSet } from './write-set.ts';

const NODES_PER_STEP = 2048;

/** The record for a transaction's changes, or `undefined` if it has made none. */
export function* writeCommit(workspace: Workspace): Steps<Buffer | undefined> {
  const { documents, writes } = workspace;
  if (writes.isEmpty && !documents.hasChanges) return undefined;
  const writer = new CommitWriter(workspace.store.nextStamp);
  const definitions = workspace.definitions();
  for (const item of definitions) if (!(item instanceof Path)) writer.name(item);
  for (const item of definitions) if (item instanceof Path) writer.path(item);
  documents.writeChanges(writer);
  const removals = byDocument(writes.removedLabels());
  for (const { label, name, id, removed } of documents.open.values()) {
    if (removed || !(removals.has(label) || writes.from(label)?.label.startsWith(label))) continue;
    writer.edit(name, id);
    const record = new ByteWriter();
    const list = writer.beginList();
    for (const top of removals.get(label) ?? []) addLabelToList(list, top, record);
    writer.endList();
    for (const areNew of [false, true]) {
      writer.beginList();
      let from = writeSome(list, record, writes, label, label, areNew);
      for (; from !== undefined; from = writeSome(list, record, writes, label, from, areNew)) yield;
      writer.endList();
    }
  }
  if (workspace.idempotencyKey !== undefined) writer.request(workspace.idempotencyKey);
  return writer.finish();
}

function byDocument(labels: readonly Label[]): Map<Label, Label[]> {
  const groups = new Map<Label, Label[]>();
  for (const label of labels) {
    const group = groups.get(documentOf(label));
    if (group === undefined) groups.set(documentOf(label), [label]);
    else group.push(label);
  }
  return groups;
}

/** Lists some of a document's inserted or updated nodes, and gives the label to go on from. */
function writeSome(
  list: ByteWriter,
  record: ByteWriter,
  writes: WriteSet,
  document: Label,
  from: Label,
  areNew: boolean,
): Label | undefined {
  let next: Label | undefined;
  writes.nodes.forRange(from, subtreeEnd(document), false, (label, { state, isNew }, count) => {
    if (count === NODES_PER_STEP) {
      next = label;
      return { break: 0 };
    }
    if (isNew !== areNew) return undefined;
    record.length = 0;
    writeState(record, state);
    checkCommitSize(list.length + record.length);
    addLabelToList(list, label, record);
    return undefined;
  });
  return next;
}

function writeState(record: ByteWriter, { kind, stamp, path, value, bindings }: NodeState): void {
  if (kind !== KIND.element) {
    writeRecord(record, kind, stamp, path.id, value);
    return;
  }
  writeHead(record, kind, stamp, path.id);
  for (const binding of bindings) record.varint(binding.id);
}
