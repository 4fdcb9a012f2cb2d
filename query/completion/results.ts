/** What completion and relaxation give. All of it is plain data, and survives JSON. */

export interface Completions {
  /** Each item's `text` replaces `query.slice(start, end)`. */
  readonly start: number;
  readonly end: number;
  /** Names come commonest first, and values in order. */
  readonly items: Completion[];
}

export interface Completion {
  readonly kind: 'element' | 'attribute' | 'value';
  /** The name or value as it is stored, to show. */
  readonly label: string;
  /** The same as the query must write it at that place. */
  readonly text: string;
  /** How many nodes have that name or value there. The path's predicates do not count. */
  readonly count: number;
}

/** A query that is near to one with an empty result, and has a result. */
export interface Relaxation {
  readonly query: string;
  /** What differs, such as `titel → title` or `without [@year = 1990]`. */
  readonly changes: string[];
  /** The number of items in its result, counted up to 10,000. */
  readonly count: number;
}
