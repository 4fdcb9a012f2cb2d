import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { open, xml } from '../../api/index.ts';
import { limits } from '../../base/limits.ts';
import { expectSound, failureOf, openForTest, temporaryFolder, withDocument } from '../support/database.ts';

const rows = (count) =>
  `<rows>${Array.from({ length: count }, (_, id) => `<row id="${id}">value ${id}</row>`).join('')}</rows>`;
const digest = (content) => createHash('sha1').update(content).digest('hex');
const names = async (db, prefix) => (await db.list(prefix)).map(({ name }) => name);

describe('documents', () => {
  it.each([
    '<r a="x&#9;y&#10;z"><i>p</i> <i>q&#13;</i></r>',
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<!--first-->\n<!DOCTYPE r SYSTEM "r.dtd">\n<?go now?>\n<r/>\n<?end?>',
    '<a:r xmlns:a="urn:a" xmlns="urn:d" a:x="1" xml:lang="en"><e xmlns=""><a:f xmlns:a="urn:b"/></e></a:r>',
    `<r>\n\t\t<a/>\n${' '.repeat(63)}<b/>\n${' '.repeat(64)}<c/>\n \t<d/>\n</r>`,
    '<r>\u{feff}é€😀 &lt;&amp;&gt;<!----></r>',
  ])('come back as they went in: %s', async (source) => {
    const db = await withDocument(source);
    expect(await db.get('d.xml')).toBe(source);
    expect(await text(db.stream('d.xml'))).toBe(source);
    await expectSound(db);
  });

  it('come from strings, bytes, streams and gzipped files', async () => {
    const db = await openForTest();
    const file = join(temporaryFolder(), 'r.xml.gz');
    writeFileSync(file, gzipSync('<r>é</r>'));
    await db.put('bytes', Buffer.from('<r>é</r>'));
    await db.put('node', Readable.from([...Buffer.from('<r>é</r>')].map((byte) => Buffer.of(byte))));
    await db.put('web', new Blob(['<r>é</r>']).stream());
    await db.put('latin', Buffer.from('<r>é</r>', 'latin1'), { encoding: 'latin1' });
    await db.putFile('file', file);
    for (const name of await names(db)) expect(await db.get(name)).toBe('<r>é</r>');
    expect(await failureOf(db.putFile('x', `${file}.missing`))).toMatchObject({ code: 'NOT_FOUND' });
  });

  it('use their own entities and defaults', async () => {
    const subset = '<!DOCTYPE r [<!ENTITY co "Acme"><!ENTITY s "<b>&co;</b>"><!ATTLIST r v CDATA "7">]>';
    const db = await withDocument(`${subset}<r t="&co;">&s;</r>`);
    expect(await db.get('d.xml')).toBe(`${subset}\n<r t="Acme" v="7"><b>Acme</b></r>`);
  });

  it('can be indented and encoded on the way out, leaving mixed content alone', async () => {
    const db = await withDocument('<r><p><b>é</b>€</p><q><s/></q></r>');
    expect(await db.get('d.xml', { indent: true })).toBe('<r>\n  <p><b>é</b>€</p>\n  <q>\n    <s/>\n  </q>\n</r>');
    const bytes = await buffer(db.stream('d.xml', { encoding: 'ISO-8859-1' }));
    expect(bytes.toString('latin1')).toContain('<b>é</b>&#');
    await db.put('again.xml', bytes);
    expect(await db.get('again.xml')).toContain('<p><b>é</b>€</p>');
  });

  it('are listed by prefix, renamed and removed', async () => {
    const db = await openForTest();
    for (const name of ['orders/2.xml', 'orders/1.xml', 'ordre/é 😀.xml', '__proto__']) await db.put(name, '<r/>');
    expect(await names(db, 'orders/')).toEqual(['orders/1.xml', 'orders/2.xml']);
    expect(await failureOf(db.rename('orders/1.xml', 'orders/2.xml'))).toMatchObject({ code: 'INVALID_ARGUMENT' });
    await db.rename('orders/1.xml', 'done/1.xml');
    await db.remove('orders/2.xml');
    expect(await names(db)).toEqual(['__proto__', 'done/1.xml', 'ordre/é 😀.xml']);
    expect([await db.has('done/1.xml'), await db.has('done')]).toEqual([true, false]);
    for (const call of [db.get('x'), db.remove('x'), db.rename('x', 'y'), text(db.stream('x'))].map(failureOf)) {
      expect(await call).toMatchObject({ code: 'NOT_FOUND' });
    }
    await expectSound(db);
  });

  it.each(['', '/a', 'a/', 'a//b', '../a', 'a/./b', 'a\0', '\ud800', 7])('cannot be named %j', async (name) => {
    expect(await failureOf((await openForTest()).put(name, '<r/>'))).toMatchObject({ code: 'INVALID_ARGUMENT' });
  });

  it('swap names within one transaction', async () => {
    const db = await withDocument('<d/>');
    await db.put('e.xml', '<e/>');
    await db.transaction((tx) =>
      Promise.all([tx.rename('d.xml', 't'), tx.rename('e.xml', 'd.xml'), tx.rename('t', 'e.xml')]),
    );
    expect([await db.get('d.xml'), await db.get('e.xml')]).toEqual(['<e/>', '<d/>']);
  });

  it('stream from the snapshot in which the stream was opened', async () => {
    const source = rows(30_000);
    const db = await withDocument(source);
    const stream = db.stream('d.xml');
    await db.put('d.xml', '<other/>');
    await db.compact();
    expect(digest(await buffer(stream))).toBe(digest(source));
    await expect.poll(async () => (await db.stats()).snapshots.open).toBe(0);
  });
});

