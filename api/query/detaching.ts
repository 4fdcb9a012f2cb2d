/** Reads a node's XML and string value in one pass. */
import { formatNodeId } from '../../dewey/label.ts';
import { joinText } from '../../nodes/node-cursor.ts';
import { formatRef } from '../../nodes/node-id.ts';
import type { StoredNode } from '../../query/stored/stored-node.ts';
import type { XNode } from '../../query/tree/node.ts';
import { type Kind, kindName } from '../../records/record.ts';
import type { Binding, Prolog, XmlName } from '../../xml/model.ts';
import { XmlSerializer } from '../../xml/serializer.ts';
import { NodeCopy } from './detached-node.ts';

const PIECE_LENGTH = 64 * 1024;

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

export function detach(node: StoredNode): NodeCopy {
  const { label, document } = node;
  const ref = formatRef(label, node.stamp() || document.entry.stamp);
  const writer = new NodeWriter();
  node.emit(writer);
  const facts = {
    document: document.entry.name,
    nodeId: formatNodeId(label),
    ref,
    kind: kindName(node.kind as Kind),
    name: node.name()?.qualified ?? null,
    value: writer.value,
  };
  return new NodeCopy(facts, writer.markup());
}
