/** What the workbench shows and changes of the stored data. Each answer is small, however large the database. */
import { basename } from 'node:path';
import { checkName, checkNewName } from '../../api/arguments.ts';
import { browseFolder, DocumentBrowser, type PagePlace } from '../../api/browse.ts';
import type { Database } from '../../api/database.ts';
import { isXmlByContent, isXmlByName, withoutGzip } from '../../api/file-kinds.ts';
import type { NodeHandle } from '../../api/node-handle.ts';
import type { Overview, UploadPlan } from '../../api/wire/workbench.ts';
import { DeweyError } from '../../base/errors.ts';
import { A_STRING, checkArgument, wrongArgument } from '../../base/options.ts';
import type { Call } from '../call.ts';
import { commit } from '../commits.ts';
import type { Parameter, Route } from '../route.ts';
import { READING, SENDING } from './rows.ts';

const text = (description: string): Parameter => ({ type: 'string', description });
const required = (description: string): Parameter => ({ ...text(description), required: true });
const NODE = { document: required('It names the document.'), id: required('It is a DeweyID or a ref.') };

export const DATA_ROUTES: readonly Route[] = [
  { ...READING, path: '/workbench/overview', summary: 'What is stored, and what is allowed', handle: overviewOf },
  {
    ...READING,
    path: '/workbench/folder',
    summary: 'A page of a collection',
    parameters: { prefix: required('The names begin with it.'), from: text('The first name.') },
    handle: ({ db, parameters }) => {
      const { prefix, from } = parameters as { prefix: string; from?: string };
      return db.browse((trees) => browseFolder(trees, prefix, from));
    },
  },
  {
    ...READING,
    path: '/workbench/node',
    summary: 'One node',
    parameters: NODE,
    handle: (call) => browsing(call, (browser, id) => browser.details(id)),
  },
  {
    ...READING,
    path: '/workbench/children',
    summary: "A page of a node's children",
    parameters: {
      ...NODE,
      after: text('The child before the page.'),
      before: text('The child after the page.'),
      around: text('A node on the page, or below one.'),
      fraction: text('From 0 to 1.'),
    },
    handle: (call) => browsing(call, (browser, id) => browser.children(id, placeOf(call))),
  },
  {
    ...READING,
    path: '/workbench/paths',
    summary: 'The path summary',
    parameters: {
      document: text('Only this document.'),
      collection: text('Only this collection.'),
      under: text('Only the paths below this one.'),
    },
    handle: ({ db, parameters, signal }) => db.paths({ ...parameters, signal }),
  },
  {
    ...READING,
    path: '/workbench/activity',
    summary: 'Transactions, locks and deadlocks',
    // It is wanted most when every other request waits.
    lane: 'none',
    handle: ({ db }) => db.activity(),
  },
  {
    ...SENDING,
    path: '/workbench/upload-plan',
    summary: 'How a file would be stored, from its name and first bytes',
    handle: (call) => {
      const body = call.json();
      return planUpload(call.db, textIn(body, 'name'), Buffer.from(textIn(body, 'head'), 'base64'));
    },
  },
  { ...SENDING, access: 'write', path: '/workbench/value', summary: 'Change a value that was shown', handle: setValue },
];

async function overviewOf({ db, mayWrite }: Call): Promise<Overview> {
  const { sequence, documents, nodes, file } = await db.stats();
  const { location, settings } = db.engine;
  const { cluster } = db;
  return {
    name: basename(location),
    mayWrite: mayWrite && !settings.readOnly && cluster?.role !== 'replica',
    hasWordIndex: db.indexes.fullText,
    sequence,
    documents,
    nodes,
    bytes: file.bytes,
    ...(cluster && {
      member: { name: cluster.member, role: cluster.role, lag: cluster.lag, isStale: cluster.isStale },
    }),
  };
}

function browsing<Page>({ db, parameters }: Call, read: (browser: DocumentBrowser, id: string) => Page): Promise<Page> {
  const { document, id } = parameters as { document: string; id: string };
  checkName(document);
  return db.browse((trees) => read(new DocumentBrowser(trees, document), id));
}

function textIn(body: Record<string, unknown>, name: string): string {
  checkArgument(`The body's ${name}`, body[name], A_STRING);
  return body[name] as string;
}

function placeOf({ parameters }: Call): PagePlace {
  const { after, before, around, fraction } = parameters as Record<string, string | undefined>;
  if (fraction === undefined) return { after, before, around };
  if (Number(fraction) >= 0 && Number(fraction) <= 1) return { fraction: Number(fraction) };
  throw wrongArgument('The parameter fraction', 'a number from 0 to 1', fraction);
}

async function planUpload(db: Database, given: string, head: Buffer): Promise<UploadPlan> {
  const isXml = isXmlByName(given) ?? isXmlByContent(given, head);
  const name = isXml ? withoutGzip(given) : given;
  checkNewName(db.engine, name);
  return { name, isXml, isTaken: await db.has(name) };
}

/** A person takes their time, so the value is set only if it is still what they saw. */
async function setValue(call: Call): Promise<{ sequence: number }> {
  const body = call.json();
  const [document, ref, shown, value] = ['document', 'ref', 'shown', 'value'].map((name) => textIn(body, name));
  const { sequence } = await commit(call, {}, async (transaction) => {
    const node = await transaction.node(document, ref, { forUpdate: true });
    if (node === null) throw new DeweyError('STALE_NODE', 'This node has been removed since it was shown.');
    if (await holdsOnly(node, shown)) return node.setValue(value);
    const message = 'Someone else has changed this value since it was shown. Save again to replace theirs.';
    throw new DeweyError('PRECONDITION_FAILED', message);
  });
  return { sequence };
}

async function holdsOnly(node: NodeHandle, value: string): Promise<boolean> {
  const child = node.kind === 'element' ? await node.getFirstChild() : null;
  if (child !== null && (child.kind !== 'text' || (await child.getNextSibling()) !== null)) return false;
  return (await node.getValue()) === value;
}
