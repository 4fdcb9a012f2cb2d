/** Transactions across requests. Documents, nodes and queries join one by the parameter `transaction`. */
import { TRANSACTION_RULES } from '../../api/arguments.ts';
import { A_BOOLEAN, A_STRING, checkArgument, checkOptions, oneOf, type Rules } from '../../base/options.ts';
import { onAbort } from '../../base/signals.ts';
import type { TransactionOptions } from '../../txn/settings.ts';
import { type Call, LINES_TYPE } from '../call.ts';
import { idempotencyKeyOf, refuseKey, transactionOptions } from '../commits.ts';
import { callHandle, HANDLE_METHODS, type MethodCall, methodCallOf, methodCallSchema } from '../handle-calls.ts';
import { heartbeats } from '../heartbeats.ts';
import { decodeInput } from '../inputs.ts';
import type { Route } from '../route.ts';
import { BOOLEAN, INTEGER, json, named, STRING, TRANSACTION_MEMBERS } from '../schemas.ts';
import type { Session } from '../session.ts';

interface BeginOptions extends Pick<TransactionOptions, 'isolation' | 'lockTimeoutMs' | 'lockDepth'> {
  /** The answer stays open until the transaction ends, and the transaction ends if that is cut. */
  readonly attached?: boolean;
  /** The id of the deadlock's victim whose work this does again. */
  readonly retryOf?: string;
}

const { isolation, lockTimeoutMs, lockDepth } = TRANSACTION_RULES;
const BEGIN_RULES: Rules<BeginOptions> = {
  isolation,
  lockTimeoutMs,
  lockDepth,
  attached: A_BOOLEAN,
  retryOf: A_STRING,
};

const SAVEPOINT_CALLS = ['savepoint', 'releaseSavepoint', 'rollbackSavepoint'];
const TRANSACTION_CALLS = ['document', 'node', 'has', 'remove', 'rename', ...SAVEPOINT_CALLS];

export const TRANSACTION_ROUTES: readonly Route[] = [
  {
    method: 'POST',
    path: '/transactions',
    summary: 'Begin a transaction.',
    access: 'write',
    lane: 'none',
    body: json({ ...TRANSACTION_MEMBERS, 'attached?': BOOLEAN, 'retryOf?': STRING }),
    response: { ...json({ id: STRING, idleMs: INTEGER }), [LINES_TYPE]: STRING },
    handle: begin,
  },
  {
    method: 'POST',
    path: '/transactions/:transaction/calls',
    summary: 'Call a method of the transaction, or of one of its handles.',
    access: 'write',
    body: json({ ...methodCallSchema([...new Set([...TRANSACTION_CALLS, ...HANDLE_METHODS])]), 'handle?': INTEGER }),
    response: json({ result: named('Value') }),
    handle: async (call) => {
      const session = call.session as Session;
      refuseKey(call);
      const method = methodCallOf(call);
      return { result: session.encode(await session.changing(call.gone, () => callIn(session, method))) };
    },
  },
  {
    method: 'POST',
    path: '/transactions/:transaction/commit',
    summary: 'Commit. Asking again soon after gives the same answer.',
    access: 'write',
    response: json({ sequence: INTEGER }),
    handle: async (call) => ({ sequence: await (call.session as Session).commit(idempotencyKeyOf(call)) }),
  },
  {
    method: 'DELETE',
    path: '/transactions/:transaction',
    summary: 'Roll back.',
    access: 'write',
    response: json({}),
    handle: (call) => {
      const session = call.session as Session;
      session.rollBack();
      if (session.core.state !== 'rolled-back') throw session.core.finishedError();
    },
  },
];

async function begin(call: Call): Promise<object | undefined> {
  const { service, signal, reply } = call;
  const given = decodeInput(call.json(), undefined) as BeginOptions;
  checkOptions('begin', given, BEGIN_RULES);
  const session = service.sessions.begin(transactionOptions(call, given), given.retryOf);
  const answer = { id: session.id, idleMs: call.limits.transactionIdleMs };
  reply.code(201).header('location', `/transactions/${session.id}`);
  if (!given.attached) return answer;
  async function* lines(): AsyncGenerator<string> {
    yield `${JSON.stringify(answer)}\n`;
    yield* heartbeats(session.ended, '\n');
  }
  const unsubscribe = onAbort(signal, () => session.abandon());
  await call.stream(LINES_TYPE, lines());
  unsubscribe?.();
  return undefined;
}

async function callIn(session: Session, method: MethodCall): Promise<unknown> {
  const { call } = method;
  if (method.handle !== undefined) {
    session.checkRoom();
    return callHandle(session.handle(method.handle), method);
  }
  checkArgument('A call that names no handle', call, oneOf(TRANSACTION_CALLS));
  if (call === 'savepoint') return session.beginSavepoint();
  if (SAVEPOINT_CALLS.includes(call)) return session.endSavepoint(call === 'rollbackSavepoint');
  return Reflect.apply(session.transaction[call as 'has'], session.transaction, method.arguments);
}
