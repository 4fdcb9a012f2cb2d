import { A_STRING, checkArgument } from '../../base/options.ts';
import { NODE } from './constants.ts';
import { SnapshotDocumentType } from './document-type.ts';
import type { SnapshotElement } from './element.ts';
import { ParentNode } from './parent-node.ts';
import { refuseChanges } from './read-only.ts';
import { Searches } from './searches.ts';

export class SnapshotDocument extends ParentNode {
  #doctype: SnapshotDocumentType | undefined;
  #searches: Searches | undefined;

  get nodeType(): 9 {
    return NODE.DOCUMENT_NODE;
  }

  get nodeName(): string {
    return '#document';
  }

  override get ownerDocument(): null {
    return null;
  }

  /** The name under which it is stored. */
  get documentURI(): string {
    return this.group.outline.entry.name;
  }

  get contentType(): string {
    return 'application/xml';
  }

  get xmlVersion(): string {
    return this.enter().prolog.version ?? '1.0';
  }

  get xmlStandalone(): boolean {
    return this.enter().prolog.standalone === 'yes';
  }

  get documentElement(): SnapshotElement {
    return this.firstElementChild as SnapshotElement;
  }

  get doctype(): SnapshotDocumentType | null {
    const { doctype } = this.enter().prolog;
    if (doctype === undefined) return null;
    this.#doctype ??= new SnapshotDocumentType(this.group, doctype);
    return this.#doctype;
  }

  /** The first element with that value in `id`, in `xml:id`, or in an attribute that the DTD declares as an ID. */
  getElementById(id: string): SnapshotElement | null {
    checkArgument('The id of getElementById', id, A_STRING);
    const outline = this.enter();
    return id === '' ? null : (outline.node(this.searches.byId(id)) as SnapshotElement | null);
  }

  /** @internal */
  get searches(): Searches {
    this.#searches ??= new Searches(this.group.outline);
    return this.#searches;
  }

  /** @internal */
  override scopeElement(): SnapshotElement {
    return this.documentElement;
  }
}
refuseChanges(
  SnapshotDocument.prototype,
  `createElement createElementNS createAttribute createAttributeNS createTextNode createCDATASection createComment
   createProcessingInstruction createDocumentFragment importNode adoptNode renameNode normalizeDocument`,
);
