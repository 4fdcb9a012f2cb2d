import { expect, test } from 'vitest';
import { withDocument } from '../support/database.ts';

test('events tell of a whole document, in order', async () => {
  const db = await withDocument(
    '<?xml version="1.0" standalone="yes"?><!--a--><!DOCTYPE r SYSTEM "r.dtd"><?go far?>' +
      '<r xmlns:p="urn:p" p:k="v"><p:e/>text</r><!--z-->',
  );
  const root = { name: 'r', localName: 'r', prefix: null, namespaceURI: null };
  const child = { name: 'p:e', localName: 'e', prefix: 'p', namespaceURI: 'urn:p' };
  expect(await db.read((snapshot) => [...snapshot.events('d.xml')])).toEqual([
    { type: 'startDocument', version: '1.0', standalone: true },
    { type: 'comment', value: 'a' },
    { type: 'doctype', name: 'r', publicId: null, systemId: 'r.dtd', internalSubset: null },
    { type: 'processingInstruction', target: 'go', data: 'far' },
    {
      type: 'startElement',
      ...root,
      attributes: [{ name: 'p:k', localName: 'k', prefix: 'p', namespaceURI: 'urn:p', value: 'v' }],
      namespaces: [{ prefix: 'p', uri: 'urn:p' }],
    },
    { type: 'startElement', ...child, attributes: [], namespaces: [] },
    { type: 'endElement', ...child },
    { type: 'text', value: 'text' },
    { type: 'endElement', ...root },
    { type: 'comment', value: 'z' },
    { type: 'endDocument' },
  ]);
});

test('iterators are independent, and stay on their snapshot', async () => {
  const db = await withDocument('<r a="1"/>');
  const snapshot = db.snapshot();
  const [first, second] = [snapshot.events('d.xml'), snapshot.events('d.xml')];
  first.next();
  await db.put('d.xml', '<other><a/></other>');
  expect(Array.from(second, ({ type }) => type)).toEqual([
    'startDocument',
    'startElement',
    'endElement',
    'endDocument',
  ]);
  expect([...first][0].attributes).toMatchObject([{ name: 'a', value: '1' }]);
});
