import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readFile } from '../../api/put-file.ts';
import { HEADER } from '../../api/wire/headers.ts';
import { ioError } from '../../base/errors.ts';
import { DATA_FILE } from '../../txn/folder.ts';
import type { Call } from '../call.ts';
import { patiently } from '../heartbeats.ts';
import type { Route } from '../route.ts';
import { arrayOf, BOOLEAN, BYTES, INTEGER, json, STRING } from '../schemas.ts';

export const MAINTENANCE_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/stats',
    summary: 'Give counts and sizes.',
    access: 'read',
    parameters: { space: { type: 'boolean', description: 'Adds how the pages divide, for which they are read.' } },
    response: json({ sequence: INTEGER, documents: INTEGER, nodes: INTEGER }),
    handle: (call) => patiently(call, call.db.stats(call.parameters)),
  },
  {
    method: 'GET',
    path: '/backup',
    summary: `Give a packed copy of one snapshot. Saved as ${DATA_FILE} in an empty folder, it is a database.`,
    access: 'read',
    lane: 'maintenance',
    response: { 'application/octet-stream': BYTES },
    handle: backup,
  },
  {
    method: 'POST',
    path: '/check',
    summary: 'Verify every page, tree and index.',
    access: 'read',
    lane: 'maintenance',
    response: json({ ok: BOOLEAN, problems: arrayOf(STRING) }),
    handle: (call) => patiently(call, call.db.check()),
  },
  {
    method: 'POST',
    path: '/compact',
    summary: 'Shrink the files.',
    access: 'write',
    lane: 'maintenance',
    parameters: { keepChanges: { type: 'boolean', description: 'Keeps all of the log that the change feed reads.' } },
    response: json({ bytesBefore: INTEGER, bytesAfter: INTEGER }),
    handle: (call) => patiently(call, call.db.compact(call.parameters)),
  },
  {
    method: 'GET',
    path: '/indexes',
    summary: 'Tell which indexes are kept.',
    access: 'read',
    response: json({ exclude: arrayOf(STRING), fullText: BOOLEAN }),
    handle: ({ db }) => db.indexes,
  },
  {
    method: 'POST',
    path: '/indexes',
    summary: 'Change which indexes are kept, as one commit.',
    access: 'write',
    lane: 'maintenance',
    body: json({ 'exclude?': arrayOf(STRING), 'fullText?': BOOLEAN }),
    response: json({ sequence: INTEGER }),
    handle: (call) => patiently(call, call.db.setIndexes(call.json())),
  },
];

/** The copy goes to the client, so that no request can name a path on this machine. */
async function backup(call: Call): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'deweydb-backup-')).catch((cause: unknown) => {
    throw ioError('make a temporary folder for the backup', cause);
  });
  try {
    const { sequence } = await patiently(call, call.db.backup(folder));
    const path = join(folder, DATA_FILE);
    call.reply.headers({
      'content-length': (await stat(path)).size,
      'content-disposition': `attachment; filename="${DATA_FILE}"`,
      [HEADER.sequence]: sequence,
    });
    await call.stream('application/octet-stream', readFile(path));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
