import { encodeResult } from '../../api/wire/results.ts';
import type { Call } from '../call.ts';
import type { Route } from '../route.ts';

function queryOf(call: Call): [string, object] {
  const { query, ...options } = call.json();
  return [query as string, { ...options, signal: call.signal, timeoutMs: call.limits.queryMs }];
}

const body = { 'application/json': { type: 'object' } };

export const QUERY_ROUTES: readonly Route[] = [
  {
    method: 'POST',
    path: '/query',
    summary: 'Run a query',
    access: 'read',
    body,
    handle: async (call) => ({ items: encodeResult(await call.db.query(...queryOf(call))) }),
  },
  {
    method: 'POST',
    path: '/update',
    summary: 'Run an update',
    access: 'write',
    body,
    handle: (call) => call.db.update(...queryOf(call)),
  },
  {
    method: 'POST',
    path: '/explain',
    summary: 'Give the plan of a query or an update',
    access: 'read',
    body,
    handle: (call) => call.db.explain(...queryOf(call)),
  },
];
