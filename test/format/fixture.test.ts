/** Each folder `version-N` has a database that format N wrote. Every later release must read it, and go on writing it. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { xml } from '../../api/index.ts';
import { FORMAT_VERSION } from '../../buffer/superblock.ts';
import { expectSound, openForTest, temporaryFolder } from '../support/database.ts';
import { answersOf } from './answers.ts';
import { kindsIn, kindsOfFormat } from './kinds.ts';

const fixtureOf = (version) => fileURLToPath(new URL(`version-${version}`, import.meta.url));

function copyOf(version) {
  const folder = temporaryFolder();
  cpSync(join(fixtureOf(version), 'database'), folder, { recursive: true });
  return folder;
}

test('the newest fixture holds every kind that the format has', () => {
  const [wanted, held] = [kindsOfFormat(), kindsIn(copyOf(FORMAT_VERSION))];
  // One from each list that is worked out, which would otherwise pass by being empty.
  expect(wanted).toEqual(
    expect.arrayContaining(['key p in vocabulary', 'text record, overflow and packed', 'logged renames']),
  );
  expect(wanted.filter((kind) => !held.has(kind))).toEqual([]);
});

describe.each(Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1))('format %i', (version) => {
  const { questions, answers } = JSON.parse(readFileSync(join(fixtureOf(version), 'expected.json'), 'utf8'));
  const openCopy = (options = {}, folder = copyOf(version)) => openForTest(folder, { workers: 0, ...options });

  test.each([true, false])('it recovers, is sound, and gives its answers (readOnly: %s)', async (readOnly) => {
    const db = await openCopy({ readOnly });
    await expectSound(db);
    expect(await answersOf(db, questions)).toEqual(answers);
  });

  test('its queries are answered from its indexes', async () => {
    const db = await openCopy();
    const { plain: _, ...byIndex } = questions.queries;
    for (const [index, texts] of Object.entries(byIndex)) {
      for (const text of texts) {
        expect(answers.queries[text], text).not.toBe('');
        expect(String(await db.explain(text)), text).toContain(index);
      }
    }
  });

  test('its refs find their nodes, and those of nodes that are gone find none', async () => {
    const db = await openCopy();
    const listed = Object.entries(answers.documents).filter(([, { refs }]) => refs?.includes('SHA-256') === false);
    expect(listed.length).toBeGreaterThan(5);
    await db.read((snapshot) => {
      for (const [name, { refs, nodeIds }] of listed) {
        expect(refs.split(' ').map((ref) => snapshot.node(name, ref)?.nodeId)).toEqual(nodeIds.split(' '));
      }
      for (const [name, ref] of Object.entries(questions.staleRefs)) expect(snapshot.node(name, ref), ref).toBeNull();
    });
  });

  test('it takes changes to each document, and keeps them through compaction and reopening', async () => {
    const folder = copyOf(version);
    const db = await openCopy({}, folder);
    const names = (await db.list()).filter(({ kind }) => kind === 'xml').map(({ name }) => name);
    const [key, sequence] = Object.entries(answers.keys)[0];
    expect(await db.remove(names[0], { idempotencyKey: key })).toEqual({ sequence });
    const added = await db.transaction(async (tx) => {
      const roots = await tx.query('collection()/*');
      return Promise.all(roots.map((root) => root.append(xml`<added xmlns="" by="a successor">quite novel</added>`)));
    });
    expect(await db.put('new.xml', '<new/>')).toEqual({ sequence: answers.sequence + 2 });
    await db.compact();
    await db.close();

    const again = await openCopy({}, folder);
    await expectSound(again);
    const refsOf = (nodes) => nodes.map(({ ref }) => ref).sort();
    expect(added).toHaveLength(names.length);
    expect(refsOf(await again.query('collection()//added[@by = "a successor"]'))).toEqual(refsOf(added));
    expect(refsOf((await again.search('novel', { limit: 100 })).hits)).toEqual(refsOf(added));
    await again.update('delete nodes collection()//added');
    await again.remove('new.xml');
    const { documents, queries, searches } = answers;
    expect(await answersOf(again, { ...questions, since: again.sequence })).toMatchObject({
      documents,
      queries,
      searches,
    });
  });
});
