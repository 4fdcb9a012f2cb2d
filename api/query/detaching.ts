/** Reads a node's XML and string value in one pass. */
import { formatNodeId } from '../../dewey/label.ts';
import { joinText } from '../../nodes/node-cursor.ts';
import { formatRef } from '../../nodes/node-id.ts';
import type { StoredNode } from '../../query/stored/stored-node.ts';
import { NODE, type XNode } from '../../query/tree/node.ts';
import { KIND, type Kind, kindName } from '../../records/record.ts';
import type { Binding, Prolog, XmlName } from '../../xml/model.ts';
import { XmlSerializer } from '../../xml/serializer.ts';
import { NodeCopy } from './detached-node.ts';

const PIECE_LENGTH = 64 * 1024;
/** A longer value is escaped in pieces, and counts as work. */
const LEAF_LENGTH_MAX = 1024;

class NodeWriter extends XmlSerializer {
  value = '';
  #markup = '';
  #isInside = false;

  override startDocument(prolog: Prolog): void {
    this.#isInside = true;
    super.startDocument(prolog);
  }

  override startElement(name: XmlName, bindings: readonly Binding[]): void {
    this.#isInside = true;
    if (this.pendingLength > PIECE_LENGTH) this.#drain();
    // XML 1.0 cannot take a prefix back.
    super.startElement(
      name,
      bindings.some(isUndeclaration) ? bindings.filter((each) => !isUndeclaration(each)) : bindings,
    );
  }

  override attribute(name: XmlName, value: string): void {
    if (!this.#isInside) this.value = value;
    super.attribute(name, value);
  }

  override text(value: string): void {
    this.value = joinText(this.value, value);
    super.text(value);
  }

  override comment(value: string): void {
    if (!this.#isInside) this.value = value;
    super.comment(value);
  }

  override processingInstruction(target: string, data: string): void {
    if (!this.#isInside) this.value = data;
    super.processingInstruction(target, data);
  }

  markup(): string {
    this.finish();
    this.#drain();
    return this.#markup;
  }

  #drain(): void {
    for (let piece = this.take(); piece !== ''; piece = this.take()) this.#markup = joinText(this.#markup, piece);
  }
}

function isUndeclaration({ prefix, uri }: Binding): boolean {
  return uri === '' && prefix !== '';
}

export function markupOf(node: XNode): string {
  const writer = new NodeWriter();
  node.emit(writer);
  return writer.markup();
}

/** For a node of a snapshot. */
export function detach(node: StoredNode): NodeCopy {
  const { label, document, kind } = node;
  const stamp = node.stamp() || document.entry.stamp;
  const nodeId = formatNodeId(label);
  const leaf = leafValue(node);
  const writer = leaf === undefined ? new NodeWriter() : undefined;
  if (writer !== undefined) node.emit(writer);
  const facts = {
    document: document.entry.name,
    nodeId,
    ref: formatRef(label, stamp, nodeId),
    kind: kindName(kind as Kind),
    name: node.name()?.qualified ?? null,
    value: leaf ?? (writer as NodeWriter).value,
  };
  return new NodeCopy(facts, writer?.markup());
}

/** The value of a node whose XML follows from that and its name. Most nodes in results are such. */
function leafValue(node: StoredNode): string | undefined {
  const { label, kind } = node;
  const { reader } = node.document;
  const cursor = reader.cursorFor(undefined);
  let value: string | undefined;
  if (kind === NODE.attribute || kind === NODE.text) value = node.stringValue();
  else if (kind === NODE.element && reader.scopeAt(cursor, label).size === 0 && cursor.find(label)) {
    if (!cursor.next() || !cursor.isWithin(label)) return '';
    if (cursor.kind !== KIND.text) return undefined;
    value = cursor.value();
    if (cursor.next() && cursor.isWithin(label)) return undefined;
  }
  return value !== undefined && value.length <= LEAF_LENGTH_MAX ? value : undefined;
}
