/** What goes into a query and what comes out of it, on the database and on snapshots. */
import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import { describe, expect, it } from 'vitest';
import { type ConstructedNode, type DetachedNode, type SnapshotElement, xml } from '../../api/index.ts';
import { replaceClock } from '../support/clocks.ts';
import { failureOf, openForTest, withDocument } from '../support/database.ts';

const SHOP = '<shop xmlns:p="urn:p"><item id="a" p:n="1">A &amp; <b>B</b></item><!--c--><?t d?><item id="b"/></shop>';
const IN_SHOP = { document: 'd.xml' };

describe('results', () => {
  it('are JavaScript values that lose nothing', async () => {
    const db = await openForTest();
    const atomics =
      '"s", true(), 7, 1.5, 1e0 div 0, xs:float(0.1), xs:byte(3), xs:date("2026-01-02"), xs:QName("xs:a")';
    expect(await db.query(atomics)).toEqual(['s', true, 7, 1.5, Infinity, 0.1, 3, '2026-01-02', 'xs:a']);
    expect(await db.query('9007199254740993, 0.10000000000000000001')).toEqual([
      9007199254740993n,
      '0.10000000000000000001',
    ]);
    const [map, array, action] = await db.query('map { "a": (), 1: (2, 3) }, [1, [], ()], abs#1');
    expect(map).toEqual(new Map(Object.entries({ a: null })).set(1, [2, 3]));
    expect(array).toEqual([1, [], null]);
    expect(action).toMatchObject({ name: 'fn:abs', arity: 1 });
  });

  it('hold stored nodes that outlive the database', async () => {
    const db = await withDocument(SHOP);
    const nodes = await db.query<DetachedNode>(
      '//item[1] ! (., @id, text()), /shop/node()[position() = (2, 3)]',
      IN_SHOP,
    );
    const ref = await db.read((snapshot) => snapshot.node('d.xml', '1.3.3')?.ref);
    await db.close();
    expect({ ...nodes[0] }).toEqual({
      document: 'd.xml',
      nodeId: '1.3.3',
      ref,
      kind: 'element',
      name: 'item',
      value: 'A & B',
    });
    expect(nodes.map((node) => [node.name, node.value, String(node)])).toEqual([
      ['item', 'A & B', '<item xmlns:p="urn:p" id="a" p:n="1">A &amp; <b>B</b></item>'],
      ['id', 'a', 'id="a"'],
      [null, 'A & ', 'A &amp; '],
      [null, 'c', '<!--c-->'],
      ['t', 'd', '<?t d?>'],
    ]);
    expect(nodes[0].toObject()).toMatchObject({ '@id': 'a', b: 'B' });
  });

  it("hold a snapshot's own DOM nodes, however they were reached", async () => {
    const db = await withDocument(SHOP);
    await db.read((snapshot) => {
      const shop = snapshot.document('d.xml').documentElement;
      const variables = { shop };
      for (const path of ['item', 'node()', 'item/@*', '*/@id', 'processing-instruction(t)', '*/*/..', 'item/text()']) {
        const fromNode = snapshot.query(`$shop/${path}`, { variables });
        const fromRoot = snapshot.query(`/shop/${path}`, IN_SHOP);
        expect(fromNode.length, path).toBe(fromRoot.length);
        for (const [index, node] of fromNode.entries()) expect(node).toBe(fromRoot[index]);
        expect(snapshot.query(`$shop/${path}/string()`, { variables })).toEqual(
          fromRoot.map((node) => node.textContent),
        );
      }
      expect(snapshot.query<SnapshotElement>('*[1]', { contextItem: shop })[0]).toBe(shop.firstChild);
      expect([...snapshot.iterate('//@id/string()', IN_SHOP)]).toEqual(['a', 'b']);
      expect(snapshot.serialize('//b', IN_SHOP)).toBe('<b xmlns:p="urn:p">B</b>');
    });
  });

  it('hold constructed nodes that read as a DOM, and can be inserted', async () => {
    const db = await withDocument('<r xmlns="urn:r"/>');
    const markup = '<a k="v">x<b/><!--c--><?t d?></a>';
    const [node] = await db.read((snapshot) => snapshot.query<ConstructedNode>(markup));
    expect({ ...node }).toEqual({ document: null, nodeId: null, ref: null, kind: 'element', name: 'a', value: 'x' });
    expect([node.getAttribute('k'), node.firstElementChild?.nodeName, await node.toXml()]).toEqual(['v', 'b', markup]);
    expect(node.lastChild?.parentNode).toBe(node);
    expect(new XMLSerializer().serializeToString(node)).toBe(markup);
    await db.put('e.xml', '<e>&lt;</e>');
    const stored = await db.query<DetachedNode>('doc("e.xml") ! (., //text())');
    await db.transaction(async (tx) => (await tx.node('d.xml', '1.3'))?.append([node, ...stored]));
    expect(await db.get('d.xml')).toBe(
      `<r xmlns="urn:r">${markup.replace('<a', '<a xmlns=""')}<e xmlns="">&lt;</e>&lt;</r>`,
    );
  });
});

