import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { failureOf, openForTest, withDocument } from '../support/database.ts';

const BANK = '<bank xmlns:p="urn:p"><account id="a" p:kind="x">100<!--c--><?go far?></account><log/></bank>';

async function opened(source = BANK) {
  const db = await withDocument(source);
  const snapshot = db.snapshot();
  const document = snapshot.document('d.xml');
  return { db, snapshot, document, root: document.documentElement };
}

async function codeOf(work): Promise<string> {
  return (await failureOf(work)).code;
}

describe('finding nodes', () => {
  test('a missing document or a binary file is refused at once', async () => {
    const db = await openForTest();
    await db.putBinary('b', Buffer.from('x'));
    const snapshot = db.snapshot();
    for (const call of ['document', 'events', 'node']) {
      expect(await codeOf(() => snapshot[call]('none', '1'))).toBe('NOT_FOUND');
      expect(await codeOf(() => snapshot[call]('b', '1'))).toBe('INVALID_ARGUMENT');
      expect(await codeOf(() => snapshot[call](7, '1'))).toBe('INVALID_ARGUMENT');
    }
    expect([snapshot.node('none', 'r1-1'), snapshot.node('b', 'r1-1')]).toEqual([null, null]);
  });

  test('an id that names no node gives null, and a malformed one is refused', async () => {
    const { snapshot, document } = await opened();
    expect(snapshot.node('d.xml', '1')).toBe(document);
    for (const id of ['1.9', '1.3.3.1', '1.3.4', `1${'.3'.repeat(9000)}`])
      expect(snapshot.node('d.xml', id)).toBeNull();
    expect(await codeOf(() => snapshot.node('d.xml', 'log'))).toBe('INVALID_ARGUMENT');
  });

  test('a ref passes between handles and snapshots, and does not find a successor', async () => {
    const { db, root } = await opened();
    const { ref, nodeId } = root.lastChild;
    expect(await db.transaction(async (tx) => (await tx.node('d.xml', ref)).ref)).toBe(ref);
    await db.put('d.xml', BANK);
    const later = db.snapshot();
    expect([later.node('d.xml', ref), later.node('d.xml', nodeId).nodeName]).toEqual([null, 'log']);
  });

  test('getElementById knows id, xml:id and the IDs of the DTD', async () => {
    const { document } = await opened(
      '<!DOCTYPE r [<!ATTLIST c key ID #IMPLIED>]><r><a id="1"/><b xml:id=" two "/><d key="k"/><c key="k"/><e id="1"/><f id=""/></r>',
    );
    const names = ['k', '1', 'two', '', 'none', '1'].map((id) => document.getElementById(id)?.nodeName);
    expect(names).toEqual(['c', 'a', 'b', undefined, undefined, 'a']);
  });

  test('a search by name reads the path index, not the document', async () => {
    const db = await withDocument(`<r><x>1</x>${`<a>${'text '.repeat(20)}</a>`.repeat(20_000)}<b><x>2</x></b></r>`);
    const pagesUsed = async () => {
      const { hits, misses } = (await db.stats()).cache;
      return hits + misses;
    };
    const before = await pagesUsed();
    const document = db.snapshot().document('d.xml');
    expect(Array.from(document.getElementsByTagName('x'), (x) => x.textContent)).toEqual(['1', '2']);
    expect(document.getElementsByTagName('*').length).toBe(20_004);
    expect(document.getElementById('none')).toBeNull();
    expect((await pagesUsed()) - before).toBeLessThan(80);
  });
});

