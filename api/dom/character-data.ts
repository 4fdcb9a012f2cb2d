import { aWholeNumber, checkArgument } from '../../base/options.ts';
import { splitInstruction } from '../../nodes/node-cursor.ts';
import { NODE } from './constants.ts';
import type { SnapshotDocument } from './document.ts';
import { BaseNode } from './node.ts';
import { refuseChanges } from './read-only.ts';

export abstract class CharacterData extends BaseNode {
  get data(): string {
    return this.enter().value(this.rank);
  }

  override get nodeValue(): string {
    return this.data;
  }

  override get textContent(): string {
    return this.data;
  }

  get length(): number {
    return this.data.length;
  }

  override get ownerDocument(): SnapshotDocument {
    return this.group.outline.document;
  }

  substringData(offset: number, count: number): string {
    const { data } = this;
    checkArgument('The offset of substringData', offset, aWholeNumber(0, data.length));
    checkArgument('The count of substringData', count, aWholeNumber(0));
    return data.slice(offset, offset + count);
  }
}
refuseChanges(CharacterData.prototype, 'appendData insertData deleteData replaceData');

export class SnapshotText extends CharacterData {
  get nodeType(): 3 {
    return NODE.TEXT_NODE;
  }

  get nodeName(): string {
    return '#text';
  }

  /** Stored text never stands beside other text. */
  get wholeText(): string {
    return this.data;
  }
}
refuseChanges(SnapshotText.prototype, 'splitText');

export class SnapshotComment extends CharacterData {
  get nodeType(): 8 {
    return NODE.COMMENT_NODE;
  }

  get nodeName(): string {
    return '#comment';
  }
}
refuseChanges(SnapshotComment.prototype);

export class SnapshotProcessingInstruction extends CharacterData {
  get nodeType(): 7 {
    return NODE.PROCESSING_INSTRUCTION_NODE;
  }

  get nodeName(): string {
    return this.target;
  }

  get target(): string {
    return splitInstruction(super.data).target;
  }

  override get data(): string {
    return splitInstruction(super.data).data;
  }
}
refuseChanges(SnapshotProcessingInstruction.prototype);