describe('variables', () => {
  it.each([
    ['x', 'xs:string'],
    [-0, 'xs:integer'],
    [1e21, 'xs:integer'],
    [2n ** 70n, 'xs:integer'],
    [0.5, 'xs:double'],
    [new Date(0), 'xs:dateTime'],
    [Buffer.from('x'), 'xs:base64Binary'],
    [null, 'empty-sequence()'],
    [[1, [2, null]], 'xs:integer+'],
    [{ nodeType: 1, nodeName: [2, 3], gone: undefined }, 'map(xs:string, xs:integer+)'],
    [new Map([[1, true]]), 'map(xs:integer, xs:boolean)'],
    [xml`<a/>`, 'element(a)'],
    [new DOMParser().parseFromString('<?xml version="1.0"?>\n<a/>', 'text/xml'), 'document-node(element(a))'],
  ])('take value %# as its type', async (value, type) => {
    const db = await openForTest();
    expect(await db.query(`$value instance of ${type}`, { variables: { value } })).toEqual([true]);
  });

  it('are refused, by name, if XQuery has no such value', async () => {
    const db = await openForTest();
    const cycle: Record<string, unknown> = {};
    cycle.self = [cycle, cycle];
    for (const odd of [cycle, 'a\0', '\ud800', () => 1, Symbol(), new Date(Number.NaN), new Set(), [undefined]]) {
      const error = await failureOf(db.query('$odd', { variables: { odd } }));
      expect(error).toMatchObject({ code: 'INVALID_ARGUMENT', message: expect.stringContaining('$odd') });
    }
  });

  it('that are undefined leave a default in force', async () => {
    const db = await openForTest();
    expect(await db.query('declare variable $n external := 3; $n', { variables: { n: undefined } })).toEqual([3]);
  });

  it('find a stored node again, in its present state, until it is gone', async () => {
    const db = await withDocument(SHOP);
    using snapshot = db.snapshot();
    const nodes = [
      ...(await db.query('//b', IN_SHOP)),
      ...snapshot.query('//b', IN_SHOP),
      ...(await db.transaction((tx) => tx.query('//b', IN_SHOP))),
    ];
    await db.update('replace value of node $b with "new"', { variables: { b: nodes[0] } });
    expect(await db.query('$nodes ! (../@id || .)', { variables: { nodes } })).toEqual(['anew', 'anew', 'anew']);
    await db.update('replace node //b with <b/>', IN_SHOP);
    for (const b of nodes) expect((await failureOf(db.query('$b', { variables: { b } }))).code).toBe('STALE_NODE');
  });

  it('copy fragments, and the nodes of other databases and libraries', async () => {
    const [db, other] = [await withDocument('<r><a/></r>'), await withDocument('<other/>')];
    using snapshot = other.snapshot();
    const foreign = new DOMParser().parseFromString('<r xmlns:p="urn:p"><p:a p:k="v"/></r>', 'text/xml');
    const element = foreign.documentElement?.firstChild;
    const nodes = [snapshot.document('d.xml').documentElement, element, xml`<f>${'<'}</f>`];
    expect(
      await db.serialize('$nodes, string($k)', {
        variables: { nodes, k: element.attributes[0] },
        namespaces: { '': 'urn:d' },
      }),
    ).toBe('<other/><p:a xmlns:p="urn:p" p:k="v"/><f xmlns="urn:d">&lt;</f>v');
  });

  it('keep an earlier result safe from an update', async () => {
    const db = await openForTest();
    const [a] = await db.query<ConstructedNode>('<r><a><b/></a></r>/a');
    await db.update('delete node $a/b, put($a/.., "r.xml")', { variables: { a } });
    expect([String(a), await db.get('r.xml')]).toEqual(['<a><b/></a>', '<r><a/></r>']);
  });
});

