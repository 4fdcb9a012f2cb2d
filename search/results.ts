/** What a search gives. All of it is plain data, and survives JSON. */

export interface SearchResult {
  /** One page, best first. Equal scores come in the order in which the nodes were stored. */
  readonly hits: SearchHit[];
  /** The number of hits on all pages. */
  readonly total: number;
  /** Other searches that have hits, likeliest first. There are none if this one found something meaningful. */
  readonly suggestions: SearchSuggestion[];
}

/** An element that holds all the words. */
export interface SearchHit {
  readonly document: string;
  readonly nodeId: string;
  readonly ref: string;
  /** Names as the document writes them, with a position where a name repeats: `/PLAY/ACT[3]/SCENE[1]`. */
  readonly path: string;
  /** Greater is better. Scores of different searches cannot be compared. */
  readonly score: number;
  readonly snippet: Snippet;
}

export interface Snippet {
  /** Plain text, with runs of white space as one space and `…` where some is left out. */
  readonly text: string;
  /** In order, and apart. `text.slice(start, end)` is a match. */
  readonly matches: { readonly start: number; readonly end: number }[];
}

export interface SearchSuggestion {
  /** To give to `search`, with the same options. */
  readonly words: string;
  /** Its number of hits, which is never 0. */
  readonly total: number;
}
