import { DOMParser } from '@xmldom/xmldom';
import { describe, expect, it } from 'vitest';
import { xml } from '../../api/index.ts';
import { expectSound, failureOf, withDocument } from '../support/database.ts';

/** The document after `change`, which gets the root element. It must parse again to the same text. */
async function changed(source, change) {
  const db = await withDocument(source);
  await db.transaction(async (tx) => change(await tx.node('d.xml', '1.3'), tx, db));
  await expectSound(db);
  const result = await db.get('d.xml');
  await db.put('again.xml', result);
  expect(await db.get('again.xml')).toBe(result);
  return result;
}

describe('namespaces', () => {
  it.each([
    ['<r/>', (r) => r.append(xml`<m xmlns:p="urn:p" p:z="1"/>`), '<r><m xmlns:p="urn:p" p:z="1"/></r>'],
    [
      '<r xmlns="urn:d" xmlns:p="urn:p"/>',
      (r) => r.append(xml`<a p:b="1"/>`),
      '<r xmlns="urn:d" xmlns:p="urn:p"><a p:b="1"/></r>',
    ],
    ['<r/>', (r) => r.setAttribute('Q{urn:p}p:a', '1'), '<r xmlns:p="urn:p" p:a="1"/>'],
    ['<r/>', (r) => r.setAttribute('{urn:p}a', '1'), '<r xmlns:ns1="urn:p" ns1:a="1"/>'],
    ['<r xmlns:q="urn:p" q:a="0"/>', (r) => r.setAttribute('Q{urn:p}p:a', '1'), '<r xmlns:q="urn:p" q:a="1"/>'],
    ['<r/>', (r) => r.setAttribute('xml:lang', 'en'), '<r xml:lang="en"/>'],
    ['<r/>', (r) => Promise.all([r.setAttribute('xmlns:p', 'urn:p'), r.rename('p:s')]), '<p:s xmlns:p="urn:p"/>'],
    ['<r xmlns="urn:d"><c/></r>', (r) => r.rename('s'), '<s xmlns="urn:d"><c/></s>'],
    ['<r><c><d/></c></r>', (r) => r.rename('Q{urn:n}s'), '<s xmlns="urn:n"><c xmlns=""><d/></c></s>'],
  ])('in %s after change %#', async (source, change, expected) => {
    expect(await changed(source, change)).toBe(expected);
  });

  it('go with a copy, from this transaction, another one or another DOM', async () => {
    const source = '<s xmlns:t="urn:t"><plain type="t:x"><t:in/></plain></s>';
    const result = await changed('<r xmlns="urn:d"/>', async (root, tx, db) => {
      await db.put('s.xml', source);
      await using other = db.begin();
      await root.append([
        await tx.node('s.xml', '1.3.3'),
        await other.node('s.xml', '1.3.3'),
        new DOMParser().parseFromString(source, 'text/xml').documentElement.firstChild,
      ]);
    });
    expect(result).toBe(
      `<r xmlns="urn:d">${'<plain xmlns:t="urn:t" xmlns="" type="t:x"><t:in/></plain>'.repeat(3)}</r>`,
    );
  });

  it('are read by prefix or by namespace', async () => {
    await changed('<r xmlns="urn:d" xmlns:p="urn:p" a="plain" p:a="named"><p:c/></r>', async (root) => {
      const values = await Promise.all(
        ['a', 'p:a', 'Q{urn:p}a', 'Q{urn:d}a', 'q:a', 'xmlns:p'].map((name) => root.getAttribute(name)),
      );
      expect(values).toEqual(['plain', 'named', 'named', null, null, 'urn:p']);
      const child = await root.getFirstChild();
      expect(await Promise.all([child.getName(), child.getLocalName(), child.getNamespaceURI()])).toEqual([
        'p:c',
        'c',
        'urn:p',
      ]);
      expect(await child.toXml()).toBe('<p:c xmlns="urn:d" xmlns:p="urn:p"/>');
    });
  });
});

describe('a change that would be ill-formed', () => {
  const source = '<r xmlns:p="urn:one" a="1" b="2"><!--c--><?go now?></r>';

  it.each([
    ['XUDY0023', (r) => r.setAttribute('Q{urn:two}p:a', '1')],
    ['XUDY0023', (r) => r.setAttribute('xmlns', 'urn:two')],
    ['XML_SYNTAX', (r) => r.append(xml`<q:a/>`)],
    ['INVALID_ARGUMENT', (r) => r.setAttribute('q:a', '1')],
    ['INVALID_ARGUMENT', (r) => r.setAttribute('a b', '1')],
    ['INVALID_ARGUMENT', (r) => r.setValue('\0')],
    ['INVALID_ARGUMENT', (r) => r.setValue(7)],
    ['INVALID_ARGUMENT', (r) => r.append('\ud800')],
    ['INVALID_ARGUMENT', (r) => r.append(xml`<e/>`, { anyorder: true })],
    ['INVALID_ARGUMENT', (r) => r.remove()],
    ['INVALID_ARGUMENT', (r) => r.after(xml`<second/>`)],
    ['INVALID_ARGUMENT', (r) => r.before('text')],
    ['INVALID_ARGUMENT', async (r) => (await r.getAttributeNode('a')).rename('b')],
    ['INVALID_ARGUMENT', async (r) => r.append(await r.getAttributeNode('a'))],
    ['INVALID_ARGUMENT', async (r) => (await r.getFirstChild()).setValue('a--b')],
    ['INVALID_ARGUMENT', async (r) => (await r.getLastChild()).setValue('?>')],
    ['INVALID_ARGUMENT', async (r) => (await r.getLastChild()).rename('XML')],
  ])('is refused with %s, and changes nothing (%#)', async (code, change) => {
    const result = await changed(source, async (root) =>
      expect(await failureOf(() => change(root))).toMatchObject({ code }),
    );
    expect(result).toBe(source);
  });
});
