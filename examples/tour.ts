/**
 * Stores a document, changes it from concurrent transactions, reopens the database and shows what is there.
 *
 *   npm start            with the sample beside this file
 *   npm start -- FILE    with any XML file, which is only read
 */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Database, DeweyError, type NodeHandle, open, type SnapshotElement, xml } from 'deweydb';

const CLIENTS = 8;
const SHOWN = 3;

async function firstElement(parent: NodeHandle): Promise<NodeHandle> {
  let node = await parent.getFirstChild();
  while (node !== null && node.kind !== 'element') node = await node.getNextSibling();
  return node as NodeHandle;
}

/** Adds a counter and a log to the root element. Their ids find them again in later transactions. */
function addTour(db: Database, name: string): Promise<{ counterId: string; logId: string }> {
  return db.transaction(async (tx) => {
    const root = await firstElement(await tx.document(name));
    const counter = (await root.append(xml`<visits>0</visits>`)) as NodeHandle;
    const log = (await root.append(xml`<log/>`)) as NodeHandle;
    return { counterId: counter.nodeId, logId: log.nodeId };
  });
}

/** A snapshot is an ordinary read-only DOM, and takes no locks. */
function firstElementIds(db: Database, name: string): Promise<string[]> {
  return db.read((snapshot) => {
    const root = snapshot.document(name).documentElement as SnapshotElement;
    const ids: string[] = [];
    for (let child = root.firstElementChild; child !== null && ids.length < CLIENTS; child = child.nextElementSibling) {
      ids.push(child.nodeId);
    }
    return ids.length > 0 ? ids : [root.nodeId];
  });
}

async function change(db: Database, name: string): Promise<string[]> {
  const elementIds = await firstElementIds(db, name);
  const { counterId, logId } = await addTour(db, name);
  const visit = (client: number): Promise<void> =>
    db.transaction(async (tx) => {
      // Clients that change different nodes do not wait for each other, nor do those that append in any order.
      const element = (await tx.node(name, elementIds[(client - 1) % elementIds.length])) as NodeHandle;
      await element.setAttribute('visited-by', `client ${client}`);
      const log = (await tx.node(name, logId)) as NodeHandle;
      await log.append(xml`<visit client=${client} node=${element.nodeId}/>`, { anyOrder: true });
      // At the one counter they take turns, so no update is lost.
      const counter = (await tx.node(name, counterId, { forUpdate: true })) as NodeHandle;
      await counter.setValue(String(Number(await counter.getValue()) + 1));
    });
  await Promise.all(Array.from({ length: CLIENTS }, (_, index) => visit(index + 1)));
  console.log(`Ran ${CLIENTS} transactions at once. Each marked an element, added to a log and raised one counter.`);
  return [...elementIds.slice(0, SHOWN), counterId, logId];
}

function describe(element: SnapshotElement): string {
  const visitor = element.getAttribute('visited-by');
  if (visitor !== null) return `<${element.nodeName} visited-by="${visitor}">`;
  const entries = element.childElementCount;
  return entries > 0
    ? `<${element.nodeName}> with ${entries} entries`
    : `<${element.nodeName}> is ${element.textContent}`;
}

async function withDatabase<Result>(folder: string, work: (db: Database) => Promise<Result>): Promise<Result> {
  const db = await open(folder);
  return work(db).finally(() => db.close());
}

async function tour(file: string, folder: string): Promise<void> {
  const name = basename(file, '.gz');
  const changedIds = await withDatabase(folder, async (db) => {
    const start = performance.now();
    await db.putFile(name, file, { dtd: true });
    const { nodes } = await db.stats();
    console.log(
      `Stored ${name}: ${nodes.toLocaleString('en-US')} nodes in ${Math.round(performance.now() - start)} ms.`,
    );
    return change(db, name);
  });
  await withDatabase(folder, async (db) => {
    console.log('Closed the database and opened it again. By DeweyID, it now holds:');
    const width = Math.max(...changedIds.map((id) => id.length));
    await db.read((snapshot) => {
      for (const id of changedIds)
        console.log(`  ${id.padEnd(width)}  ${describe(snapshot.node(name, id) as SnapshotElement)}`);
    });
    const { ok, problems } = await db.check();
    console.log(ok ? 'Checked every page, tree and index: ok.' : problems.join('\n'));
    if (!ok) process.exitCode = 1;
  });
}

const [given, ...others] = process.argv.slice(2);
if (others.length > 0 || given?.startsWith('-')) {
  console.error('Usage: npm start [-- FILE]');
  process.exit(given === '--help' || given === '-h' ? 0 : 2);
}
// npm runs scripts in the project's folder, and says where the user was.
const file =
  given === undefined
    ? fileURLToPath(new URL('library.xml', import.meta.url))
    : resolve(process.env.INIT_CWD ?? '', given);
const folder = await mkdtemp(join(tmpdir(), 'deweydb-tour-'));
try {
  await tour(file, folder);
} catch (error) {
  if (!(error instanceof DeweyError)) throw error;
  console.error(`${file}: ${error.code}: ${error.message}`);
  process.exitCode = 1;
} finally {
  await rm(folder, { recursive: true, force: true });
}
