/** What `explain` gives, as plain data. */

/** The work of an operator over all its calls. That of the operators below it is included. */
export interface PlanActuals {
  readonly calls: number;
  /** Items, or for a clause the tuples that it passed on. */
  readonly rows: number;
  /** Visits to pages, whether they were cached or not. */
  readonly pages: number;
  /** Jumps over entries that were never read. */
  readonly skips: number;
  readonly timeMs: number;
}

export interface PlanPath {
  /** Such as `/site/people/person/@id`. */
  readonly path: string;
  readonly count: number;
}

export interface PlanNode {
  /** Such as `path scan`, `for` or `hash join`. It is for people, and may change from one release to the next. */
  readonly operator: string;
  /** What it works on, as XQuery. It may be empty. */
  readonly detail: string;
  readonly line: number;
  readonly column: number;
  /** For one call. */
  readonly estimatedRows?: number;
  /** The index that it reads, and with which key. */
  readonly index?: string;
  /** The stored paths that it matches, the commonest first. */
  readonly paths?: readonly PlanPath[];
  /** How many more paths match than are listed. */
  readonly morePaths?: number;
  readonly notes?: readonly string[];
  /** With `analyze`. */
  readonly actual?: PlanActuals;
  readonly children: readonly PlanNode[];
}

export interface PlanData {
  readonly root: PlanNode;
  /** The functions and global variables that the query uses. */
  readonly declarations: readonly PlanNode[];
  readonly isUpdating: boolean;
}
