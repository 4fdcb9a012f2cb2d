/** One node, by its document and its `nodeId` or `ref`. */
import { requireXml } from '../../api/export.ts';
import type { NodeHandle } from '../../api/node-handle.ts';
import { NodeCopy, type NodeFacts } from '../../api/query/detached-node.ts';
import type { Transaction } from '../../api/transaction.ts';
import { encodeResult } from '../../api/wire/results.ts';
import { DeweyError, hasCode } from '../../base/errors.ts';
import { type Call, JSON_TYPE } from '../call.ts';
import { change, LOCK_TIMEOUT } from '../commits.ts';
import { checkConditions, entityTag } from '../conditions.ts';
import { callHandle, HANDLE_METHODS, type MethodCall, methodCallOf, methodCallSchema } from '../handle-calls.ts';
import { bounded } from '../queries.ts';
import type { Parameter, Route } from '../route.ts';
import { COMMITTED, IN_TRANSACTION, INTEGER, json, named, STRING } from '../schemas.ts';

const ID: Parameter = { type: 'string', required: true, description: 'It is the nodeId or the ref of a node.' };
const WRITING = { id: ID, transaction: IN_TRANSACTION, lockTimeoutMs: LOCK_TIMEOUT };

export const NODE_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/nodes/*',
    summary: "Read a node as JSON or, if Accept asks for that, as a stream of XML. The entity tag is its document's.",
    access: 'read',
    lane: (call) => (wantsXml(call) ? 'transfer' : 'work'),
    parameters: { id: ID },
    response: { 'application/json': named('Node'), 'application/xml': STRING },
    handle: (call) =>
      read(call).catch((error) => Promise.reject(hasCode(error, 'STALE_NODE') ? noSuchNode(call) : error)),
  },
  {
    method: 'POST',
    path: '/nodes/*',
    summary: 'Call a method of a handle on a node.',
    access: 'write',
    parameters: WRITING,
    body: json(methodCallSchema(HANDLE_METHODS)),
    response: json({ 'result?': named('Value'), 'sequence?': INTEGER }),
    handle: (call) => callNode(call, methodCallOf(call)),
  },
  {
    method: 'DELETE',
    path: '/nodes/*',
    summary: 'Remove a node and all below it.',
    access: 'write',
    parameters: WRITING,
    response: COMMITTED,
    handle: async (call) => ({ sequence: (await callNode(call, { call: 'remove', arguments: [] })).sequence }),
  },
];

function wantsXml(call: Call): boolean {
  return call.accepts('application/xml') && !call.accepts('application/json');
}

function noSuchNode({ name, parameters }: Call): DeweyError {
  return new DeweyError(
    'NOT_FOUND',
    `${JSON.stringify(name)} has no node ${JSON.stringify(parameters.id)}. Find it again.`,
  );
}

async function read(call: Call): Promise<string | undefined> {
  const { db, name, reply } = call;
  db.engine.health.checkReadable();
  reply.header('etag', entityTag(call, requireXml(db.engine.store.published, name)));
  const contextItem = new NodeCopy({ document: name, ref: call.parameters.id } as NodeFacts<string>, '');
  const options = bounded(call, { contextItem });
  if (wantsXml(call))
    return void (await call.stream('application/xml; charset=utf-8', db.pull<string>('.', options, 'serialized')));
  reply.type(JSON_TYPE);
  for await (const node of db.pull<string>('.', options, 'encoded')) return node;
  throw noSuchNode(call);
}

async function callNode(call: Call, method: MethodCall): Promise<{ result?: unknown; sequence?: number }> {
  const { session } = call;
  // Inserts lock only their gap, so that those in different places do not wait for each other.
  const forUpdate = method.call === 'setValue' || method.call === 'remove';
  const find = async (transaction: Transaction): Promise<NodeHandle> =>
    (await transaction.node(call.name, call.parameters.id as string, { forUpdate })) ??
    Promise.reject(noSuchNode(call));
  session?.checkRoom();
  return change(call, async (transaction, core) => {
    await checkConditions(call, core);
    const result = await callHandle(await find(transaction), method);
    if (session !== undefined) return session.encode(result);
    return encodeResult(result, (handle) => ({ $type: 'handle', ...(handle as NodeHandle).toJSON() }));
  });
}
