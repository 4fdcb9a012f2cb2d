/**
 * An archive of articles as a website: a table of contents, ranked search with marked words, and suggestions.
 *
 *   npm run example:archive [-- --port N --data FOLDER]
 *
 * It stores the files of articles/ at each start. To use it elsewhere, copy this folder, `npm install deweydb tsx`,
 * and `npx tsx main.ts` in a package of `"type": "module"`.
 */
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parseArgs } from 'node:util';
import { type Database, DeweyError, open } from 'deweydb';
import { ARTICLES, articlePage, contentsPage, searchPage } from './pages.ts';

type Answer = [status: number, body: string];

async function answer(db: Database, { url = '/' }: IncomingMessage): Promise<Answer> {
  const { pathname, searchParams } = new URL(url, 'http://localhost');
  const words = searchParams.get('q');
  if (pathname === '/') {
    return [200, await (words ? searchPage(db, words, Number(searchParams.get('from'))) : contentsPage(db))];
  }
  const name = decodeURIComponent(pathname.slice(1));
  const isArticle = name.startsWith(`${ARTICLES}/`) && (await db.has(name));
  return isArticle ? [200, await articlePage(db, name)] : [404, 'There is no such article.'];
}

function answerToFailure(error: unknown): Answer {
  const isRefused = error instanceof DeweyError && ['INVALID_ARGUMENT', 'LIMIT'].includes(error.code);
  if (isRefused || error instanceof URIError) return [400, error.message];
  console.error(error);
  return [500, 'That failed.'];
}

const { values } = parseArgs({
  options: { port: { type: 'string', default: '3401' }, data: { type: 'string', default: 'data-archive' } },
});
// From now on every commit keeps the word index.
const db = await open(values.data, { fullText: true });
const { stored, failed } = await db.putFolder(new URL('articles', import.meta.url), { collection: ARTICLES });
for (const { path, error } of failed) console.error(`${path}: ${error.message}`);

const server = createServer(async (request, response) => {
  const [status, body] = await answer(db, request).catch(answerToFailure);
  response.writeHead(status, { 'content-type': `text/${status === 200 ? 'html' : 'plain'}; charset=utf-8` }).end(body);
});
await once(server.listen(Number(values.port), '127.0.0.1'), 'listening');
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => db.close()));

console.log(`${stored.length} articles are at http://127.0.0.1:${(server.address() as AddressInfo).port}
Search for: salt water, "spring tide", light*, creme brulee, or a slip such as lighthuose.`);
