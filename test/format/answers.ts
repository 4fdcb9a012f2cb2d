/** What a database says through its public API, as plain data. It has nothing that a release may change, such as scores. */
import { createHash } from 'node:crypto';

/** A long text stands by its length and hash. */
function brief(text) {
  return text.length <= 1600
    ? text
    : `${text.length} characters, SHA-256 ${createHash('sha256').update(text).digest('hex')}`;
}

const placeOf = ({ document, nodeId }) => `${document} ${nodeId}`;

async function entries(keys, answer) {
  const result = {};
  for (const key of keys) result[key] = await answer(key);
  return result;
}

async function contentOf(db, { name, kind }) {
  if (kind === 'binary') return { base64: (await db.getBinary(name)).toString('base64') };
  const nodes = await db.query('/ | //node() | //@*', { document: name });
  return {
    xml: brief(await db.get(name)),
    nodeIds: brief(nodes.map(({ nodeId }) => nodeId).join(' ')),
    refs: brief(nodes.map(({ ref }) => ref).join(' ')),
  };
}

async function changesSince(db, since) {
  const commits = {};
  for await (const { sequence, changes } of db.changes({ since, follow: false })) {
    const described = changes.map(({ type, document, from, nodeId, kind, name, value }) =>
      [type, document, from, nodeId, kind, name, value].filter((part) => part !== undefined).join(' '),
    );
    commits[sequence] = brief(described.join('; '));
  }
  return commits;
}

export async function answersOf(db, { keys, queries, searches, since }, options = {}) {
  const documents = {};
  for (const document of await db.list()) documents[document.name] = await contentOf(db, document);
  const places = (nodes) => brief(nodes.map(placeOf).join(', '));
  return {
    sequence: db.sequence,
    indexes: { exclude: db.indexes.exclude, fullText: db.indexes.fullText },
    documents,
    keys: await entries(keys, async (key) => (await db.findCommit(key))?.sequence ?? null),
    queries: await entries(Object.values(queries).flat(), async (text) => places(await db.query(text, options))),
    searches: await entries(searches, async (words) => {
      const { hits } = await db.search(words, { limit: 1000 });
      return places(hits.sort((left, right) => (placeOf(left) < placeOf(right) ? -1 : 1)));
    }),
    changes: await changesSince(db, since),
  };
}
