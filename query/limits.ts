/** The fixed limits of queries. docs/limits.md states each of them. */
export const queryLimits = {
  /** Characters in one module. */
  textLength: 4 * 1024 * 1024,
  /** Expressions within expressions, and types within types. */
  nesting: 500,
  /** Tokens and directly constructed nodes in one module. */
  tokens: 500_000,
  /** What a short text can multiply: imported names, namespaces in scope of constructors, and parameters of `concat#n`. */
  implied: 2_000_000,
  modules: 1_000,
  /** Calls that have not returned, tail calls included. The JavaScript stack may end others sooner. */
  callDepth: 1_000_000,
  /** Items that are held at once in one sequence, array or map. */
  sequenceLength: 16_000_000,
  /** Rows and keys of a join's table, tuples that a reordered join holds, and items of an invariant. No error follows. */
  joinRows: 4_000_000,
  /** Index entries that are sorted in memory for one range of values. A larger range is checked node by node. */
  gatheredLabels: 4_000_000,
  /** Values that one comparison looks up in the index. With more it navigates. */
  probedValues: 100_000,
  /** Nodes that one search of a transaction locks one by one. With more it locks the subtree that it searches. */
  probedNodes: 1_000,
  /** Integers that are taken one by one from a range. */
  rangeLength: 1_000_000_000,
  /** The digits of an integer or decimal. */
  digits: 100_000,
  /** UTF-16 units in one string. */
  stringLength: 256 * 1024 * 1024,
  /** Combining marks in a row, in a long string that is normalised or collated. */
  combiningMarks: 1_000,
  /** Characters in the path of a URI that is resolved. */
  uriPathLength: 1_000_000,
  /** Characters in a regular expression. */
  patternLength: 1_000_000,
  /** Places that one match of a regular expression remembers, to try another way from there. */
  backtrackPoints: 16_000_000,
  /** The search for one match of a regular expression, in a query without a timeout. */
  matchMs: 10_000,
  /** Characters in the picture of a number or date, and the width that one asks for. */
  pictureLength: 10_000,
  /** Characters in a serialization parameter that lists element names. */
  nameListLength: 1_000_000,
} as const;
