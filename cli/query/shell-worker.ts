/**
 * The thread in which the shell's database is open. A query holds its thread until it ends, so the keyboard is read in
 * another, which stops the query through shared memory.
 */
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Completions } from '../../api/index.ts';
import { DeweyError, hasCode } from '../../base/errors.ts';
import { type AnyDatabase, withDatabase } from '../access.ts';
import { failureLine } from '../failures.ts';
import { formatHits, notesOn } from '../search.ts';
import { counted, printable } from '../text.ts';
import { COMPLETIONS_SHOWN } from './completer.ts';
import { isIncomplete } from './faults.ts';
import { type Channel, contextDocument, Runner } from './runner.ts';
import type { QuerySettings } from './settings.ts';

export interface WorkerSetup {
  readonly folder: string;
  readonly isReadOnly: boolean;
  /** Not 0 while the user wants the current request stopped. */
  readonly stop: Int32Array;
}

export type Request =
  /** With `mayContinue`, a query that more lines could complete is no error. */
  | {
      readonly kind: 'run';
      readonly text: string;
      readonly settings: QuerySettings;
      readonly mayContinue: boolean;
      readonly offersOthers: boolean;
    }
  | { readonly kind: 'try'; readonly settings: QuerySettings }
  | { readonly kind: 'complete'; readonly text: string; readonly settings: QuerySettings }
  | {
      readonly kind: 'search';
      readonly words: string;
      readonly document: string | undefined;
      readonly isStyled: boolean;
    }
  | { readonly kind: 'list'; readonly prefix: string }
  /** Its `summary` is the context document, if there is one. */
  | { readonly kind: 'document'; readonly name: string | undefined }
  | { readonly kind: 'close' };

export interface Outcome {
  readonly kind: 'done' | 'failed' | 'incomplete';
  readonly summary?: string;
  readonly completions?: Completions;
}

/** Opening, and then each request, ends with an outcome. Each `write` is answered, which holds a fast query back. */
export type Reply =
  | Outcome
  | { readonly kind: 'write'; readonly data: string | Uint8Array }
  | { readonly kind: 'note'; readonly line: string };

const port = parentPort as MessagePort;
const { folder, isReadOnly, stop } = workerData as WorkerSetup;

function reply(message: Reply): void {
  port.postMessage(message);
}

const POLL_MS = 20;
let current = new AbortController();

/** A query in this thread polls its signal. One on a server leaves the thread free, and needs the event. */
function stoppable(work: () => Promise<Outcome>): Promise<Outcome> {
  current = new AbortController();
  Object.defineProperty(current.signal, 'aborted', { get: () => Atomics.load(stop, 0) !== 0 });
  const timer = setInterval(() => current.signal.aborted && current.signal.dispatchEvent(new Event('abort')), POLL_MS);
  return work().finally(() => clearInterval(timer));
}

const channel: Channel = {
  write: async (data) => {
    reply({ kind: 'write', data });
    await once(port, 'message');
  },
  note: (line) => reply({ kind: 'note', line }),
  namespaceAdvice: (uri) => `Type .ns ${uri.includes('=') ? '=' : ''}${uri}`,
  documentAdvice: 'Type .doc NAME; .ls shows the names.',
  get signal() {
    return current.signal;
  },
};

async function run(db: AnyDatabase, request: Request & { kind: 'run' }): Promise<Outcome> {
  const { text, settings, mayContinue, offersOthers } = request;
  const runner = new Runner(db, text, settings, channel, await contextDocument(db, settings.doc));
  try {
    let count: number | undefined;
    if (settings.explain) await runner.explain();
    else if (!(await runner.isUpdating())) count = await runner.query();
    else if (isReadOnly)
      throw new DeweyError('READ_ONLY', 'The shell was started with --read-only. Leave that out, to update.');
    else await runner.update();
    if (count === 0 && offersOthers) await runner.offerOthers();
    const time = `${runner.elapsedMs.toFixed(1)} ms`;
    return { kind: 'done', summary: count === undefined ? time : `${counted(count, 'item')}, ${time}` };
  } catch (error) {
    if (!(error instanceof DeweyError) || hasCode(error, 'ABORTED')) throw error;
    if (mayContinue && isIncomplete(error)) return { kind: 'incomplete' };
    await runner.report(error);
    return { kind: 'failed' };
  }
}

async function complete(db: AnyDatabase, { text, settings }: Request & { kind: 'complete' }): Promise<Outcome> {
  const options = {
    document: settings.doc,
    namespaces: settings.ns,
    limit: COMPLETIONS_SHOWN + 1,
    signal: channel.signal,
  };
  return { kind: 'done', completions: await db.complete(text, options) };
}

async function search(db: AnyDatabase, { words, document, isStyled }: Request & { kind: 'search' }): Promise<Outcome> {
  const result = await db.search(words, { document, signal: channel.signal });
  await channel.write(formatHits(result, isStyled));
  for (const line of notesOn(result, 0)) channel.note(line);
  return { kind: 'done' };
}

async function answer(db: AnyDatabase, request: Exclude<Request, { kind: 'close' }>): Promise<Outcome> {
  if (request.kind === 'run') return run(db, request);
  if (request.kind === 'complete') return complete(db, request);
  if (request.kind === 'search') return search(db, request);
  if (request.kind === 'document') return { kind: 'done', summary: await contextDocument(db, request.name) };
  if (request.kind === 'try') await new Runner(db, '()', request.settings, channel, undefined).check();
  else await channel.write((await db.list(request.prefix)).map(({ name }) => `${printable(name)}\n`).join(''));
  return { kind: 'done' };
}

function failed(error: unknown): Outcome {
  if (!(error instanceof DeweyError)) throw error;
  channel.note(hasCode(error, 'ABORTED') ? 'Interrupted.' : failureLine(error));
  return { kind: 'failed' };
}

async function serve(db: AnyDatabase): Promise<Outcome> {
  for (let outcome: Outcome = { kind: 'done' }; ; ) {
    reply(outcome);
    const [request] = (await once(port, 'message')) as [Request];
    if (request.kind === 'close') return { kind: 'done' };
    outcome = await stoppable(() => answer(db, request)).catch(failed);
  }
}

void withDatabase(folder, isReadOnly ? 'read' : 'write', serve)
  .catch(failed)
  .then(reply);
