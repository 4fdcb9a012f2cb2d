/** Documents and collections. A name that is empty or ends in a slash is a collection's. */
import { checkName, type PutOptions, storing } from '../../api/arguments.ts';
import { readBytes, requireEntry } from '../../api/export.ts';
import { documentInfo } from '../../api/snapshot.ts';
import { DeweyError, invalidArgument } from '../../base/errors.ts';
import { A_STRING, checkOptions } from '../../base/options.ts';
import { Slicer } from '../../base/slices.ts';
import type { ImportJob } from '../../txn/imports.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { type Call, JSON_TYPE, unknownCoding } from '../call.ts';
import { change, LOCK_TIMEOUT } from '../commits.ts';
import { checkConditions, checkIfMatch, entityTag, isConditional, isUnwanted } from '../conditions.ts';
import type { Route } from '../route.ts';
import { arrayOf, BYTES, COMMITTED, IN_TRANSACTION, INTEGER, json, objectOf, STRING } from '../schemas.ts';

const WRITING = { transaction: IN_TRANSACTION, lockTimeoutMs: LOCK_TIMEOUT };

export const DOCUMENT_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/documents/*',
    summary: 'Read a document or binary file, or list all that is in and below a collection.',
    access: 'read',
    lane: ({ request }) => (request.method === 'HEAD' ? 'work' : 'transfer'),
    parameters: {
      indent: { type: 'string', description: 'A number of spaces to indent by, or the white space itself.' },
      encoding: { type: 'string', description: 'The encoding to send a document in, in place of UTF-8.' },
      prefix: { type: 'string', description: 'Lists only the names that go on like this.' },
      after: { type: 'string', description: 'Lists only the names after this one.' },
      limit: {
        type: 'integer',
        description: 'The most names to list. If there are more, `next` is the `after` for them.',
      },
    },
    response: {
      'application/xml': STRING,
      'application/octet-stream': BYTES,
      ...json({ documents: arrayOf(objectOf({ name: STRING, kind: { enum: ['xml', 'binary'] } })), 'next?': STRING }),
    },
    handle: async (call) => {
      const lease = call.db.engine.snapshots.open();
      try {
        await (isCollection(call.name) ? call.stream(JSON_TYPE, listing(call, lease)) : download(call, lease));
      } finally {
        lease.close();
      }
    },
  },
  {
    method: 'PUT',
    path: '/documents/*',
    summary: 'Store or replace a document, which may be gzipped, or a binary file.',
    access: 'write',
    lane: 'transfer',
    parameters: {
      ...WRITING,
      binary: { type: 'boolean', description: 'Stores the body byte for byte.' },
      stripWhitespace: { type: 'boolean', description: 'Drops text that is only white space.' },
      encoding: { type: 'string', description: 'The encoding of the body, whatever it or its Content-Type declares.' },
    },
    body: { 'application/xml': STRING, 'application/octet-stream': BYTES },
    isUpload: true,
    response: COMMITTED,
    handle: upload,
  },
  {
    method: 'DELETE',
    path: '/documents/*',
    summary: 'Remove a document or binary file, or a collection with all that is in it.',
    access: 'write',
    parameters: WRITING,
    response: json({ 'sequence?': INTEGER, 'removed?': INTEGER }),
    handle: remove,
  },
  {
    method: 'POST',
    path: '/rename',
    summary: 'Give a document or binary file a name that is free.',
    access: 'write',
    parameters: WRITING,
    body: json({ from: STRING, to: STRING }),
    response: COMMITTED,
    handle: async (call) => {
      const body = call.json() as { from: string; to: string };
      checkOptions('rename', body, { from: A_STRING, to: A_STRING });
      return { sequence: (await change(call, (transaction) => transaction.rename(body.from, body.to))).sequence };
    },
  },
];

function isCollection(name: string): boolean {
  return name === '' || name.endsWith('/');
}

async function* listing({ name, parameters }: Call, lease: Lease): AsyncGenerator<string> {
  const { prefix = '', after = '', limit } = parameters as { prefix?: string; after?: string; limit?: number };
  const start = name + prefix;
  const from = Buffer.compare(Buffer.from(after), Buffer.from(start)) > 0 ? after : start;
  const slicer = new Slicer();
  let count = 0;
  let last = after;
  yield '{"documents":[';
  for (const entry of lease.trees.catalog.list(start, from)) {
    if (entry.name === after) continue;
    if (count === limit) return yield `],"next":${JSON.stringify(last)}}`;
    yield (count++ === 0 ? '' : ',') + JSON.stringify(documentInfo(entry));
    last = entry.name;
    if (slicer.due) await slicer.pause();
    lease.check();
  }
  yield ']}';
}

/** To be called as soon as the snapshot is open, while its state is the one that entity tags tell of. */
async function download(call: Call, lease: Lease): Promise<void> {
  const { name, reply } = call;
  const { indent: given, encoding } = call.parameters as { indent?: string; encoding?: string };
  const entry = requireEntry(lease.trees, name);
  const tag = entityTag(call, entry);
  checkIfMatch(call, tag);
  reply.header('etag', tag);
  if (isUnwanted(call, tag)) return void reply.code(304).send();
  if (entry.binary) reply.header('content-disposition', 'attachment');
  // In any other encoding the document says itself which it is in.
  const type = entry.binary ? 'application/octet-stream' : `application/xml${encoding ? '' : '; charset=utf-8'}`;
  const indent = given === '' || given === 'true' || (/^\d+$/.test(given ?? '') ? Number(given) : given);
  return call.stream(type, call.request.method === 'HEAD' ? [] : readBytes(lease, name, { indent, encoding }));
}

