/** One set of expectations, which the embedded database and the client must both meet. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { DOMParser } from '@xmldom/xmldom';
import { describe, expect, test } from 'vitest';
import { DeweyError, xml } from '../../api/index.ts';
import { expectSound, failureOf, openForTest, temporaryFolder } from '../support/database.ts';
import { connectForTest, RUNAWAY, serveForTest, until } from './support.ts';

const BANK =
  '<bank><account id="a"><balance>100</balance></account><account id="b"><balance>50</balance></account><log/></bank>';
const document = 'bank.xml';

const KINDS = {
  embedded: () => openForTest(),
  remote: async () => connectForTest((await serveForTest()).url),
};

async function codeOf(work) {
  const error = await failureOf(work);
  expect(error).toBeInstanceOf(DeweyError);
  return error.code;
}

describe.each(Object.keys(KINDS))('%s', (kind) => {
  async function bank() {
    const db = await KINDS[kind]();
    await db.put(document, BANK);
    return db;
  }
  const lockWait = (db) => until(async () => (await db.stats()).locks.waiting > 0);

  test('stores, lists, renames and removes under any name', async () => {
    const db = await KINDS[kind]();
    const names = ['a b/ü?#&=+;.xml', '100%/%2F%25/%.xml', 'a\\..\\b', 'line\r\nbreak: "x"', '.../..x', '*/:id', '😀'];
    for (const [index, name] of names.entries()) {
      expect(await db.put(name, `<n>${index}</n>`)).toEqual({ sequence: index + 1 });
      expect([await db.has(name), await db.get(name)]).toEqual([true, `<n>${index}</n>`]);
    }
    expect((await db.list()).map(({ name }) => name)).toEqual(names.toSorted());
    expect(await db.list('a b')).toEqual([{ name: names[0], kind: 'xml' }]);
    expect(await db.has('a b')).toBe(false);
    expect(await codeOf(db.rename(names[0], names[1]))).toBe('INVALID_ARGUMENT');
    expect(await db.rename(names[0], 'moved')).toEqual({ sequence: 8 });
    expect(await db.remove('moved')).toEqual({ sequence: 9 });
    expect(db.sequence).toBe(9);
    for (const name of ['', '.', '..', '100%/', '../health', 'a//b', 'moved']) {
      expect([await codeOf(db.get(name)), await codeOf(db.remove(name))]).toEqual(['NOT_FOUND', 'NOT_FOUND']);
      expect(await db.has(name)).toBe(false);
      if (name !== 'moved') expect(await codeOf(db.put(name, '<a/>'))).toBe('INVALID_ARGUMENT');
    }
    for (const length of [2000, 20_000]) expect(await codeOf(db.put('n'.repeat(length), '<a/>'))).toBe('LIMIT');
    expect(await db.list()).toHaveLength(6);
  });

  test('takes every kind of source, and gives every form back', async () => {
    const db = await KINDS[kind]();
    const declared = '<?xml version="1.0" encoding="windows-1252"?><r>é</r>';
    const sources = [
      declared,
      Buffer.from(declared, 'latin1'),
      Buffer.from('\ufeff<r>é</r>', 'utf16le'),
      gzipSync('<r>é</r>'),
      Readable.from(['<r', '>é', '</r>']),
      new Blob(['<r>é</r>']),
      xml`<r>${'é'}</r>`,
    ];
    for (const source of sources) {
      await db.put('d', source);
      expect(await db.query('string(/r)', { document: 'd' })).toEqual(['é']);
    }
    const large = `<r>${'<i> <j>😀</j> </i>'.repeat(10_000)}</r>`;
    const progress = [];
    await db.put('d', large, { stripWhitespace: true, onProgress: ({ bytes }) => progress.push(bytes) });
    expect(progress.at(-1)).toBe(Buffer.byteLength(large));
    expect(await db.get('d')).toBe(large.replaceAll(' ', ''));
    await db.put('d', Buffer.from('<r><i>é</i></r>', 'latin1'), { encoding: 'latin1' });
    expect(await db.get('d', { indent: '\t' })).toBe('<r>\n\t<i>é</i>\n</r>');
    expect((await buffer(db.stream('d', { encoding: 'ISO-8859-1' }))).toString('latin1')).toContain('<i>é</i>');
    const bytes = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index % 251));
    await db.putBinary('b', bytes);
    await db.putBinary('empty', '');
    expect((await db.getBinary('b')).equals(bytes)).toBe(true);
    expect(await db.getBinary('empty')).toHaveLength(0);
    expect([await codeOf(db.get('b')), await codeOf(db.getBinary('d'))]).toEqual([
      'INVALID_ARGUMENT',
      'INVALID_ARGUMENT',
    ]);
    expect(await codeOf(buffer(db.stream('none')))).toBe('NOT_FOUND');
  });

  test('stores nothing of a source that is bad, fails or is stopped', async () => {
    const db = await bank();
    expect(await failureOf(db.put(document, '<a>\n<b></a>'))).toMatchObject({ code: 'XML_SYNTAX', line: 2 });
    expect(await codeOf(db.put(document, Buffer.from([60, 97, 62, 255, 60])))).toBe('ENCODING');
    expect(await codeOf(db.put(document, '<a>\ud800</a>'))).toBe('XML_SYNTAX');
    expect(await codeOf(db.put(document, `<a></b>${'x'.repeat(5_000_000)}`))).toBe('XML_SYNTAX');
    expect(await codeOf(db.put(document, '<a/>', { strip: true }))).toBe('INVALID_ARGUMENT');
    const controller = new AbortController();
    async function* source(end) {
      yield* ['<a>', '<b/>', '</a>'];
      await end();
    }
    expect(
      await codeOf(
        db.put(
          document,
          source(() => Promise.reject(new Error('torn'))),
        ),
      ),
    ).toBe('IO');
    const stall = () => new Promise(() => controller.abort());
    expect(await codeOf(db.put(document, source(stall), { signal: controller.signal }))).toBe('ABORTED');
    expect(await db.get(document)).toBe(BANK);
  });

  test('gives every kind of value', async () => {
    const db = await bank();
    const atomics = `"a&#10;", true(), 1, 2.5, 12345678901234567890, 0.1234567890123456789012, -0e0, 1e0 div 0, -1e0 div 0,
      number("x"), xs:date("2026-01-02"), [1, (), (2, 3)], map { 1: "n", "$type": [] }`;
    const expected = [
      'a\n',
      true,
      1,
      2.5,
      12345678901234567890n,
      '0.1234567890123456789012',
      -0,
      Infinity,
      -Infinity,
      NaN,
      '2026-01-02',
      [1, null, [2, 3]],
      new Map([
        [1, 'n'],
        ['$type', []],
      ]),
    ];
    expect(await db.query(atomics)).toEqual(expected);
    expect(await Readable.from(db.iterate(atomics)).toArray()).toEqual(expected);
    expect(String((await db.query('count#1'))[0])).toBe('fn:count#1');
    const [account] = await db.query('//account[1]', { document });
    expect({ ...account }).toEqual({
      document,
      nodeId: '1.3.3',
      ref: expect.any(String),
      kind: 'element',
      name: 'account',
      value: '100',
    });
    expect([String(account), account.toObject()]).toEqual([
      '<account id="a"><balance>100</balance></account>',
      { '@id': 'a', balance: '100' },
    ]);
    const made =
      await db.query(`<p:a xmlns:p="urn:p" x="1"><b/>t</p:a>, attribute { QName("urn:q", "q:y") } { 2 }, text { "<" },
      comment { "c" }, <?p d?>, document { <a/>, <b/> }, namespace n { "urn:n" }`);
    expect(made.map((node) => [node.kind, node.name, node.nodeId, node.namespaceURI, String(node)])).toEqual([
      ['element', 'p:a', null, 'urn:p', '<p:a xmlns:p="urn:p" x="1"><b/>t</p:a>'],
      ['attribute', 'q:y', null, 'urn:q', 'q:y="2"'],
      ['text', null, null, null, '&lt;'],
      ['comment', null, null, null, '<!--c-->'],
      ['processing-instruction', 'p', null, null, '<?p d?>'],
      ['document', null, null, null, '<a/>\n<b/>'],
      ['namespace', 'n', null, null, 'xmlns:n="urn:n"'],
    ]);
    expect([made[0].getAttribute('x'), made[0].firstChild.nodeName]).toEqual(['1', 'b']);
    expect(await db.query('$all ! (namespace-uri() || string())', { variables: { all: made } })).toEqual([
      'urn:pt',
      'urn:q2',
      '<',
      'c',
      'd',
      '',
      'urn:n',
    ]);
  });

  test('binds every kind of variable', async () => {
    const db = await bank();
    const [account] = await db.query('//account[2]', { document });
    const cases = [
      ['x', '$v instance of xs:string'],
      [3, '$v instance of xs:integer'],
      [10n ** 30n, '$v eq 1000000000000000000000000000000'],
      [0.5, '$v instance of xs:double'],
      [NaN, '$v ne $v'],
      [new Date(0), '$v eq xs:dateTime("1970-01-01T00:00:00Z")'],
      [Buffer.from('hi'), '$v eq xs:base64Binary("aGk=")'],
      [null, 'empty($v)'],
      [[1, ['a', null]], 'deep-equal($v, (1, "a"))'],
      [{ a: { b: 1 }, c: undefined }, 'deep-equal($v, map { "a": map { "b": 1 } })'],
      [{ $type: 'xml', xml: '<a/>' }, '$v?xml instance of xs:string'],
      [JSON.parse('{"__proto__": 1}'), '$v("__proto__") eq 1'],
      [new Map([[1, 2]]), '$v(1) eq 2'],
      [xml`<n:a>${'<'}</n:a>`, '$v/self::Q{urn:n}a = "<"'],
      [new DOMParser().parseFromString('<a b="1"/>', 'text/xml'), '$v/a/@b = 1'],
      [account, '$v is //account[2]'],
    ];
    for (const [v, text] of cases) {
      expect(await db.query(text, { document, variables: { v }, namespaces: { n: 'urn:n' } }), text).toEqual([true]);
    }
    const cycle = [];
    cycle.push(cycle);
    for (const v of [() => 1, [undefined], cycle, new Date(NaN), new Set(), '\0']) {
      expect(await codeOf(db.query('$v', { variables: { v } }))).toBe('INVALID_ARGUMENT');
    }
    await db.update('delete node .', { contextItem: account });
    expect(await codeOf(db.query('$v', { variables: { v: account } }))).toBe('STALE_NODE');
  });

  test('fails a query with its code and place', async () => {
    const db = await bank();
    expect(await failureOf(db.query('1 +\n  )'))).toMatchObject({ code: 'XPST0003', line: 2, column: 3 });
    expect(await codeOf(db.query('error(QName("urn:x", "mine"))'))).toBe('Q{urn:x}mine');
    expect(await codeOf(db.query('.', { document: 'none' }))).toBe('NOT_FOUND');
    expect(await codeOf(db.query('delete node //log', { document }))).toBe('INVALID_ARGUMENT');
    expect(await codeOf(db.query('1', { varaibles: {} }))).toBe('INVALID_ARGUMENT');
    expect(await codeOf(db.query(RUNAWAY, { timeoutMs: 10 }))).toBe('TIMEOUT');
    expect(await codeOf(db.query('1', { signal: AbortSignal.abort(), timeoutMs: Infinity }))).toBe('ABORTED');
    const seen = [];
    const reading = async () => {
      for await (const item of db.iterate('(3, 2, 0) ! (6 idiv .)')) seen.push(item);
    };
    expect([await codeOf(reading), seen]).toEqual(['FOAR0001', [2, 3]]);
    for await (const item of db.iterate('1 to 1000000000')) if (item === 3) break;
    await until(async () => (await db.stats()).snapshots.open === 0);
  });

  test('serializes, explains, searches, completes and relaxes', async () => {
    const db = await bank();
    expect(await db.serialize('map { "n": count(//account) }', { document, output: { method: 'json' } })).toBe(
      '{"n":2}',
    );
    const plan = await db.explain('//account', { document, analyze: true });
    expect([plan.isUpdating, plan.root.actual.rows, String(plan)]).toEqual([
      false,
      2,
      expect.stringContaining('rows=2'),
    ]);
    expect(await codeOf(db.search('100'))).toBe('INVALID_ARGUMENT');
    await db.setIndexes({ fullText: true });
    expect(db.indexes).toEqual({ exclude: [], fullText: true });
    const { hits } = await db.search('100', { limit: 5, timeoutMs: Infinity });
    expect(hits).toMatchObject([{ document, path: '/bank/account[1]/balance', snippet: { text: '100' } }]);
    expect((await db.complete('/bank/a', { document })).items).toMatchObject([{ text: 'account', count: 2 }]);
    expect(await db.relax('//acount', { document })).toMatchObject([{ query: '//account', count: 2 }]);
  });

  test('reads and changes through handles', async () => {
    const db = await bank();
    const ref = await db.transaction(async (tx) => {
      const [balance, log] = await tx.query('//account[@id = $id]/balance, //log', {
        document,
        variables: { id: 'a' },
        forUpdate: true,
      });
      expect(await balance.setValue(String(Number(await balance.getValue()) - 30))).toBeUndefined();
      const account = await balance.getParentNode();
      expect(JSON.parse(JSON.stringify(account))).toEqual({
        document,
        nodeId: '1.3.3',
        ref: account.ref,
        kind: 'element',
      });
      expect([
        await account.getName(),
        await account.getAttribute('id'),
        await account.getAttribute('x'),
        await account.getPreviousSibling(),
      ]).toEqual(['account', 'a', null, null]);
      expect(await account.toObject()).toEqual({ '@id': 'a', balance: '70' });
      const entry = await log.append(xml`<entry note=${'"<'}>${30}</entry>`, { anyOrder: true });
      await Promise.all([
        entry.setAttribute('n', '1'),
        entry.rename('item'),
        entry.after(['<t>', balance]),
        entry.removeAttribute('n'),
      ]);
      expect(await tx.query('$e/../*/name()', { variables: { e: entry } })).toEqual(['item', 'balance']);
      const other = await account.getNextSibling();
      await other.remove();
      expect(await codeOf(other.getValue())).toBe('STALE_NODE');
      for (const bad of [
        () => log.append(5),
        () => log.setValue(5),
        () => log.rename('a b'),
        () => log.append('', { order: 1 }),
      ]) {
        expect(await codeOf(bad)).toBe('INVALID_ARGUMENT');
      }
      expect(await tx.serialize('//item', { document })).toBe('<item note="&quot;&lt;">30</item>');
      expect((await tx.explain('//item', { document })).isUpdating).toBe(false);
      expect(await db.get(document)).toBe(BANK);
      return entry.ref;
    });
    expect(await db.serialize('//log', { document })).toBe(
      '<log><item note="&quot;&lt;">30</item>&lt;t&gt;<balance>70</balance></log>',
    );
    await db.put('wide', `<w>${'<i a="1"/>'.repeat(300)}</w>`);
    const kept = await db.transaction(async (tx) => {
      const ids = [];
      for await (const node of (await tx.document('wide')).getFragmentNodes()) ids.push(node.nodeId);
      expect([ids.length, new Set(ids).size]).toEqual([602, 602]);
      expect(await tx.node(document, '1.99')).toBeNull();
      return tx.node(document, ref);
    });
    expect(await codeOf(kept.getValue())).toBe('CLOSED');
    expect(await db.query('string($n)', { variables: { n: kept } })).toEqual(['30']);
  });

  test('copies a node from one transaction to another', async () => {
    const db = await bank();
    await db.put('to', '<to xmlns="urn:to"/>');
    const reader = db.begin();
    const nodes = await reader.query('(//balance)[1], (//text())[2]', { document });
    await db.transaction(async (tx) => (await (await tx.document('to')).getFirstChild()).append(nodes));
    await reader.rollback();
    expect(await db.get('to')).toBe('<to xmlns="urn:to"><balance xmlns="">100</balance>50</to>');
  });

  test('rolls back a body that throws, and a savepoint that does', async () => {
    const db = await bank();
    const mine = new Error('mine');
    const failing = (work) => async (tx) => {
      await work(tx);
      throw mine;
    };
    expect(await failureOf(db.transaction(failing((tx) => tx.remove(document))))).toBe(mine);
    await db.transaction(async (tx) => {
      await tx.put('kept', Readable.from(['<k>', '1', '</k>']));
      const inner = failing(async () => {
        await tx.savepoint(() => tx.update('delete node //log', { document }));
        await tx.putBinary('lost', 'x');
        expect(await codeOf(tx.commit())).toBe('INVALID_ARGUMENT');
      });
      expect(await failureOf(tx.savepoint(inner))).toBe(mine);
      expect(await codeOf(tx.put('bad', '<a>'))).toBe('XML_SYNTAX');
      await tx.rename('kept', 'renamed');
      expect([await tx.has('renamed'), await tx.has('lost')]).toEqual([true, false]);
    });
    expect([(await db.list()).map(({ name }) => name), await db.get(document)]).toEqual([[document, 'renamed'], BANK]);
  });

  test('ends a transaction by hand, or by its signal', async () => {
    const db = await bank();
    const committed = db.begin({ isolation: 'read-committed', lockTimeoutMs: Infinity });
    void committed.put('a', '<a/>');
    expect(await committed.commit()).toEqual({ sequence: 2 });
    for (const call of [() => committed.commit(), () => committed.rollback(), () => committed.has('a')])
      expect(await codeOf(call)).toBe('CLOSED');
    const spoilt = db.begin();
    void spoilt.remove('a');
    spoilt.put('b', '<b>').catch(() => {});
    expect(await codeOf(spoilt.commit())).toBe('XML_SYNTAX');
    const controller = new AbortController();
    const stopped = db.begin({ signal: controller.signal });
    await stopped.remove('a');
    controller.abort();
    expect(await codeOf(stopped.commit())).toBe('ABORTED');
    expect(await db.remove('a')).toEqual({ sequence: 3 });
  });

  test('waits for locks, and gives up by time or by signal with nothing changed', async () => {
    const db = await bank();
    const holder = db.begin();
    const set = (value) => `replace value of node (//balance)[1] with ${value}`;
    await holder.update(set(1), { document });
    expect(await codeOf(db.update(set(2), { document, lockTimeoutMs: 0 }))).toBe('LOCK_TIMEOUT');
    expect(await codeOf(db.remove(document, { lockTimeoutMs: 1 }))).toBe('LOCK_TIMEOUT');
    const waiter = db.begin();
    const calls = [
      (signal) => db.update(set(2), { document, signal }),
      (signal) => db.put(document, '<gone/>', { signal }),
      (signal) => waiter.update(set(2), { document, signal }),
    ];
    for (const call of calls) {
      const controller = new AbortController();
      const outcome = codeOf(call(controller.signal));
      await lockWait(db);
      controller.abort();
      expect(await outcome).toBe('ABORTED');
    }
    const waiting = waiter.query('string((//balance)[1])', { document });
    await holder.commit();
    expect(await waiting).toEqual(['1']);
    await waiter.commit();
  });

  test('loses no update, and runs a deadlocked body again', async () => {
    const db = await KINDS[kind]();
    await db.put('c', '<c n="0" tag="x"/>');
    const increment = async (tx) => {
      const [n] = await tx.query('/c/@n', { document: 'c' });
      await n.setValue(String(Number(await n.getValue()) + 1));
    };
    const task = async () => {
      for (let round = 0; round < 5; round++) await db.transaction(increment);
    };
    await Promise.all(Array.from({ length: 6 }, task));
    expect(await db.get('c')).toBe('<c n="30" tag="x"/>');
    const { transactions } = await db.stats();
    expect([transactions.retries > 0, transactions.open]).toEqual([true, 0]);
  });

  test('follows commits from now, or from a sequence', async () => {
    const db = await bank();
    const feed = db.changes();
    await db.update('replace value of node (//@id)[1] with "x&#10;&#10;data: y"', { document });
    const commit = {
      sequence: 2,
      changes: [expect.objectContaining({ type: 'update', name: 'id', value: 'x\n\ndata: y' })],
    };
    expect((await feed.next()).value).toEqual(commit);
    const waiting = feed.next();
    await feed.return();
    expect(await waiting).toEqual({ done: true, value: undefined });
    expect(await Readable.from(db.changes({ since: 0, follow: false })).toArray()).toEqual([
      { sequence: 1, changes: [{ type: 'put', document }] },
      commit,
    ]);
    expect(await codeOf(db.changes({ since: 9 }).next())).toBe('INVALID_ARGUMENT');
    const controller = new AbortController();
    const stopped = codeOf(db.changes({ signal: controller.signal }).next());
    controller.abort();
    expect(await stopped).toBe('ABORTED');
  });

  test('moves files and folders, and keeps the database', async () => {
    const db = await KINDS[kind]();
    const folder = temporaryFolder();
    mkdirSync(join(folder, 'in/sub'), { recursive: true });
    const files = { 'a.xml': '<a/>', 'sub/b.xml.gz': gzipSync('<b/>'), 'bad.xml': '<a>', 'note.txt': 'hi' };
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, 'in', name), content);
    expect(await db.putFolder(join(folder, 'in'), { collection: 'c' })).toMatchObject({
      stored: ['c/a.xml', 'c/sub/b.xml'],
      skipped: [{ reason: 'not-xml' }],
      failed: [{ name: 'c/bad.xml', error: { code: 'XML_SYNTAX' } }],
    });
    await db.putFile('c/sub', join(folder, 'in/a.xml'));
    expect(await codeOf(db.putFile('x', join(folder, 'none')))).toBe('NOT_FOUND');
    expect(await db.exportFolder(join(folder, 'out'), { collection: 'c' })).toMatchObject({
      written: ['c/a.xml', 'c/sub/b.xml'],
      failed: [{ name: 'c/sub' }],
    });
    await db.exportFile('c/sub', join(folder, 'one.xml'));
    expect(['out/sub/b.xml', 'one.xml'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
      '<b/>',
      '<a/>',
    ]);
    expect(await db.backup(join(folder, 'copy'))).toEqual({ sequence: db.sequence });
    expect(await codeOf(db.backup(join(folder, 'copy')))).toBe('INVALID_ARGUMENT');
    const copy = await openForTest(join(folder, 'copy'));
    expect(await copy.list()).toEqual(await db.list());
    expect(await db.compact()).toMatchObject({ bytesAfter: expect.any(Number) });
    await Promise.all([expectSound(db), expectSound(copy)]);
  });

  test('ends transactions and feeds when it closes', async () => {
    const db = await bank();
    const tx = db.begin();
    await tx.remove(document);
    const waiting = db.changes().next();
    await Promise.all([db.close(), db.close()]);
    expect((await waiting).done).toBe(true);
    for (const call of [
      () => tx.commit(),
      () => db.list(),
      () => db.put('a', '<a/>'),
      () => db.transaction(() => {}),
    ]) {
      expect(await codeOf(call)).toBe('CLOSED');
    }
  });
});
