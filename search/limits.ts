/** The limits of a search. docs/limits.md states each of them. */
export const searchLimits = {
  textLength: 10_000,
  terms: 30,
  words: 256,
  prefixWords: 20_000,
  hitsOnPage: 1000,
  offset: 100_000,
  snippetLength: 10_000,
  suggestions: 20,
  completions: 1000,
} as const;
