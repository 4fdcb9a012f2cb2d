/**
 * The program of before.ts, moved from @xmldom/xmldom to deweydb. Both print the same:
 *
 *   npm run example:xmldom
 *
 * The file is parsed once. A change writes only the nodes that it touches, and is on disk when it resolves.
 * docs/snapshots.md has a table of what takes the place of each call.
 */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Document } from '@xmldom/xmldom';
import { open, xml } from 'deweydb';
import { report } from './report.ts';

const folder = await mkdtemp(join(tmpdir(), 'tools-'));
const db = await open(folder);
const document = 'tools.xml';
await db.putFile(document, new URL('tools.xml', import.meta.url));

/** Changes go through handles in a transaction. Their calls are awaited, since any may wait for a lock. */
function lend(id: string, note: string): Promise<void> {
  return db.transaction(async (tx) => {
    const [tool] = await tx.query('//tool[@id = $id]', { document, variables: { id }, forUpdate: true });
    if (tool === undefined) throw new Error(`There is no tool "${id}".`);
    await tool.setAttribute('loans', String(Number(await tool.getAttribute('loans')) + 1));
    const [state] = await tx.query('state', { contextItem: tool });
    await state.setValue('lent');
    const [log] = await tx.query('/tools/log', { document });
    await log.append(xml`<loan tool=${id}>${note}</loan>`);
  });
}

/** A loop that finds and changes is often one update. */
async function discardBroken(): Promise<void> {
  await db.update('delete nodes //tool[state = "broken"]', { document });
}

// These may overlap.
await Promise.all([lend('ladder', 'Gutters & roof, <2 days'), discardBroken()]);

// A snapshot is the reading half of a DOM. xmldom's type has the changing half too, hence the cast.
console.log(await db.read((snapshot) => report(snapshot.document(document) as unknown as Document)));
console.log(await db.get(document));
await db.close();
await rm(folder, { recursive: true });
