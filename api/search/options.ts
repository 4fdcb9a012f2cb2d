export interface SearchOptions {
  /** Only this document. */
  readonly document?: string;
  /** Only the documents in and below this folder. */
  readonly collection?: string;
  /** Only at and below the elements on a path of names, `*`, `/` and `//`, such as `//SCENE/SPEECH`. */
  readonly path?: string;
  /** `'slca'`, the default: the smallest elements with all the words. `'elca'`: also those that have them again outside these. */
  readonly semantics?: 'slca' | 'elca';
  /** The hits on a page: 10 by default, and at most 1,000. */
  readonly limit?: number;
  /** How many of the best hits to pass over. */
  readonly offset?: number;
  /** About how many characters a snippet has: 160 by default. */
  readonly snippetLength?: number;
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
}

export interface CompleteOptions {
  /** The place in the text, counted from 0 as in `slice`. By default its end. */
  readonly position?: number;
  /** The context item. Without it, a path from `/` is taken to be in any document. */
  readonly document?: string;
  readonly namespaces?: Readonly<Record<string, string>>;
  /** The most items to give: 50 by default, and at most 1,000. */
  readonly limit?: number;
}
