import type { Doctype } from '../../xml/model.ts';
import { XmlSerializer } from '../../xml/serializer.ts';
import { NODE } from './constants.ts';
import type { SnapshotDocument } from './document.ts';
import type { Group } from './group.ts';
import { BaseNode } from './node.ts';
import { DOCTYPE } from './outline.ts';
import { refuseChanges } from './read-only.ts';

/**
 * The DOCTYPE. It is part of the document node's record, so it has no `nodeId` or `ref`.
 * Its identifiers keep their quotes, as in `@xmldom/xmldom`, whose serializer adds none.
 */
export class SnapshotDocumentType extends BaseNode<null> {
  readonly #doctype: Doctype;

  /** @internal */
  constructor(group: Group, doctype: Doctype) {
    super(group, DOCTYPE);
    this.#doctype = doctype;
  }

  get nodeType(): 10 {
    return NODE.DOCUMENT_TYPE_NODE;
  }

  override get kind(): 'doctype' {
    return 'doctype';
  }

  get nodeName(): string {
    return this.#doctype.name;
  }

  get name(): string {
    return this.#doctype.name;
  }

  /** With its quotes, or empty if there is none. */
  get publicId(): string {
    return literal(this.#doctype.publicId);
  }

  /** With its quotes, or empty if there is none. */
  get systemId(): string {
    return literal(this.#doctype.systemId);
  }

  get internalSubset(): string | null {
    return this.#doctype.internalSubset ?? null;
  }

  override get ownerDocument(): SnapshotDocument {
    return this.group.outline.document;
  }

  override toString(): string {
    const serializer = new XmlSerializer();
    serializer.startDocument({ doctype: this.#doctype });
    serializer.finish();
    let text = '';
    while (serializer.pendingLength > 0) text += serializer.take();
    return text;
  }

  /** @internal */
  override isStored(): boolean {
    return false;
  }

  /** @internal */
  override order(): number {
    return this.enter().afterDoctype - 0.5;
  }
}
refuseChanges(SnapshotDocumentType.prototype);

function literal(text: string | undefined): string {
  if (text === undefined) return '';
  return text.includes('"') ? `'${text}'` : `"${text}"`;
}
