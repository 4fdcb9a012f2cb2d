/** The nodes that an edit leaves in place, and whose entry in the value index it may change. */
import { toByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { keyOf } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import { encodeDivision } from '../dewey/division.ts';
import { childrenStart, documentOf, isVirtual, type Label, stepUp } from '../dewey/label.ts';
import { CLASS, CODE_BYTES_MAX, writeCode } from '../indexes/value-key.ts';
import { NodeListReader } from '../records/node-list.ts';
import { hasPath, KIND, RecordReader } from '../records/record.ts';
import type { Edit } from './commit-record.ts';
import type { NodeCursor } from './node-cursor.ts';
import type { StoredCursor } from './stored-cursor.ts';
import type { Trees } from './trees.ts';

const record = new RecordReader();
const code: Buffer = Buffer.alloc(CODE_BYTES_MAX);

/** The elements and attributes that it changes, and the elements whose children it changes. It pauses now and then. */
export function* holdersOf({ removed, updated, inserted }: Edit): Generator<Label | undefined, void, void> {
  for (const list of [removed, updated, inserted]) {
    if (list.length === 0) continue;
    let top: Label | undefined;
    for (const node = new NodeListReader(list); node.next(); ) {
      const label = keyOf(node);
      if (list === updated && hasPath(record.read(node.bytes, node.valueStart, node.valueLength).kind)) yield label;
      else if (list === inserted && top !== undefined && label.startsWith(top)) yield undefined;
      else {
        top = label;
        const above = stepUp(label);
        yield above === undefined || isVirtual(above) || above === documentOf(label) ? undefined : above;
      }
    }
  }
}

/** The key that a stored element or attribute has in the value index, unless its path is left out. */
export function valueKeyOf(trees: Trees, cursor: StoredCursor, label: Label): Key | undefined {
  if (!cursor.find(label)) throw corrupt('a commit changes a node that is not there');
  const path = cursor.path();
  if (!trees.indexes.covers(path, trees.summary)) return undefined;
  return (
    encodeDivision(path.id) +
    (path.kind === KIND.attribute ? codeAt(cursor) : elementCode(cursor, label, codeAt)) +
    label
  );
}

/** `textCode` gives that of the text under the cursor. */
export function elementCode<Cursor extends NodeCursor>(
  cursor: Cursor,
  label: Label,
  textCode: (cursor: Cursor) => Key,
): Key {
  if (!cursor.seek(childrenStart(label)) || !cursor.isWithin(label)) {
    return toByteString(code, 0, writeCode(code, 0, 0, code, 0));
  }
  if (cursor.kind !== KIND.text) return CLASS.composite;
  const text = textCode(cursor);
  return cursor.next() && cursor.isWithin(label) ? CLASS.composite : text;
}

function codeAt(cursor: StoredCursor): Key {
  const { bytes, payloadStart, payloadLength } = cursor.plainRecord();
  return toByteString(code, 0, writeCode(bytes, payloadStart, payloadLength, code, 0));
}