describe('calls', () => {
  it.each([
    ['query', 'delete node /*', IN_SHOP, 'INVALID_ARGUMENT', 'with update'],
    ['update', 'copy $c := () modify () return 1', undefined, 'XUTY0013', 'one node'],
    ['query', '1', { varaibles: {} }, 'INVALID_ARGUMENT', 'Did you mean variables?'],
    ['query', '1', { forUpdate: true }, 'INVALID_ARGUMENT', 'no option "forUpdate"'],
    ['query', '1', { ...IN_SHOP, contextItem: 1 }, 'INVALID_ARGUMENT', 'not both'],
    ['query', '1', { contextItem: [1, 2] }, 'INVALID_ARGUMENT', 'one item'],
    ['query', '1', { namespaces: { 'a:b': 'urn:a' } }, 'INVALID_ARGUMENT', 'without a colon'],
    ['query', '1', { document: 'none.xml' }, 'NOT_FOUND', 'none.xml'],
    ['query', '1', { signal: AbortSignal.abort() }, 'ABORTED', 'signal'],
    ['query', 'count((1 to 999999999)[. lt 0])', { timeoutMs: 10 }, 'TIMEOUT', 'timeoutMs'],
    ['serialize', '1 +\n 2 +', undefined, 'XPST0003', 'line 2'],
  ])('%s of %j with %j fails', async (call, text, options, code, words) => {
    const db = await withDocument(SHOP);
    expect(await failureOf(db[call](text, options))).toMatchObject({ code, message: expect.stringContaining(words) });
    expect((await db.stats()).snapshots.open).toBe(0);
  });

  it('commit nothing for an update that has nothing to change', async () => {
    const db = await withDocument(SHOP);
    for (const text of ['()', '//item']) expect(await db.update(text, IN_SHOP)).toEqual({ sequence: 1 });
  });

  it('never take one setting for another, nor an old module for a new one', async () => {
    const db = await withDocument('<r xmlns="urn:1"/>');
    for (const uri of [...Array(12).keys(), 1, 2].map((number) => `urn:${number}`)) {
      expect(await db.query('count(/r)', { ...IN_SHOP, namespaces: { '': uri } })).toEqual([uri === 'urn:1' ? 1 : 0]);
    }
    expect(await db.query('$a - $b', { variables: { a: 3, b: 1 } })).toEqual([2]);
    expect(await db.query('$a - $b', { variables: { b: 1, a: 3 } })).toEqual([2]);
    for (const version of [1, 2]) {
      await db.putBinary('m.xq', `module namespace m = "urn:m"; declare variable $m:v := ${version};`);
      expect(await db.query('import module namespace m = "urn:m" at "m.xq"; $m:v')).toEqual([version]);
    }
  });

  it('are refused by a closed snapshot', async () => {
    const db = await withDocument(SHOP);
    const snapshot = db.snapshot();
    const items = snapshot.iterate('1 to 3');
    items.next();
    snapshot.close();
    for (const call of [() => snapshot.query('1'), () => items.next()]) expect(call).toThrow(/has been closed/);
  });
});

describe('iterate', () => {
  it('holds one snapshot until it ends, fails or is returned from', async () => {
    const db = await withDocument(SHOP);
    const open = async () => (await db.stats()).snapshots.open;
    const [read, failing, dropped] = ['//@id/string()', 'error()', '1'].map((text) => db.iterate(text, IN_SHOP));
    await db.update('delete node //item', IN_SHOP);
    expect(await open()).toBe(3);
    expect((await Promise.all([read.next(), read.next(), read.next()])).map(({ value }) => value)).toEqual([
      'a',
      'b',
      undefined,
    ]);
    expect((await failureOf(failing.next())).code).toBe('FOER0000');
    await dropped.return?.();
    expect(await open()).toBe(0);
  });

  it('works as it is read, lets the event loop turn, and heeds its signal', async () => {
    const db = await openForTest();
    const reading = async () => {
      for await (const _ of db.iterate('(1 to 999999999) ! <a/>', { signal: AbortSignal.timeout(20) }));
    };
    expect((await failureOf(reading())).code).toBe('ABORTED');
  });

  it("does not count its reader's time", async () => {
    const db = await openForTest();
    let [count, now] = [0, 0];
    replaceClock(() => now);
    for await (const _ of db.iterate('1 to 5000', { timeoutMs: 200 })) {
      if (count++ === 0) now += 250;
    }
    expect(count).toBe(5000);
  });
});
