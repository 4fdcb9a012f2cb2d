import { isVirtual, type Label } from '../../dewey/label.ts';
import { binaryPieces } from '../../nodes/binary.ts';
import type { NodeAddress } from '../../nodes/node-id.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import { XmlText } from '../../nodes/xml-text.ts';
import type { Library, Meter } from '../runtime/host.ts';
import type { NodeKind } from '../tree/node.ts';
import { type Stream, streamOf } from '../values/stream.ts';
import type { Session, StoredDocument, TreeReader } from './document.ts';
import { StoredNode } from './stored-node.ts';

const UNMETERED: Meter = { tick: () => {} };

/** What snapshots and transactions have in common as a query's library. */
export abstract class StoredLibrary implements Library, Session {
  abstract readonly workspace: Workspace | undefined;
  abstract readonly meansToChange: boolean;
  meter: Meter = UNMETERED;

  abstract check(): void;
  /** The committed trees, if they hold the documents whose names begin with `prefix` as this library sees them. */
  abstract readerOf(prefix: string): TreeReader | undefined;
  protected abstract find(name: string): StoredDocument | undefined;
  /** In the order of their names. */
  protected abstract list(prefix: string): StoredDocument[];

  /** Without a run, it lets go of the last. */
  serve(run: Meter = UNMETERED): void {
    this.meter = run;
  }

  document(name: string): StoredNode | undefined {
    const document = this.find(name);
    return document === undefined || document.entry.binary ? undefined : StoredNode.documentNode(document);
  }

  documents(prefix: string): Stream<StoredNode> {
    const found = this.list(prefix).filter(({ entry }) => !entry.binary);
    return streamOf(found.sort((left, right) => left.entry.id - right.entry.id).map(StoredNode.documentNode));
  }

  names(prefix: string): string[] {
    return this.list(prefix).map(({ entry }) => entry.name);
  }

  hasNames(prefix: string): boolean {
    return (this.readerOf(prefix)?.trees.catalog.count(prefix) ?? this.list(prefix).length) > 0;
  }

  bytes(name: string): Buffer | undefined {
    const document = this.find(name);
    if (document === undefined) return undefined;
    const { reader, entry } = document;
    if (entry.binary) return Buffer.concat([...binaryPieces(reader.trees, entry)]);
    reader.lock(entry.label, 'readSubtree');
    return Buffer.from(new XmlText(() => reader.openCursor(), entry.label).readAll());
  }

  /** The node with that `nodeId` or `ref`. */
  node(name: string, { steps, stamp }: NodeAddress): StoredNode | undefined {
    const document = this.find(name);
    if (document === undefined || document.entry.binary) return undefined;
    const label = document.entry.label + steps;
    const node = steps !== '' && isVirtual(label) ? undefined : this.locate(document, label);
    return stamp === undefined || stamp === (node?.stamp() || document.entry.stamp) ? node : undefined;
  }

  protected locate(document: StoredDocument, label: Label): StoredNode | undefined {
    document.reader.lock(label, 'readNode');
    const cursor = document.reader.cursorFor(undefined);
    return cursor.find(label) ? new StoredNode(document, label, cursor.kind as NodeKind, cursor.path()) : undefined;
  }
}
