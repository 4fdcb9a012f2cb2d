/** Runs the code of the README and the docs against the built package. A block that names no language is not code. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { open } from '../../api/index.ts';
import { hasNats } from '../cluster/nats.ts';
import { send, serveForTest } from '../server/support.ts';
import { withDocument } from '../support/database.ts';
import { runCommands, runSession } from './commands.ts';
import { blocksOf, hasProgram, PAGES } from './pages.ts';
import { runScript, typeErrors } from './scripts.ts';
import { givenTo, installedFolder, needsServers, setStage } from './stages.ts';

/** It needs three machines. `npm run faults` starts the same on loopback. */
const isForThreeMachines = ({ code }) => code.startsWith('nats-server ');

/** These show what something gives, and are compared with it below. */
const isData = ({ language, code }) => ['', 'xml', 'json'].includes(language) || code.startsWith('{');

const queriesOf = ({ code }) => code.trim().split(code.includes('\n\n') ? '\n\n' : '\n');

/** Each must find something. Without a document of the page's, it starts from all of them. */
async function runQueries(block, { folder, document, variables, prolog = '' }) {
  await using db = await open(join(folder, 'data'), { workers: 0 });
  for (const query of queriesOf(block)) {
    const text = `${prolog} ${document === undefined ? `collection() ! (${query})` : query}`;
    expect.soft(await db.query(text, { document, variables }), `${block.place}: ${query}`).not.toEqual([]);
  }
}

const RUNNERS = { js: runScript, ts: runScript, sh: runCommands, console: runSession, xquery: runQueries };

for (const page of PAGES) {
  const blocks = blocksOf(page).filter((block) => !isData(block) && !isForThreeMachines(block));
  if (blocks.length === 0) continue;
  const lacksPrograms = needsServers(page) && !(hasNats && hasProgram('curl'));
  test.skipIf(lacksPrograms)(
    `the code of ${page} runs${needsServers(page) ? ' (needs curl and NATS)' : ''}`,
    async () => {
      const stage = await setStage(page);
      for (const block of blocks) {
        expect(Object.keys(RUNNERS), block.place).toContain(block.language);
        await RUNNERS[block.language](block, stage);
      }
    },
  );
}

test('the TypeScript of the docs is well typed', () => {
  const blocks = PAGES.flatMap((page) => {
    const db = page === 'docs/replication.md' ? "await connect('')" : undefined;
    return blocksOf(page).flatMap((block) => (block.language === 'ts' ? { ...block, given: givenTo(page), db } : []));
  });
  const wrong = { code: 'await db.put(1);', place: 'control', given: {} };
  expect(typeErrors([...blocks, wrong], installedFolder())).toEqual([expect.stringMatching(/^control: Expected 2/)]);
});

const blockIn = (page, wanted) => blocksOf(page).find(({ language }) => language === wanted);

test('the ways to write a join give one result, by a hash join', async () => {
  const { folder, document, prolog } = await setStage('docs/planner.md');
  await using db = await open(join(folder, 'data'), { workers: 0 });
  const queries = queriesOf(blockIn('docs/planner.md', 'xquery')).map((query) => prolog + query);
  const expected = await db.serialize(queries[0], { document, optimize: false });
  for (const query of queries) {
    expect(await db.serialize(query, { document })).toBe(expected);
    expect(String(await db.explain(query, { document })), query).toContain('hash join');
  }
});

test('toObject gives the object that is shown', async () => {
  const db = await withDocument(blockIn('docs/snapshots.md', 'xml').code);
  const shown = new Function(`return ${blockIn('docs/snapshots.md', 'js').code}`)();
  expect(await db.read((snapshot) => snapshot.document('d.xml').documentElement.toObject())).toEqual(shown);
});

test('a failure of the server is the problem that is shown', async () => {
  const { detail, ...shown } = JSON.parse(blockIn('docs/server.md', 'json').code);
  const { body } = await send((await serveForTest()).url, 'POST', '/query', '1+');
  expect(body).toEqual({ ...shown, detail: expect.stringContaining(detail.replace('…', '')) });
});
