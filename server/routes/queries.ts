import type { Evaluation } from '../../api/query/evaluation.ts';
import { LockingCall } from '../../api/query/locking-call.ts';
import {
  EXPLAIN_RULES,
  QUERY_RULES,
  type QueryOptions,
  SERIALIZE_RULES,
  type SerializeOptions,
  TRANSACTION_QUERY_RULES,
  UPDATE_RULES,
} from '../../api/query/options.ts';
import { encodedItems } from '../../api/wire/results.ts';
import { invalidArgument } from '../../base/errors.ts';
import { A_BOOLEAN, aWholeNumber, type Rules } from '../../base/options.ts';
import { type Call, JSON_TYPE, LINES_TYPE, TEXT_TYPE } from '../call.ts';
import { commit, refuseKey } from '../commits.ts';
import { problemOf } from '../problems.ts';
import { onMainThread, QUERY_PARAMETERS, queryOf } from '../queries.ts';
import type { Parameter, Route } from '../route.ts';
import {
  arrayOf,
  BOOLEAN,
  IN_TRANSACTION,
  INTEGER,
  json,
  named,
  queryBody,
  STRING,
  TRANSACTION_MEMBERS,
} from '../schemas.ts';
import type { Session } from '../session.ts';

const FEW_LENGTH = 16 * 1024;

const WHOLE_RULES: Rules<QueryOptions & { limit?: number }> = { ...QUERY_RULES, limit: aWholeNumber(0) };
const PRINT_RULES: Rules<SerializeOptions & { json?: boolean }> = { ...SERIALIZE_RULES, json: A_BOOLEAN };

const PARAMETERS = { ...QUERY_PARAMETERS, transaction: IN_TRANSACTION };
const OUTPUT: Parameter = { type: 'string', repeats: true, description: 'NAME=VALUE sets a serialization parameter.' };

export const QUERY_ROUTES: readonly Route[] = [
  {
    method: 'POST',
    path: '/query',
    summary: 'Run a query. Accept chooses JSON, which comes whole, or JSON lines or text, which are streamed.',
    access: 'read',
    lane: (call) => (streamedType(call) === undefined ? 'work' : 'transfer'),
    parameters: {
      ...PARAMETERS,
      output: OUTPUT,
      limit: { type: 'integer', description: 'The most items to give, in JSON.' },
    },
    body: queryBody({ 'limit?': INTEGER, 'forUpdate?': BOOLEAN, 'output?': { type: 'object' } }),
    response: {
      ...json({ items: arrayOf(named('Value')), 'sequence?': INTEGER, 'more?': BOOLEAN }),
      [LINES_TYPE]: STRING,
      'text/plain': STRING,
    },
    handle: query,
  },
  {
    method: 'POST',
    path: '/serialize',
    summary: 'Run a query, and give its result as its serialization parameters ask.',
    access: 'read',
    parameters: { ...PARAMETERS, output: OUTPUT },
    body: queryBody({ 'output?': { type: 'object' } }),
    response: { 'text/plain': STRING },
    handle: serialize,
  },
  {
    method: 'POST',
    path: '/update',
    summary: 'Run XQuery Update.',
    access: 'write',
    parameters: PARAMETERS,
    body: queryBody({ ...TRANSACTION_MEMBERS, 'retries?': INTEGER }),
    response: json({ 'sequence?': INTEGER, changed: BOOLEAN }),
    handle: update,
  },
  {
    method: 'POST',
    path: '/explain',
    summary: 'Give the plan of a query or an update.',
    access: 'read',
    parameters: { ...PARAMETERS, analyze: { type: 'boolean', description: 'Runs it too, and changes nothing.' } },
    body: queryBody({ 'analyze?': BOOLEAN }),
    response: json({ root: { type: 'object' }, declarations: arrayOf({ type: 'object' }), isUpdating: BOOLEAN }),
    handle: (call) => {
      const given = queryOf(call, 'explain', EXPLAIN_RULES);
      const { session } = call;
      if (session === undefined) return call.db.explain(given.text, given.options);
      return onMainThread(call, given, (options) => session.transaction.explain(given.text, options));
    },
  },
  {
    method: 'POST',
    path: '/print',
    summary: 'Run a query for the command line.',
    access: 'read',
    lane: 'transfer',
    body: queryBody({}),
    hidden: true,
    handle: (call) => {
      const { text, options } = queryOf(call, 'query', PRINT_RULES);
      return streamLines(call, call.db.pull(text, options, options.json ? 'printedAsJson' : 'printed'));
    },
  },
];