describe('binary files', () => {
  it.each([0, 1, 1024, 1025, 3_000_000])('keep %i bytes, gzipped or not', async (size) => {
    const db = await openForTest();
    const content = Buffer.from(Uint8Array.from({ length: size }, (_, index) => (index * 31) % 251));
    await db.putBinary('plain', content);
    await db.putBinary('packed', Readable.from([gzipSync(content)]));
    expect(digest(await db.getBinary('plain'))).toBe(digest(content));
    expect(digest(await buffer(db.stream('packed')))).toBe(digest(gzipSync(content)));
    expect(await db.list('pl')).toEqual([{ name: 'plain', kind: 'binary' }]);
    expect(await failureOf(db.get('plain'))).toMatchObject({ message: expect.stringContaining('getBinary') });
    await expectSound(db);
  });
});

describe('an import that fails', () => {
  it.each([
    ['small', '<r>\n  <a></b></r>'],
    ['large', `${rows(40_000).slice(0, -7)}\n  <a></b></rows>`],
  ])('leaves nothing behind and the earlier document whole (%s)', async (_, source) => {
    const db = await openForTest(temporaryFolder());
    await db.put('d.xml', '<kept/>');
    expect(await failureOf(db.put('d.xml', source))).toMatchObject({
      code: 'XML_SYNTAX',
      line: 2,
      column: expect.any(Number),
    });
    const after = await db.stats();
    expect(await db.get('d.xml')).toBe('<kept/>');
    expect(after).toMatchObject({ sequence: 1, paths: 1, names: 1 });
    expect(after.file.bytes).toBeLessThanOrEqual(8192 + after.file.usedPages * after.file.pageBytes);
    await expectSound(db);
  });

  it('stops at its signal, having reported progress', async () => {
    const db = await openForTest();
    const controller = new AbortController();
    const onProgress = ({ bytes }) => bytes > 900_000 && controller.abort();
    const error = await failureOf(db.put('d.xml', rows(60_000), { signal: controller.signal, onProgress }));
    expect(error).toMatchObject({ code: 'ABORTED' });
    expect(await db.stats()).toMatchObject({ documents: 0, file: { usedPages: 0, freePages: 0 } });
  });
});

describe('limits', () => {
  const nested = (depth, before = '') => `${`<a>${before}`.repeat(depth - 1)}<a/>${'</a>'.repeat(depth - 1)}`;

  it.each([300, limits.depth])('allow %i levels, with many siblings at each', async (depth) => {
    const source = nested(depth, '<s/>'.repeat(70));
    const db = await withDocument(source);
    expect(digest(await db.get('d.xml'))).toBe(digest(source));
    await expectSound(db);
  });

  it.each([limits.depth + 1, 100_000])('refuse %i levels', async (depth) => {
    const db = await openForTest();
    expect(await failureOf(db.put('d.xml', nested(depth)))).toMatchObject({ code: 'LIMIT' });
    expect(await db.stats()).toMatchObject({ documents: 0, paths: 0 });
  });

  it('refuse an insert that goes too deep, and change nothing', async () => {
    const source = nested(limits.depth);
    const db = await withDocument(source);
    await db.transaction(async (tx) => {
      const deepest = await tx.node('d.xml', `1${'.3'.repeat(limits.depth)}`);
      expect(await failureOf(deepest.append(xml`text<b/>`))).toMatchObject({ code: 'LIMIT' });
    });
    expect(await db.get('d.xml')).toBe(source);
  });

  it('allow 10,000 attributes and 10,000 namespace declarations', async () => {
    const each = (write) => Array.from({ length: 10_000 }, (_, index) => write(index)).join('');
    const source = `<r${each((index) => ` a${index}="${index}"`)}><e${each((index) => ` xmlns:p${index}="urn:${index}"`)}/></r>`;
    const db = await withDocument(source);
    expect(digest(await db.get('d.xml'))).toBe(digest(source));
    await expectSound(db);
  });
});

