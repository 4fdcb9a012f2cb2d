/** The installed package from an ES module. The encoding and the entity need the libraries that load late. */
import assert from 'node:assert/strict';
import { DeweyError, type NodeHandle, open, xml } from 'deweydb';

const doctype = '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "xhtml1-strict.dtd">';

{
  await using db = await open('by-import');
  await db.put('page.xml', Buffer.from(`${doctype}<html>&eacute;\x80</html>`, 'latin1'), { encoding: 'windows-1252' });
  await db.put('log.xml', '<log/>');
  await db.transaction(async (tx) => {
    const log: NodeHandle | null = await (await tx.document('log.xml')).getFirstChild();
    await log?.append(xml`<entry>${1}</entry>`);
  });
}

await using db = await open('by-import', { readOnly: true });
assert.equal(await db.get('log.xml'), '<log><entry>1</entry></log>');
assert.equal(await db.read((snapshot) => snapshot.document('page.xml').documentElement?.textContent), 'é€');
await assert.rejects(db.get('absent.xml'), (error) => error instanceof DeweyError && error.code === 'NOT_FOUND');
// It is long enough to move to a thread, which has a file of its own.
assert.deepEqual(await db.query('count((1 to 5000000)[. mod 2 = 0])'), [2_500_000]);
assert.notEqual((await db.stats()).workers.jobs, 0);
console.log('import: ok');
