import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { connect as connectSocket, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, vi } from 'vitest';
import { connect } from '../../client/index.ts';
import { serve } from '../../server/index.ts';
import { openForTest } from '../support/database.ts';

export const RUNAWAY = 'count(for $i in 1 to 1000000000, $j in 1 to 1000000000 where $i * $j = -1 return $i)';

/** A server on loopback that is closed when the test ends, and that must not meet a fault of its own. */
export async function serveForTest(options = {}, db = undefined) {
  db ??= await openForTest();
  const faults = [];
  const server = await serve(db, {
    port: 0,
    onError: (error) => faults.push(error),
    ...options,
    limits: { drainMs: 0, ...options.limits },
  });
  onTestFinished(async () => {
    await server.close();
    expect(faults).toEqual([]);
  });
  const ask = (method, path, body = undefined, headers = {}) => send(server.url, method, path, body, headers);
  return { db, server, url: server.url, ask };
}

export async function connectForTest(url, options = undefined) {
  const client = await connect(url, options);
  onTestFinished(() => client.close());
  return client;
}

/** Unlike fetch, it sends any header and any path as it is given. The caller ends the request. */
export function begin(url, method, path, headers = {}) {
  const { hostname, port } = new URL(url);
  const request = httpRequest({ hostname, port, method, path, headers, agent: false });
  request.on('error', () => {});
  onTestFinished(() => void request.destroy());
  return request;
}

export async function answerTo(request) {
  const [response] = await once(request, 'response');
  const body = await text(response);
  const isJson = /^application\/(problem\+)?json/.test(response.headers['content-type']) && body !== '';
  return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(body) : body };
}

export function send(url, method, path, body = undefined, headers = {}) {
  const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
  return answerTo(begin(url, method, path, headers).end(isRaw ? body : JSON.stringify(body)));
}

export function problem(status, code, detail = /./) {
  return { status, body: { status, code, detail: expect.stringMatching(detail) } };
}

export function eventually(read) {
  return expect.poll(read, { interval: 5, timeout: 20_000 });
}

export function until(holds) {
  return vi.waitUntil(holds, { interval: 5, timeout: 20_000 });
}

/** Stands between a client and a test's server, and breaks connections when it is told to. */
export async function proxyFor(url) {
  const sockets = new Set();
  const proxy = {
    target: url,
    url: '',
    /** The answer to the next request that matches is lost, with its connection. */
    loseAnswerTo: undefined,
    connections: 0,
    cutAll: () => {
      for (const socket of sockets) socket.destroy();
    },
  };
  const listener = createServer((near) => {
    proxy.connections++;
    sockets.add(near.on('error', () => {}));
    if (proxy.target === undefined) return void near.destroy();
    const far = connectSocket(Number(new URL(proxy.target).port), '127.0.0.1').on('error', () => {});
    let loses = false;
    near.on('data', (bytes) => {
      if (proxy.loseAnswerTo?.test(bytes.toString())) [loses, proxy.loseAnswerTo] = [true, undefined];
      far.write(bytes);
    });
    far.on('data', (bytes) => (loses ? near.destroy() : near.write(bytes)));
    near.on('close', () => far.destroy());
    far.on('close', () => near.end());
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    proxy.cutAll();
    listener.close();
  });
  proxy.url = `http://127.0.0.1:${listener.address().port}`;
  return proxy;
}
