/**
 * A lending list on @xmldom/xmldom. after.ts is the same program on deweydb: read them side by side.
 *
 * Each change parses and writes the whole file. Of two changes at once one is lost, and a crash during the write
 * can lose the file.
 */
import { copyFile, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DOMParser, type Document, XMLSerializer } from '@xmldom/xmldom';
import { report } from './report.ts';

const folder = await mkdtemp(join(tmpdir(), 'tools-'));
const file = join(folder, 'tools.xml');
await copyFile(new URL('tools.xml', import.meta.url), file);

async function load(): Promise<Document> {
  return new DOMParser().parseFromString(await readFile(file, 'utf8'), 'text/xml');
}

function save(document: Document): Promise<void> {
  return writeFile(file, new XMLSerializer().serializeToString(document));
}

async function lend(id: string, note: string): Promise<void> {
  const document = await load();
  const tool = document.getElementById(id);
  if (tool === null) throw new Error(`There is no tool "${id}".`);
  tool.setAttribute('loans', String(Number(tool.getAttribute('loans')) + 1));
  tool.getElementsByTagName('state')[0].textContent = 'lent';
  const loan = document.createElement('loan');
  loan.setAttribute('tool', id);
  loan.appendChild(document.createTextNode(note));
  document.getElementsByTagName('log')[0].appendChild(loan);
  await save(document);
}

async function discardBroken(): Promise<void> {
  const document = await load();
  for (const tool of [...document.getElementsByTagName('tool')]) {
    if (tool.getElementsByTagName('state')[0].textContent === 'broken') tool.parentNode?.removeChild(tool);
  }
  await save(document);
}

// These must take turns.
await lend('ladder', 'Gutters & roof, <2 days');
await discardBroken();

console.log(report(await load()));
console.log(await readFile(file, 'utf8'));
await rm(folder, { recursive: true });
