/** Without a resolver, a query reaches stored documents and nothing else. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../../files/folders.ts';
import { failureOf, withDocument } from '../../support/database.ts';

const FILES = { 'a.xml': '<a/>', 'a.json': '1', 'm.xq': 'module namespace m = "urn:m";' };

const ATTEMPTS = [
  ['doc("@/a.xml")', 'FODC0002'],
  ['collection("@/")', 'FODC0002'],
  ['uri-collection("@/")', 'FODC0002'],
  ['unparsed-text("@/a.xml")', 'FOUT1170'],
  ['unparsed-text-lines("@/a.xml")', 'FOUT1170'],
  ['json-doc("@/a.json")', 'FOUT1170'],
  ['declare base-uri "@/"; doc("a.xml")', 'FODC0002'],
  ['import module namespace m = "urn:m" at "@/m.xq"; 1', 'XQST0059'],
  ['load-xquery-module("urn:m", map { "location-hints": "@/m.xq" })', 'FOQM0002'],
  ['declare option output:parameter-document "@/a.xml"; 1', 'XQST0119'],
  [`parse-xml('<!DOCTYPE r [<!ENTITY e SYSTEM "@/a.xml">]><r>&amp;e;</r>')`, 'FODC0006'],
];

test('no file is read and no request is made', async () => {
  const db = await withDocument('<r/>');
  const folder = folderWith(FILES);
  let requests = 0;
  const server = createServer((_, response) => response.end(`<a>${++requests}</a>`)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  for (const place of [folder, pathToFileURL(folder).href, `http://127.0.0.1:${server.address().port}`]) {
    for (const [attempt, code] of ATTEMPTS) {
      const text = attempt.replace('@', place);
      expect((await failureOf(db.serialize(text))).code, text).toBe(code);
    }
    const variables = { uri: `${place}/a.xml` };
    expect(await db.query('doc-available($uri), unparsed-text-available($uri)', { variables })).toEqual([false, false]);
  }
  const uri = pathToFileURL(join(folder, 'new.xml')).href;
  expect((await failureOf(db.update('put(<a/>, $uri)', { variables: { uri } }))).code).toBe('FOUP0002');
  expect(requests).toBe(0);
});

test('the environment is empty', async () => {
  const db = await withDocument('<r/>');
  expect(process.env.PATH).toBeDefined();
  expect(await db.query('environment-variable("PATH"), available-environment-variables()')).toEqual([]);
});

test('a resolver is asked once, and only for what is not stored', async () => {
  const db = await withDocument('<r/>');
  const asked = [];
  const resolver = ({ kind, uri }) => {
    asked.push(`${kind} ${uri}`);
    return '<given/>';
  };
  const text = '("d.xml", "e.xml", "e.xml") ! name(doc(.)/*), environment-variable("V")';
  expect(await db.query(text, { resolver })).toEqual(['r', 'given', 'given', '<given/>']);
  expect(asked).toEqual(['document e.xml', 'environment V']);
});