function streamedType(call: Call): string | undefined {
  if (call.accepts('application/json')) return undefined;
  return call.accepts(LINES_TYPE) ? LINES_TYPE : call.accepts('text/plain') ? TEXT_TYPE : undefined;
}

function query(call: Call): Promise<unknown> | string {
  const { db, session } = call;
  const type = streamedType(call);
  if (type === undefined) return session === undefined ? queryWhole(call) : queryIn(session, call);
  if (session !== undefined) throw invalidArgument('In a transaction a result comes whole. Accept application/json.');
  const { text, options } = queryOf(call, 'iterate', type === TEXT_TYPE ? SERIALIZE_RULES : QUERY_RULES);
  if (type === TEXT_TYPE) return call.stream(type, db.pull<string>(text, options, 'lines'));
  return streamLines(call, db.pull(text, options, 'encoded'));
}

function queryWhole(call: Call): Promise<void> | string {
  const { text, options } = queryOf(call, 'query', WHOLE_RULES);
  const { db } = call;
  const start = `{"sequence":${db.sequence},"items":[`;
  const items = db.dispatcher.briefly(text, options, (evaluation) => fewItems(evaluation, options.limit));
  if (items === undefined) return sendMany(call, start, db.pull(text, options, 'encoded'), options.limit);
  call.reply.type(JSON_TYPE);
  return `${start}${items}]}`;
}

/** `undefined` if they are many, or more than `limit`. */
function fewItems(evaluation: Evaluation, limit: number | undefined): string | undefined {
  const items = encodedItems(evaluation.resultStream());
  let text = '';
  for (let count = 0, item = items.next(); item !== undefined; count++, item = items.next()) {
    if (count === limit || text.length > FEW_LENGTH) return undefined;
    text += count === 0 ? item : `,${item}`;
  }
  return text;
}

/** `start` is the answer up to the bracket that opens its items. */
export async function sendMany(
  call: Call,
  start: string,
  items: AsyncIterable<string>,
  limit: number | undefined,
): Promise<void> {
  let body = start;
  let end = ']}';
  let count = 0;
  let bytes = 0;
  for await (const item of items) {
    if (count === limit) {
      end = '],"more":true}';
      break;
    }
    const itemBytes = Buffer.byteLength(item) + 1;
    bytes += itemBytes;
    call.holdResult(itemBytes, bytes);
    body += count++ === 0 ? item : `,${item}`;
  }
  return call.send(JSON_TYPE, body + end);
}

async function queryIn(session: Session, call: Call): Promise<object> {
  const given = queryOf(call, 'query', TRANSACTION_QUERY_RULES);
  const items = await onMainThread(call, given, (options) => session.transaction.query<unknown>(given.text, options));
  return { items: session.encode(items) };
}

/** The last line says how it ended, so that a result is never taken for whole when it is not. */
function streamLines(call: Call, values: AsyncIterable<string>): Promise<void> {
  const end = `{"$type":"end","sequence":${call.db.sequence}}\n`;
  async function* lines(): AsyncGenerator<string> {
    for await (const value of values) yield `${value}\n`;
    yield end;
  }
  return call.stream(LINES_TYPE, lines(), (error) => `${JSON.stringify({ $type: 'error', ...problemOf(error) })}\n`);
}

/** Whatever it holds, it is sent as plain text. */
async function serialize(call: Call): Promise<unknown> {
  const given = queryOf(call, 'serialize', SERIALIZE_RULES);
  const { session } = call;
  if (session !== undefined)
    return onMainThread(call, given, (options) => session.transaction.serialize(given.text, options));
  let body = '';
  let bytes = 0;
  for await (const piece of call.db.pull<string>(given.text, given.options, 'serialized')) {
    const pieceBytes = Buffer.byteLength(piece);
    bytes += pieceBytes;
    call.holdResult(pieceBytes, bytes);
    body += piece;
  }
  return call.send(TEXT_TYPE, body);
}

async function update(call: Call): Promise<object> {
  const { session } = call;
  if (session !== undefined) {
    refuseKey(call);
    const given = queryOf(call, 'update', QUERY_RULES);
    const { transaction } = session;
    await session.changing(call.gone, () =>
      onMainThread(call, given, (options) => transaction.update(given.text, options)),
    );
    return { changed: transaction.hasChanges };
  }
  const given = queryOf(call, 'update', UPDATE_RULES);
  // Only a commit that changed something leaves its key behind.
  const { sequence, result: changed = true } = await onMainThread(call, given, (options) => {
    const update = new LockingCall(call.db.engine, given.text, options);
    return commit(call, options, (transaction, core) => update.update(core).then(() => transaction.hasChanges));
  });
  return { sequence, changed };
}