describe('nodes', () => {
  test('the DOCTYPE is a child at its place, without an id', async () => {
    const { document } = await opened('<!--a--><!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY e "v">]><?b?><r/>');
    const { doctype } = document;
    expect(Array.from(document.childNodes, (node) => node.nodeType)).toEqual([8, 10, 7, 1]);
    expect([doctype.nodeId, doctype.ref, doctype.publicId, doctype.systemId]).toEqual([null, null, '', '"r.dtd"']);
    expect(String(doctype)).toBe('<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY e "v">]>');
  });

  test('namespaces are attributes, and are looked up in scope', async () => {
    const { document, root } = await opened(
      '<r xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:p"><a xmlns="" xmlns:p="urn:o">t</a></r>',
    );
    const text = root.firstChild.firstChild;
    expect(root.getAttributeNames()).toEqual(['xmlns', 'xmlns:p', 'xmlns:q']);
    expect([String(root.attributes[1]), root.attributes[1].nodeId]).toEqual(['xmlns:p="urn:p"', null]);
    expect([document.lookupNamespaceURI(null), text.lookupNamespaceURI(null)]).toEqual(['urn:d', null]);
    expect([root.lookupPrefix('urn:p'), text.lookupPrefix('urn:p'), root.lookupPrefix('urn:d')]).toEqual([
      'p',
      'q',
      null,
    ]);
    expect([root.isDefaultNamespace('urn:d'), text.isDefaultNamespace('')]).toEqual([true, true]);
    expect(text.lookupNamespaceURI('xml')).toBe('http://www.w3.org/XML/1998/namespace');
  });

  test('character data, constants and printing', async () => {
    const { root } = await opened();
    const account = root.firstElementChild;
    const [text, comment, instruction] = account.childNodes;
    expect([text.length, text.substringData(1, 9), text.wholeText, text.TEXT_NODE]).toEqual([3, '00', '100', 3]);
    expect([comment.data, instruction.target, instruction.data]).toEqual(['c', 'go', 'far']);
    expect(await codeOf(() => text.substringData(4, 1))).toBe('INVALID_ARGUMENT');
    expect(String(root.lastChild)).toBe('<log xmlns:p="urn:p"/>');
    expect(inspect(text)).toBe('SnapshotNode <text "100" at 1.3.3.3 of "d.xml">');
    expect(JSON.parse(JSON.stringify(account))).toMatchObject({ document: 'd.xml', nodeId: '1.3.3', name: 'account' });
  });

  test('lists work with array methods', async () => {
    const { root } = await opened();
    const list = root.childNodes;
    expect(root.childNodes).toBe(list);
    expect(Array.prototype.map.call(list, (node) => node.nodeName)).toEqual(['account', 'log']);
    expect([list[2], list.item(-1), [...list.keys()], [...list.entries()].length]).toEqual([
      undefined,
      null,
      [0, 1],
      2,
    ]);
  });

  test('isEqualNode compares content, and other documents are disconnected', async () => {
    const db = await withDocument(
      '<r><a x="1" y="2">t<b/></a><a y="2" x="1">t<b/></a><a x="1" y="2">t</a><a x="1">t<b/></a></r>',
    );
    await db.put('e.xml', '<r/>');
    const snapshot = db.snapshot();
    const [first, ...others] = snapshot.document('d.xml').documentElement.children;
    expect(others.map((other) => first.isEqualNode(other))).toEqual([true, false, false]);
    const stranger = snapshot.document('e.xml');
    expect([first.compareDocumentPosition(stranger), stranger.compareDocumentPosition(first)].sort()).toEqual([35, 37]);
    expect(stranger.contains(first)).toBe(false);
  });

  test('every change is refused, with the remedy', async () => {
    const { document, root } = await opened();
    const text = root.firstChild.firstChild;
    const changes = [
      () => root.appendChild(text),
      () => root.setAttribute('a', 'b'),
      () => root.attributes.removeNamedItem('a'),
      () => document.createElement('a'),
      () => text.appendData('a'),
      () => Object.assign(root, { textContent: '' }),
      () => Object.assign(text, { data: '' }),
      () => Object.assign(root.attributes[0], { value: '' }),
      () => Object.assign(root.childNodes, { 0: text }),
    ];
    for (const change of changes) {
      expect(await failureOf(change)).toMatchObject({
        code: 'READ_ONLY',
        message: expect.stringContaining('transaction'),
      });
    }
  });

  test('after the snapshot closes, reads throw CLOSED and printing still works', async () => {
    const { snapshot, document, root } = await opened();
    const { childNodes, firstChild: account } = root;
    const [text] = account.childNodes;
    const found = document.getElementsByTagName('log');
    const events = snapshot.events('d.xml');
    events.next();
    snapshot.close();
    const reads = [
      ...['firstChild', 'nextSibling', 'parentNode', 'textContent', 'nodeId', 'attributes'].map(
        (key) => () => account[key],
      ),
      ...['toString', 'toObject'].map((key) => () => account[key]()),
      () => account.getAttribute('id'),
      () => text.data,
      () => childNodes[0],
      () => found.item(0),
      () => events.next(),
      () => document.getElementById('a'),
      () => snapshot.document('d.xml'),
      () => snapshot.node('d.xml', account.ref),
    ];
    for (const read of reads) expect(await codeOf(read)).toBe('CLOSED');
    expect(inspect([account, childNodes])).toContain('closed');
  });

  test('they are content for handles, with their namespaces', async () => {
    const { db, document, root } = await opened();
    await db.put('e.xml', '<e xmlns="urn:e"/>');
    await db.transaction(async (tx) => (await tx.node('e.xml', '1.3')).append([root.firstChild, document]));
    const [account, bank] = db.snapshot().document('e.xml').documentElement.children;
    expect([account.namespaceURI, account.getAttributeNS('urn:p', 'kind')]).toEqual([null, 'x']);
    expect([account.childNodes.length, bank.nodeName, bank.childElementCount]).toEqual([3, 'bank', 2]);
  });
});

describe('scale', () => {
  test('index loops over many siblings are linear, in either direction', async () => {
    const count = 40_000;
    const { root } = await opened(`<r><s>${'<a/>'.repeat(count)}</s><s>${'<a/>'.repeat(count)}</s></r>`);
    const [left, right] = root.children;
    let seen = 0;
    for (let index = 0; index < left.childNodes.length; index++) {
      if (left.childNodes.item(index).parentNode === left && right.childNodes[count - 1 - index].parentNode === right)
        seen++;
      if (left.getElementsByTagName('a')[index] === left.children[index]) seen++;
    }
    expect(seen).toBe(2 * count);
  });

  test('a deep document needs no deep stack', async () => {
    const { document, root } = await opened(`${'<a>'.repeat(1000)}t${'</a>'.repeat(1000)}`);
    const deepest = document.getElementsByTagName('a')[999];
    expect([root.textContent, root.contains(deepest), root.isEqualNode(root)]).toEqual(['t', true, true]);
  });
});
