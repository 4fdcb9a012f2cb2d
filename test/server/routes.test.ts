/** The routes as a program in another language meets them. */
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ROUTES } from '../../server/routes/index.ts';
import { begin, eventually, problem, serveForTest, until } from './support.ts';

async function served(options = {}) {
  const test = await serveForTest(options);
  await test.db.put('d.xml', '<r><a>1</a><b>2</b></r>');
  return test;
}

test('a document has a tag that changes with it, and with nothing else', async () => {
  const { db, ask } = await served();
  const tagOf = async () => (await ask('HEAD', '/documents/d.xml')).headers.etag;
  const tags = [await tagOf()];
  await db.put('other.xml', '<o/>');
  await db.update('insert node <i/> into doc("other.xml")/o');
  expect(await ask('GET', '/documents/d.xml', undefined, { 'if-none-match': `"x", W/${tags[0]}` })).toMatchObject({
    status: 304,
    body: '',
  });
  for (const change of [
    () => db.update('delete node doc("d.xml")//a'),
    () => db.put('d.xml', '<r/>'),
    () => db.remove('d.xml').then(() => db.rename('other.xml', 'd.xml')),
  ]) {
    await change();
    tags.push(await tagOf());
  }
  expect(new Set(tags).size).toBe(4);
  for (const [method, path] of [
    ['PUT', '/documents/d.xml'],
    ['DELETE', '/documents/d.xml'],
    ['GET', '/documents/d.xml'],
    ['DELETE', '/nodes/d.xml?id=1.3.3'],
  ]) {
    expect(await ask(method, path, method === 'PUT' ? '<n/>' : undefined, { 'if-match': tags[2] })).toMatchObject(
      problem(412, 'PRECONDITION_FAILED'),
    );
  }
  expect(await ask('PUT', '/documents/d.xml', '<n/>', { 'if-none-match': '*' })).toMatchObject({ status: 412 });
  expect(await ask('PUT', '/documents/new.xml', '<n/>', { 'if-match': '*' })).toMatchObject({ status: 412 });
  expect(await ask('PUT', '/documents/new.xml', '<n/>', { 'if-none-match': '*' })).toMatchObject({ status: 201 });
  const racers = await Promise.all(
    [1, 2, 3, 4].map((n) => ask('PUT', '/documents/d.xml', `<n>${n}</n>`, { 'if-match': tags[3] })),
  );
  expect(racers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
  expect(racers.find(({ status }) => status === 200).headers.etag).toBe(await tagOf());
});

test('If-Match sees an edit that was open when the request came', async () => {
  const { db, ask } = await served();
  const { etag } = (await ask('GET', '/documents/d.xml')).headers;
  const editor = db.begin();
  await editor.update('delete node doc("d.xml")//a');
  const put = ask('PUT', '/documents/d.xml', '<n/>', { 'if-match': etag });
  await until(async () => (await db.stats()).locks.waiting > 0);
  await editor.commit();
  expect((await put).status).toBe(412);
});

test('a body is read by its charset and coding, whatever its type', async () => {
  const { db, ask } = await served();
  await ask('PUT', '/documents/a', Buffer.from('<a>é</a>', 'latin1'), {
    'content-type': 'text/xml; charset="ISO-8859-1"',
  });
  await ask('PUT', '/documents/b', gzipSync('<b>é</b>'), {
    'content-type': 'application/json',
    'content-encoding': 'gzip',
  });
  expect([await db.get('a'), await db.get('b')]).toEqual(['<a>é</a>', '<b>é</b>']);
  expect(await ask('PUT', '/documents/c?binary', 'x', { 'content-encoding': 'gzip' })).toMatchObject({ status: 415 });
  expect(await ask('POST', '/query', Buffer.from([34, 255, 34]))).toMatchObject(problem(400, 'ENCODING'));
});

test('a collection is listed in pages, and removed whole', async () => {
  const { db, ask } = await served();
  for (const name of ['c/1', 'c/2', 'c/s/3', 'cc']) await db.put(name, '<a/>');
  const namesOf = async (path) => {
    const { documents, next } = (await ask('GET', path)).body;
    return [documents.map(({ name }) => name), next];
  };
  expect(await namesOf('/documents/c/?limit=2')).toEqual([['c/1', 'c/2'], 'c/2']);
  expect(await namesOf('/documents/c/?limit=2&after=c/2')).toEqual([['c/s/3'], undefined]);
  expect(await namesOf('/documents/c/?after=a&prefix=s')).toEqual([['c/s/3'], undefined]);
  expect(await ask('DELETE', '/documents/')).toMatchObject(problem(400, 'INVALID_ARGUMENT'));
  expect(await ask('PUT', '/documents/c/../x', '<a/>')).toMatchObject(problem(400, 'INVALID_ARGUMENT'));
  expect((await ask('DELETE', '/documents/c/')).body).toEqual({ sequence: 6, removed: 3 });
  expect(await ask('DELETE', '/documents/c/')).toMatchObject(problem(404, 'NOT_FOUND'));
  expect(await namesOf('/documents/')).toEqual([['cc', 'd.xml'], undefined]);
});

test('a node is read and changed by its id or its ref', async () => {
  const { db, ask } = await served();
  const node = (await ask('GET', '/nodes/d.xml?id=1.3.3')).body;
  expect(node).toMatchObject({ $type: 'node', name: 'a', value: '1', xml: '<a>1</a>' });
  const path = `/nodes/d.xml?id=${node.ref}`;
  const added = await ask('POST', path, { call: 'append', arguments: [['<', { $type: 'xml', xml: '<i/>' }]] });
  expect(added.body).toMatchObject({ sequence: 2, result: { $type: 'handle', kind: 'text' } });
  expect((await ask('GET', path, undefined, { accept: 'application/xml' })).body).toBe('<a>1&lt;<i/></a>');
  expect((await ask('DELETE', path)).body).toEqual({ sequence: 3 });
  for (const method of ['GET', 'DELETE']) expect(await ask(method, path)).toMatchObject(problem(404, 'NOT_FOUND'));
  expect(await db.get('d.xml')).toBe('<r><b>2</b></r>');
});

test('a query is bare text or JSON, and its result JSON, JSON lines or text', async () => {
  const { ask } = await served();
  const path = '/query?document=d.xml&var=n=1&ns=p=urn:p';
  expect((await ask('POST', path, 'count(//*[text() = $n] | //p:x)')).body).toEqual({ sequence: 1, items: [1] });
  expect((await ask('POST', '/query', { query: '1 to 1000000000', limit: 2 })).body).toMatchObject({
    items: [1, 2],
    more: true,
  });
  expect((await ask('POST', path, '//a, "x"', { accept: 'text/plain' })).body).toBe('<a>1</a>\nx\n');
  const lines = async (query) =>
    (await ask('POST', path, query, { accept: 'application/x-ndjson' })).body
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  expect(await lines('"a&#10;"')).toEqual(['a\n', { $type: 'end', sequence: 1 }]);
  expect(await lines('(1, 0) ! (1 idiv .)')).toMatchObject([1, { $type: 'error', code: 'FOAR0001' }]);
  await expect(ask('POST', path, '(1 to 100000, 0) ! (1 idiv .)', { accept: 'text/plain' })).rejects.toThrow();
});

test('a bad request is a problem that names the fault', async () => {
  const { ask, url } = await served();
  const variable = (v) => ['POST', '/query', { query: '$v', variables: { v } }];
  const requests = [
    ['POST', '/query', '{"query":'],
    ['POST', '/query', {}],
    ['POST', '/query', { query: 1 }],
    ['POST', '/query', { query: '1', signal: {} }],
    ['POST', '/query', { query: '1', resolver: 'x' }],
    ['POST', '/query', { query: '1', timeoutMs: null }],
    ['POST', '/query', '{"query":"1","__proto__":{"document":"d.xml"}}'],
    ['POST', '/query?doc=d.xml', '1'],
    ['POST', '/query?limit=x', '1'],
    ['POST', '/query?limit=1&limit=2', '1'],
    ['POST', '/query', `{"query":"$v","variables":{"v":${'['.repeat(20_000)}{"$type":1}${']'.repeat(20_000)}}}`],
    ...[
      { $type: 'x' },
      { $type: 'integer', value: 'x' },
      { $type: 'map', entries: [1] },
      { $type: 'xml' },
      { $type: 'dateTime', value: '2026-99-99T00:00Z' },
    ].map(variable),
    ...[
      { kind: 1 },
      { ref: 1 },
      { kind: 'attribute' },
      { kind: 'attribute', name: 'a b' },
      { document: 'd.xml', ref: 'x' },
    ].map((node) => variable({ $type: 'node', ...node })),
    ['POST', '/update', { query: '()', isolation: 'none' }],
    ['POST', '/rename', { from: 'd.xml' }],
    ['POST', '/transactions', '[]'],
    ['POST', '/nodes/d.xml?id=1', { call: 'constructor' }],
    ['POST', '/nodes/d.xml?id=1', { call: 'append', arguments: 'x' }],
    ['POST', '/nodes/d.xml?id=1.3', { call: 'append', arguments: [{ nodeType: 1, nodeName: 5 }] }],
    ['GET', '/nodes/d.xml'],
    ['GET', '/documents/%ff'],
    ['GET', '/documents/d.xml?indent=x'],
    ['GET', '/changes?since=9'],
  ];
  for (const request of requests) {
    const answer = await ask(...request);
    expect(answer, JSON.stringify(request).slice(0, 200)).toMatchObject(problem(400, 'INVALID_ARGUMENT'));
    expect(answer.headers['content-type']).toMatch(/^application\/problem\+json/);
  }
  expect(await ask('GET', '/nothing')).toMatchObject(problem(404, 'NOT_FOUND'));
  expect(await ask('GET', '/update')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
  expect((await (await fetch(`${url}/documents/${'x'.repeat(20_000)}`)).json()).code).toBe('LIMIT');
});

test('a transaction spans requests, and its commit can be asked for again', async () => {
  const { db, ask } = await served();
  const { id } = (await ask('POST', '/transactions')).body;
  await ask('PUT', `/documents/n.xml?transaction=${id}`, '<n/>');
  const [{ handle }] = (await ask('POST', `/query?transaction=${id}`, 'doc("n.xml")/n')).body.items;
  await ask('POST', `/transactions/${id}/calls`, { handle, call: 'setValue', arguments: ['1'] });
  expect(await ask('POST', `/transactions/${id}/calls`, { handle: 'length', call: 'getValue' })).toMatchObject({
    status: 400,
  });
  expect(await db.has('n.xml')).toBe(false);
  for (const _ of [1, 2]) expect((await ask('POST', `/transactions/${id}/commit`)).body).toEqual({ sequence: 2 });
  expect(await ask('DELETE', `/transactions/${id}`)).toMatchObject(problem(410, 'CLOSED', /has committed/));
  expect(await ask('POST', '/transactions/unknown/commit')).toMatchObject(problem(410, 'CLOSED'));
  expect(await db.get('n.xml')).toBe('<n>1</n>');
});

test('the feed resumes after Last-Event-ID, and stored text starts no event', async () => {
  const { db, url } = await served();
  await db.put('x\n\nevent: end\rid: 9', '<a/>');
  let text = '';
  const request = begin(url, 'GET', '/changes?since=0', { 'last-event-id': '1' }).end();
  request.on('response', (response) =>
    response
      .setEncoding('utf8')
      .on('data', (piece) => (text += piece))
      .on('error', () => {}),
  );
  await until(() => text.includes('id: 2'));
  await db.remove('d.xml');
  await until(() => text.includes('remove'));
  expect(text.split(/[\r\n]+/).map((line) => line.slice(0, 5))).toEqual([
    'retry',
    'id: 1',
    'id: 2',
    'data:',
    'id: 3',
    'data:',
    '',
  ]);
  request.destroy();
  await eventually(() => db.engine.checkpointer.logReaders.size).toBe(0);
});

test('health and metrics tell the truth, and hold no text of a request', async () => {
  const { db, ask } = await served();
  expect((await ask('GET', '/health')).body).toEqual({ role: 'standalone', sequence: 1, writable: true });
  for (const path of ['/documents/d.xml', '/documents/secret%22%0A', '/secret']) await ask('GET', path);
  const { body } = await ask('GET', '/metrics');
  for (const line of body.trimEnd().split('\n'))
    expect(line).toMatch(/^(?:# (?:HELP|TYPE) deweydb_\w+ .+|deweydb_\w+(?:\{[^}]*\})? [\d.e-]+)$/);
  expect(body).toContain('deweydb_http_requests_total{method="GET",route="/documents/*",status="404"} 1\n');
  expect(body).toContain('duration_seconds_bucket{method="GET",route="/documents/*",le="+Inf"} 2\n');
  expect(body).toContain('\ndeweydb_commits_total 1\n');
  expect(body).not.toContain('secret');
  await db.close();
  expect(await ask('GET', '/health')).toMatchObject(problem(503, 'CLOSED'));
});

test('OpenAPI describes each route once, and its references lead somewhere', async () => {
  const { ask } = await served();
  const { body } = await ask('GET', '/openapi.json');
  const operations = Object.values(body.paths).flatMap(Object.values);
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(
    ROUTES.filter(({ hidden }) => !hidden).length,
  );
  for (const [, name] of JSON.stringify(body).matchAll(/"#\/components\/schemas\/(\w+)"/g))
    expect(body.components.schemas).toHaveProperty(name);
  for (const [path, methods] of Object.entries(body.paths)) {
    for (const { parameters } of Object.values(methods)) {
      expect(parameters.filter((each) => each.in === 'path').map(({ name }) => `{${name}}`)).toEqual(
        path.match(/\{\w+\}/g) ?? [],
      );
    }
  }
});
