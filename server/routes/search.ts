/** Search, completion and relaxation. */
import type { QueryOptions } from '../../api/query/options.ts';
import { COMPLETE_RULES, RELAX_RULES, type SearchOptions } from '../../api/search/options.ts';
import { queryOf } from '../queries.ts';
import type { Route } from '../route.ts';
import { arrayOf, INTEGER, json, objectOf, queryBody, STRING } from '../schemas.ts';

const HIT = objectOf({
  document: STRING,
  nodeId: STRING,
  ref: STRING,
  path: STRING,
  score: { type: 'number' },
  snippet: objectOf({ text: STRING, matches: arrayOf(objectOf({ start: INTEGER, end: INTEGER })) }),
});

export const SEARCH_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/search',
    summary: 'Find the elements that hold all of some words.',
    access: 'read',
    parameters: {
      words: { type: 'string', required: true, description: 'It holds words, prefixes* and "phrases".' },
      document: { type: 'string', description: 'Only this document.' },
      collection: { type: 'string', description: 'Only the documents in and below this collection.' },
      path: { type: 'string', description: 'Only within the elements on this path, such as //SCENE/SPEECH.' },
      semantics: { type: 'string', description: 'slca or elca.' },
      limit: { type: 'integer', description: 'The hits on a page.' },
      offset: { type: 'integer', description: 'How many of the best hits to pass over.' },
      snippetLength: { type: 'integer', description: 'About how many characters a snippet has.' },
      suggestions: { type: 'integer', description: 'The most suggestions to give.' },
      timeoutMs: { type: 'integer', description: "Lowers the server's limit on time." },
    },
    response: json({
      hits: arrayOf(HIT),
      total: INTEGER,
      suggestions: arrayOf(objectOf({ words: STRING, total: INTEGER })),
    }),
    handle: ({ db, parameters, limits, signal }) => {
      const { words, timeoutMs = Infinity, ...options } = parameters as SearchOptions & { words?: string };
      return db.search(words as string, { ...options, signal, timeoutMs: Math.min(timeoutMs, limits.queryMs) });
    },
  },
  {
    method: 'POST',
    path: '/complete',
    summary: 'Give the stored names or values that fit at a place in a query.',
    access: 'read',
    body: json({
      query: STRING,
      'position?': INTEGER,
      'document?': STRING,
      'namespaces?': { type: 'object' },
      'limit?': INTEGER,
    }),
    response: json({
      start: INTEGER,
      end: INTEGER,
      items: arrayOf(objectOf({ kind: STRING, label: STRING, text: STRING, count: INTEGER })),
    }),
    handle: (call) => {
      const { text, options } = queryOf(call, 'complete', COMPLETE_RULES);
      const { memoryBytes: _, ...rest } = options as QueryOptions;
      return call.db.complete(text, rest);
    },
  },
  {
    method: 'POST',
    path: '/relax',
    summary: 'For a query that finds nothing, give the nearest queries that find something.',
    access: 'read',
    body: queryBody({ 'limit?': INTEGER }),
    response: json({ relaxations: arrayOf(objectOf({ query: STRING, changes: arrayOf(STRING), count: INTEGER })) }),
    handle: async (call) => {
      const { text, options } = queryOf(call, 'relax', RELAX_RULES);
      return { relaxations: await call.db.relax(text, options) };
    },
  },
];
