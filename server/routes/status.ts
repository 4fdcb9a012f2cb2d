/** The server itself, and not its database. */
import { exposition } from '../metrics.ts';
import { describe } from '../openapi.ts';
import type { Route } from '../route.ts';
import { BOOLEAN, INTEGER, json, STRING, STRING_OR_NULL } from '../schemas.ts';

export const STATUS_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/health',
    summary: 'Tell whether the server is ready. It fails once the server is closing, or the database has stopped.',
    access: 'public',
    lane: 'none',
    response: json({
      role: { enum: ['standalone', 'primary', 'replica'] },
      sequence: INTEGER,
      writable: BOOLEAN,
      'set?': STRING,
      'member?': STRING,
      'stale?': BOOLEAN,
      'lag?': INTEGER,
      'primary?': STRING_OR_NULL,
    }),
    handle: ({ service }) => service.health(),
  },
  {
    method: 'DELETE',
    path: '/requests/:request',
    summary: 'Stop the request with that Request-Id header. Its own answer then tells whether it changed anything.',
    access: 'write',
    lane: 'none',
    response: json({ found: BOOLEAN }),
    handle: ({ service, request }) => {
      const controller = service.stoppable.get((request.params as { request: string }).request);
      controller?.abort();
      return { found: controller !== undefined };
    },
  },
  {
    method: 'GET',
    path: '/metrics',
    summary: 'Give figures for Prometheus.',
    access: 'read',
    lane: 'none',
    response: { 'text/plain': STRING },
    handle: async ({ service, reply }) => {
      const text = exposition(service, await service.db.stats());
      reply.type('text/plain; version=0.0.4; charset=utf-8');
      return text;
    },
  },
  {
    method: 'GET',
    path: '/openapi.json',
    summary: 'Give this description.',
    access: 'public',
    lane: 'none',
    response: json({ openapi: STRING }),
    handle: ({ service }) => describe(service.routes),
  },
];
