/**
 * Values on their way between threads. A piece is a flat list of records, each a tag and its fields, and is small
 * enough to be read within a slice. Values are written in postfix order, so even one value may take many pieces.
 */
export type Piece = unknown[];

export const TAG = {
  /** Takes the value from the stack: it is whole. */
  yield: 0,
  /** Part of a long string, and its last part. The next string field that is `null` stands for the whole. */
  part: 1,
  lastPart: 2,

  primitive: 3,
  string: 4,
  /** These take as many values from the stack as their field says. Maps take keys and values in turn. */
  list: 5,
  map: 6,
  queryArray: 7,
  queryMap: 8,
  boxed: 9,
  function: 10,
  copy: 11,
  stored: 12,
  /** A node of a tree that has been sent: as a result, and as an item. */
  constructed: 13,
  memory: 14,

  startTree: 15,
  endTree: 16,
  namespace: 17,
  startDocument: 18,
  startElement: 19,
  attribute: 20,
  endElement: 21,
  text: 22,
  comment: 23,
  instruction: 24,
} as const;

/** A stream remembers this many trees for later nodes of theirs, so that its memory stays bounded. */
export const STREAM_TREES_MAX = 16;
