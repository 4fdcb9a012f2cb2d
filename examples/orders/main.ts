/**
 * An order service: many requests change one document at once, and a warehouse follows the change feed.
 *
 *   npm run example:orders [-- --port N --data FOLDER]
 *
 * It prints commands to try. Kill it at any moment and start it again: every order that it has confirmed is there,
 * and gets shipped. To use it elsewhere, copy this folder, `npm install deweydb tsx`, and `npx tsx main.ts` in a
 * package of `"type": "module"`.
 */
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parseArgs } from 'node:util';
import { type Database, DeweyError, open } from 'deweydb';
import { type Basket, findOrder, placeOrder, Refusal, report, SHOP } from './shop.ts';
import { shipOrders } from './warehouse.ts';

type Answer = [status: number, body: string, type?: string];

/** `tea=2&cup=1`, or `undefined` unless every quantity is a whole number above 0. */
function basketOf(parameters: URLSearchParams): Basket | undefined {
  const entries = [...parameters];
  const isValid = entries.length > 0 && entries.every(([sku, count]) => /^\w+=[1-9]\d{0,5}$/.test(`${sku}=${count}`));
  return isValid ? Object.fromEntries(entries.map(([sku, count]) => [sku, Number(count)])) : undefined;
}

async function answer(db: Database, { method, url = '/' }: IncomingMessage): Promise<Answer> {
  const { pathname, searchParams } = new URL(url, 'http://localhost');
  if (method === 'GET' && pathname === '/report') return [200, await report(db), 'application/json'];
  const id = /^\/orders\/([\w-]{1,64})$/.exec(pathname)?.[1];
  if (method === 'GET' && id !== undefined) {
    const order = await findOrder(db, id);
    return order === undefined ? [404, `There is no order ${id}.`] : [200, order, 'application/xml'];
  }
  if (method !== 'PUT' || id === undefined) return [404, 'Try GET /report, or GET or PUT /orders/ID.'];
  const basket = basketOf(searchParams);
  if (basket === undefined) return [400, 'Say what to order, such as ?tea=2&cup=1.'];
  const outcome = await placeOrder(db, id, basket);
  return outcome === 'placed' ? [201, `Placed order ${id}.`] : [200, `Order ${id} was placed before.`];
}

function answerToFailure(error: unknown): Answer {
  if (error instanceof Refusal) return [409, error.message];
  console.error(error);
  return [500, 'That failed. It is safe to send it again.'];
}

const { values } = parseArgs({
  options: { port: { type: 'string', default: '3400' }, data: { type: 'string', default: 'data-orders' } },
});
const db = await open(values.data);
if (!(await db.has(SHOP))) await db.putFile(SHOP, new URL('shop.xml', import.meta.url));

shipOrders(db).catch((error) => {
  // An order that the closing of the database has cut off is shipped at the next start.
  if (!(error instanceof DeweyError && error.code === 'CLOSED')) throw error;
});

const server = createServer(async (request, response) => {
  const [status, body, type = 'text/plain'] = await answer(db, request).catch(answerToFailure);
  response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(`${body}\n`);
});
await once(server.listen(Number(values.port), '127.0.0.1'), 'listening');
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => db.close()));

const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
console.log(`The shop is open at ${url}. The third command sends 40 customers at once after 25 teapots.

  curl -s -X PUT '${url}/orders/first?tea=2&cup=1'
  curl -s ${url}/orders/first
  seq 40 | xargs -P 40 -I N curl -s -X PUT '${url}/orders/rush-N?tea=1&pot=1'
  curl -s ${url}/report
`);
