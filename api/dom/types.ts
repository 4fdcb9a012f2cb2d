/** The unions of the DOM's classes. Testing `nodeType` narrows them. */
import type { SnapshotAttr } from './attribute.ts';
import type { SnapshotComment, SnapshotProcessingInstruction, SnapshotText } from './character-data.ts';
import type { SnapshotDocument } from './document.ts';
import type { SnapshotDocumentType } from './document-type.ts';
import type { SnapshotElement } from './element.ts';

export type SnapshotParentNode = SnapshotDocument | SnapshotElement;

export type SnapshotChildNode =
  SnapshotElement | SnapshotText | SnapshotComment | SnapshotProcessingInstruction | SnapshotDocumentType;

export type SnapshotNode = SnapshotDocument | SnapshotChildNode | SnapshotAttr;
