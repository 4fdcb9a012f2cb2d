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
  /** Each begins an empty container. */
  list: 5,
  map: 6,
  queryArray: 7,
  queryMap: 8,
  /** Moves as many values from the stack as its field says into the container below them: for a map, keys and values. */
  fill: 9,
  /** Makes an item of a full `queryArray` or `queryMap`. */
  seal: 10,
  boxed: 11,
  function: 12,
  copy: 13,
  stored: 14,
  /** A node of a tree that has been sent: as a result, and as an item. */
  constructed: 15,
  memory: 16,

  startTree: 17,
  endTree: 18,
  namespace: 19,
  startDocument: 20,
  startElement: 21,
  attribute: 22,
  endElement: 23,
  text: 24,
  comment: 25,
  instruction: 26,
} as const;

/** A stream remembers this many trees for later nodes of theirs, so that its memory stays bounded. */
export const STREAM_TREES_MAX = 16;
