/** Who is let in. Every request here goes to the test's own server on loopback, whatever its headers say. */
import { expect, test } from 'vitest';
import { connect } from '../../client/index.ts';
import { Origins } from '../../server/origins.ts';
import { ROUTES } from '../../server/routes/index.ts';
import { checkServing } from '../../server/serve.ts';
import { failureOf } from '../support/database.ts';
import { connectForTest, problem, serveForTest } from './support.ts';

const TOKENS = { token: ['old-secret', 'new-secret'], readToken: 'read-secret' };
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const pathOf = ({ path }) => path.replace('*', 'd.xml').replace(/:\w+/, 'x');

test('any address but loopback needs a token', async () => {
  // This check listens nowhere.
  for (const host of ['0.0.0.0', '::', '192.0.2.1']) {
    expect(await failureOf(checkServing({ host }))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringContaining('needs a token'),
    });
    await checkServing({ host, readToken: 't' });
  }
  for (const host of ['127.0.0.2', '::1', '::ffff:127.0.0.1']) await checkServing({ host });
  expect((await checkServing({})).address).toBe('127.0.0.1');
});

test('no message shows a token or a key', async () => {
  for (const options of [
    { token: 'my secret' },
    { token: '' },
    { readToken: [{ secret: 1 }] },
    { tls: 'secret' },
    { tls: { cert: 'secret', key: 'secret' } },
  ]) {
    const error = await failureOf(checkServing(options));
    expect([error.code, error.message.includes('secret')]).toEqual(['INVALID_ARGUMENT', false]);
  }
  const { url } = await serveForTest(TOKENS);
  for (const attempt of [
    connect(url, { token: 'wrong-secret' }),
    connect(url, { token: 'a\nsecret' }),
    connect(url.replace('//', '//u:secret@')),
  ].map(failureOf)) {
    expect((await attempt).message).not.toContain('secret');
  }
});

test('every route that tells of the data needs a token, and every one that changes it a token that writes', async () => {
  const { db, ask } = await serveForTest(TOKENS);
  await db.put('d.xml', '<a/>');
  const open = ROUTES.filter(({ access, hidden }) => access === 'public' && !hidden);
  expect(open.map(({ path }) => path)).toEqual(['/health', '/openapi.json']);
  for (const route of ROUTES.filter(({ access }) => access !== 'public')) {
    const answer = await ask(route.method, pathOf(route));
    expect(answer, route.path).toMatchObject({
      ...problem(401, 'UNAUTHORIZED'),
      headers: { 'www-authenticate': expect.stringMatching(/^Bearer/) },
    });
    if (route.access === 'write')
      expect(await ask(route.method, pathOf(route), undefined, bearer('read-secret')), route.path).toMatchObject(
        problem(403, 'READ_ONLY'),
      );
  }
  for (const wrong of ['new-secre', 'new-secrets', 'NEW-SECRET', ''])
    expect((await ask('GET', '/stats', undefined, bearer(wrong))).status).toBe(401);
  const { id } = (await ask('POST', '/transactions', undefined, bearer('old-secret'))).body;
  expect(await ask('POST', `/query?transaction=${id}`, '1', bearer('read-secret'))).toMatchObject(
    problem(403, 'READ_ONLY'),
  );
  for (const path of ['/query', '/serialize', '/explain?analyze', '/relax'])
    await ask('POST', path, 'delete node doc("d.xml")/a/@*, put(<x/>, "x")', bearer('read-secret'));
  expect(db.sequence).toBe(1);
});

test('a client has the rights of its token, and of the server', async () => {
  const { url } = await serveForTest(TOKENS);
  expect((await failureOf(connect(url))).code).toBe('UNAUTHORIZED');
  await (await connectForTest(url, { token: 'new-secret' })).put('d.xml', '<a/>');
  const reader = await connectForTest(url, { token: 'read-secret' });
  const inspector = await connectForTest((await serveForTest({ readOnly: true })).url);
  expect(await reader.get('d.xml')).toBe('<a/>');
  for (const db of [reader, inspector]) {
    expect((await failureOf(db.put('e.xml', `<a>${'x'.repeat(1_000_000)}</a>`))).code).toBe('READ_ONLY');
    expect((await failureOf(db.transaction((tx) => tx.has('d.xml')))).code).toBe('READ_ONLY');
  }
});

test('a page of another site is refused, by its origin or by the name that it uses', async () => {
  const { db, url, ask } = await serveForTest({ allowedHosts: ['DB.example'] });
  const { host, port } = new URL(url);
  const refused = [
    { origin: 'https://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { origin: `${url}.other.example` },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' },
    { 'sec-fetch-site': 'same-site' },
    { host: `other.example:${port}`, origin: `http://other.example:${port}`, 'sec-fetch-site': 'same-origin' },
    { host: '127.0.0.1.other.example' },
    { host: 'localhost@other.example' },
  ];
  for (const headers of refused) {
    expect(await ask('POST', '/update', 'put(<a/>, "a")', headers), JSON.stringify(headers)).toMatchObject(
      problem(403, 'UNAUTHORIZED'),
    );
    expect((await ask('GET', '/documents/', undefined, headers)).status).toBe(403);
  }
  expect(db.sequence).toBe(0);
  const preflight = await ask('OPTIONS', '/documents/a', undefined, {
    origin: 'https://other.example',
    'access-control-request-method': 'PUT',
  });
  expect(Object.keys(preflight.headers).filter((name) => name.startsWith('access-control'))).toEqual([]);
  const allowed = [
    { host, origin: url, 'sec-fetch-site': 'same-origin' },
    { host: `localhost:${port}` },
    { host: `[::1]:${port}` },
    { host: 'db.example', origin: 'https://db.example' },
  ];
  for (const headers of allowed) expect((await ask('POST', '/query', '1', headers)).status).toBe(200);
  expect(
    (await ask('GET', '/health', undefined, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' })).status,
  ).toBe(200);
});

test('off loopback any name will do, until names are given', () => {
  new Origins('0.0.0.0', false).check({ host: 'db:3399' }, false);
  expect(() => new Origins('0.0.0.0', false, ['other']).check({ host: 'db:3399' }, false)).toThrow(/not known as/);
});

test('whatever is stored or computed comes with headers that let no script run', async () => {
  const { db, ask } = await serveForTest();
  const page = '<html xmlns="http://www.w3.org/1999/xhtml"><script>document.title = 1</script></html>';
  await db.put('p.xhtml', page);
  await db.putBinary('p.svg', page);
  const answers = [
    await ask('GET', '/documents/p.xhtml'),
    await ask('GET', '/documents/p.svg'),
    await ask('GET', '/nodes/p.xhtml?id=1.3', undefined, { accept: 'application/xml' }),
    await ask('POST', '/serialize?output=method=html&output=media-type=text/html', page),
    await ask('GET', '/documents/%3Cscript%3E'),
  ];
  expect(answers.map(({ headers }) => headers['content-type'].split(';')[0])).toEqual([
    'application/xml',
    'application/octet-stream',
    'application/xml',
    'text/plain',
    'application/problem+json',
  ]);
  for (const { headers } of answers) {
    expect(headers).toMatchObject({
      'content-security-policy': expect.stringMatching(/^default-src 'none';.* sandbox$/),
      'x-content-type-options': 'nosniff',
    });
  }
});
