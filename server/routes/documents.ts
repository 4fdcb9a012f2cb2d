import type { Route } from '../route.ts';

export const DOCUMENT_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/documents/*',
    summary: 'Read a document, or list a collection',
    access: 'read',
    lane: 'transfer',
    handle: async (call) => {
      const { db, name } = call;
      if (name === '' || name.endsWith('/')) return { documents: await db.list(name) };
      return call.stream('application/xml', db.stream(name));
    },
  },
  {
    method: 'PUT',
    path: '/documents/*',
    summary: 'Store a document',
    access: 'write',
    lane: 'transfer',
    parameters: { binary: { type: 'boolean', description: 'Stores it byte for byte.' } },
    handle: (call) =>
      call.db[call.parameters.binary ? 'putBinary' : 'put'](call.name, call.chunks('documentBytes'), {
        signal: call.signal,
      }),
  },
  {
    method: 'DELETE',
    path: '/documents/*',
    summary: 'Remove a document',
    access: 'write',
    handle: ({ db, name, signal }) => db.remove(name, { signal }),
  },
];
