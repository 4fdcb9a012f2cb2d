/** The pages are made by queries. Text reaches them as variables, so the serializer escapes it. */
import { type Database, type Snippet, type XmlFragment, xml } from 'deweydb';

export const ARTICLES = 'articles';

const HITS_PER_PAGE = 4;

/** `content` is XQuery that is written here, never a reader's input. */
function page(db: Database, content: string, variables: Record<string, string | number | object>): Promise<string> {
  const text = `
    declare function local:html($node) {
      typeswitch ($node)
        case element(title) return <h1>{ $node/node() ! local:html(.) }</h1>
        case element(heading) return <h2>{ $node/node() ! local:html(.) }</h2>
        case element() return element { name($node) } { $node/node() ! local:html(.) }
        default return $node
    };
    <html lang="en">
      <head><title>Archive</title><style>{ "body { font: 18px/1.5 serif; max-width: 40em; margin: 2em auto }" }</style></head>
      <body>
        <form action="/"><a href="/">Archive</a>&#32;<input type="search" name="q" value="{ $words }" aria-label="Words"/></form>
        { ${content} }
      </body>
    </html>`;
  return db.serialize(text, { variables: { words: '', ...variables }, output: { method: 'html' } });
}

export function contentsPage(db: Database): Promise<string> {
  const content = `
    for $article in collection($collection)/article
    order by xs:date($article/@date) descending
    group by $topic := string($article/@topic)
    order by $topic
    return (
      <h2>{ $topic }</h2>,
      <ul>{ $article ! <li><a href="/{ base-uri() }">{ string(title) }</a>, { string(@date) }</li> }</ul>
    )`;
  return page(db, content, { collection: ARTICLES });
}

export function articlePage(db: Database, name: string): Promise<string> {
  return page(db, 'local:html(doc($name)/article)', { name });
}

/** A snippet is plain text with the places of its matches. The `xml` tag keeps it text. */
function marked({ text, matches }: Snippet): XmlFragment {
  const parts = matches.map(({ start, end }, index) => {
    const before = text.slice(matches[index - 1]?.end ?? 0, start);
    return xml`${before}<mark>${text.slice(start, end)}</mark>`;
  });
  return xml`<p>${parts}${text.slice(matches.at(-1)?.end ?? 0)}</p>`;
}

function searchLink(label: string, words: string, offset = 0): XmlFragment {
  return xml`<p><a href="/?q=${encodeURIComponent(words)}&amp;from=${offset}">${label}</a></p>`;
}

/** A hit is the smallest element that holds all the words: a paragraph, a section or a whole article. */
export async function searchPage(db: Database, words: string, offset: number): Promise<string> {
  const { hits, total, suggestions } = await db.search(words, { collection: ARTICLES, limit: HITS_PER_PAGE, offset });
  const parts = [xml`<p>Found: ${total}</p>`];
  for (const { document, snippet } of hits) {
    const [title] = await db.query<string>('string(/article/title)', { document });
    parts.push(xml`<h2><a href="/${document}">${title}</a></h2>${marked(snippet)}`);
  }
  if (offset + HITS_PER_PAGE < total) parts.push(searchLink('More', words, offset + HITS_PER_PAGE));
  for (const other of suggestions) parts.push(searchLink(`Try ${other.words} (${other.total})`, other.words));
  return page(db, '$results', { words, results: xml`<main>${parts}</main>` });
}