async function upload(call: Call): Promise<object> {
  const { name, signal, reply } = call;
  const { engine } = call.db;
  const job = jobOf(call);
  return storing(engine, name, job, async () => {
    // A client that goes before this point has changed nothing, and so may keep its transaction.
    const document = await engine.imports.start({ ...job, options: { ...job.options, signal } }).done;
    let isOurs = true;
    try {
      const { result: isNew, sequence } = await change(call, async (_, core) => {
        await checkConditions(call, core);
        if (call.session === undefined) reply.header('etag', entityTag(call, document));
        else isOurs = !core.adopt(document);
        return core.change(({ documents }) => {
          const isNew = documents.find(name, 'write') === undefined;
          documents.put(name, document);
          return isNew;
        });
      });
      if (isNew) reply.code(201);
      return { sequence };
    } finally {
      if (isOurs) engine.imports.discard(document);
    }
  });
}

function jobOf(call: Call): ImportJob {
  const { 'content-type': type = '', 'content-encoding': coding } = call.request.headers;
  const { binary = false, stripWhitespace, encoding } = call.parameters as PutOptions & { binary?: boolean };
  // The parser knows gzip by its first bytes.
  if (coding !== undefined && (binary || coding !== 'gzip')) throw unknownCoding();
  if (binary && (stripWhitespace ?? encoding) !== undefined) {
    throw invalidArgument('A binary file is stored byte for byte. Leave out stripWhitespace and encoding.');
  }
  const charset = /;\s*charset="?([^\s";]+)/i.exec(type)?.[1];
  const options = binary ? {} : { stripWhitespace, encoding: encoding ?? charset };
  return { source: call.chunks('documentBytes'), binary, options };
}

async function remove(call: Call): Promise<object> {
  const { name } = call;
  checkName(name);
  if (name === '')
    throw invalidArgument('That would remove everything. Name a document, or a collection such as orders/.');
  if (isCollection(name) && isConditional(call)) throw invalidArgument('A collection has no entity tag to depend on.');
  const { sequence, result: removed } = await change(call, async (transaction, core) => {
    if (!isCollection(name)) {
      await checkConditions(call, core);
      await transaction.remove(name);
      return 1;
    }
    return core.changeInSlices(function* ({ documents }) {
      const names = documents.list(name, true).map((document) => document.name);
      if (names.length === 0) throw new DeweyError('NOT_FOUND', `No name begins with ${JSON.stringify(name)}.`);
      for (const each of names) yield documents.remove(each);
      return names.length;
    });
  });
  return { sequence, removed };
}
