/** Random documents on tiny pages, before and after random edits, and real files, each against xmldom. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { XMLSerializer } from '@xmldom/xmldom';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { xml } from '../../api/index.ts';
import { openForTest } from '../support/database.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';
import { findSuite } from '../support/suites.ts';
import { openTiny } from '../support/tiny.ts';
import { allNodes, expectSameDom } from './compare.ts';

const DECLARATIONS = [' xmlns="urn:a"', ' xmlns=""', ' xmlns:p="urn:b"', ' xmlns:q="urn:a" xmlns:p="urn:a"'];

function randomText(random): string {
  return random.pick(['x', '\n  ', 'a &amp; b', 'é😀', 'long '.repeat(random.pick([1, 10, 90]))]);
}

function randomElement(random, budget: { left: number }, depth: number): string {
  const name = random.chance(0.03) ? random.pick(['rare', 'p:rare']) : random.pick(['a', 'a', 'a', 'a', 'p:a']);
  let tag = name + (depth === 0 ? ' xmlns:p="urn:p"' : random.chance(0.05) ? random.pick(DECLARATIONS) : '');
  if (random.chance(0.1)) tag += ` id="i${random.below(20)}"`;
  if (random.chance(0.1)) tag += ` p:k="${randomText(random).trim()}"`;
  for (let index = random.chance(0.01) ? 140 : random.below(2); index > 0; index--) tag += ` k${index}="${index}"`;
  let content = '';
  for (let count = depth === 0 ? 60 : random.pick([0, 0, 1, 2, 3, 20]); count > 0 && budget.left-- > 0; count--) {
    if (depth < 6 && random.chance(0.5)) content += randomElement(random, budget, depth + 1);
    else content += random.chance(0.7) ? randomText(random) : random.pick(['<!--c-->', '<?go far?>']);
  }
  return `<${tag}>${content}</${name}>`;
}

function randomDocument(random): string {
  const misc = () => random.pick(['', '', '<!--m-->', '<?m n?><!--o-->']);
  const doctype = random.pick(['', '<!DOCTYPE a>', '<!DOCTYPE a PUBLIC "-//A//EN" "a.dtd">']);
  return misc() + doctype + misc() + randomElement(random, { left: random.pick([3, 60, 700]) }, 0) + misc();
}

async function edit(db, random): Promise<void> {
  const refs = await db.read((snapshot) => allNodes(snapshot.document('d.xml')).flatMap((node) => node.ref ?? []));
  await db.transaction(async (tx) => {
    for (let count = 0; count < 12; count++) {
      const node = await tx.node('d.xml', random.pick(refs));
      if (node === null || node.kind === 'document') continue;
      const isTopLevel = (await node.getParentNode()).kind === 'document';
      const content = isTopLevel ? xml`<!--new-->` : random.pick(['text', xml`<rare n="1">new<a/></rare>`]);
      if (node.kind === 'element' && random.chance(0.4)) {
        await random.pick([() => node.prepend(content), () => node.setAttribute('z', '1'), () => node.rename('b')])();
      } else if (node.kind === 'attribute' || (random.chance(0.3) && !(isTopLevel && node.kind === 'element'))) {
        await node.remove();
      } else await (random.chance(0.5) ? node.before(content) : node.after(content));
    }
  });
}

test('random documents read as they do in xmldom, and an old snapshot does not see edits', async () => {
  const property = fc.asyncProperty(fc.noShrink(fc.integer()), async (start) => {
    const random = randomSource(start);
    const { db } = await openTiny();
    try {
      const source = randomDocument(random);
      await db.put('before.xml', randomDocument(random));
      await db.put('d.xml', source);
      if (random.chance(0.5)) await db.put('after.xml', source);
      const old = db.snapshot();
      await edit(db, random);
      const edited = await db.get('d.xml');
      expectSameDom(old, 'd.xml', source, random);
      await db.read((snapshot) => expectSameDom(snapshot, 'd.xml', edited, random));
    } finally {
      await db.close();
    }
  });
  await fc.assert(property, runs(20));
});

const folder = findSuite('real');
// The nginx guide needs a DTD that is not in the folder.
const files = folder === undefined ? [] : readdirSync(folder).filter((file) => !/\.(dtd|tsv)$|^nginx/.test(file));

test.skipIf(folder === undefined).each(files)('%s reads as in xmldom, and survives its serializer', async (file) => {
  const db = await openForTest();
  await db.putFile('d.xml', join(folder, file), { dtd: /^(dblp|mondial)/.test(file) });
  const text = await db.get('d.xml');
  // A larger file adds only time.
  if (text.length < 300_000) await db.read((snapshot) => expectSameDom(snapshot, 'd.xml', text, randomSource(seed)));
  await db.put(
    'copy.xml',
    await db.read((snapshot) => new XMLSerializer().serializeToString(snapshot.document('d.xml'))),
  );
  expect(await db.read((snapshot) => snapshot.document('copy.xml').isEqualNode(snapshot.document('d.xml')))).toBe(true);
});