describe('an element with the most attributes allowed', () => {
  it('takes another only when one has gone', async () => {
    const all = Array.from({ length: limits.attributesPerElement }, (_, index) => ` a${index}=""`).join('');
    const db = await withDocument(`<r${all}/>`);
    await db.transaction(async (tx) => {
      const root = await tx.node('d.xml', '1.3');
      expect(await failureOf(root.setAttribute('more', ''))).toMatchObject({ code: 'LIMIT' });
      await root.removeAttribute('a7');
      await root.setAttribute('more', '');
    });
    expect(digest(await db.get('d.xml'))).toBe(digest(`<r${all.replace(' a7=""', '')} more=""/>`));
  });
});

describe('long values', () => {
  const sizes = [1023, 1024, 1025, 1999, 2000, 2001, 16_383, 16_384, 16_385, 600_000];
  const valueOfSize = (bytes) => 'x'.repeat(bytes % 4) + '😀'.repeat(bytes >> 2);

  it('are kept at every size around a page, through shrinking, growing and rolling back', async () => {
    const folder = temporaryFolder();
    const db = await open(folder);
    const documentWith = (value) => `<r a="${value}">${value}</r>`;
    const set = async (tx, value) => {
      const root = await tx.node('d.xml', '1.3');
      await Promise.all([root.setValue(value), root.setAttribute('a', value)]);
    };
    for (const size of sizes) {
      await db.put('d.xml', documentWith(valueOfSize(size)));
      expect(digest(await db.get('d.xml'))).toBe(digest(documentWith(valueOfSize(size))));
    }
    for (const size of [...sizes, 20_000_001, 5, 16_385]) {
      await db.transaction((tx) => set(tx, valueOfSize(size)));
      await using undone = db.begin();
      await set(undone, valueOfSize(70_000));
      expect(digest(await db.get('d.xml'))).toBe(digest(documentWith(valueOfSize(size))));
    }
    await db.close();
    const again = await openForTest(folder);
    expect(await again.get('d.xml')).toBe(documentWith(valueOfSize(16_385)));
    await expectSound(again);
  });

  it('give their pages to the next', async () => {
    const db = await withDocument('<r/>');
    const peak = { early: 0, late: 0 };
    for (let round = 0; round < 40; round++) {
      await db.transaction(async (tx) => (await tx.node('d.xml', '1.3')).setValue(valueOfSize(600_000 + round)));
      const phase = round < 15 ? 'early' : 'late';
      peak[phase] = Math.max(peak[phase], (await db.stats()).file.bytes);
    }
    expect(peak.late).toBeLessThan(Math.max(peak.early * 1.5, 3_000_000));
  });
});

describe('a large document', () => {
  it('can be read and changed by the transaction that stores it, beside other documents', async () => {
    const folder = temporaryFolder();
    const db = await open(folder);
    const source = rows(40_000);
    await db.put('before.xml', source);
    const tx = db.begin();
    await tx.put('d.xml', source);
    await db.put('after.xml', rows(3));
    const root = await (await tx.document('d.xml')).getFirstChild();
    await (await root.getFirstChild()).remove();
    await root.append(xml`<end/>`);
    expect(await db.has('d.xml')).toBe(false);
    await tx.commit();
    await db.close();
    const again = await openForTest(folder);
    const expected = source.replace('<row id="0">value 0</row>', '').replace('</rows>', '<end/></rows>');
    expect(digest(await again.get('d.xml'))).toBe(digest(expected));
    await expectSound(again);
  });

  it('pays about two bytes for each run of indentation', async () => {
    const record = (indent) => `${indent}<row>${indent && `${indent}  `}<name>some value</name>${indent}</row>`;
    const pagesOf = async (indent) =>
      (await (await withDocument(`<r>${record(indent).repeat(30_000)}</r>`)).stats()).file;
    const [plain, indented] = [await pagesOf(''), await pagesOf('\n    ')];
    expect(((indented.usedPages - plain.usedPages) * plain.pageBytes) / 90_000).toBeLessThan(3);
  });
});
