import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../client/index.ts';
import { ROUTES } from '../../server/routes/index.ts';
import { hasNats, startNats } from '../cluster/nats.ts';
import { blocksOf, hasProgram, ROOT } from '../docs/pages.ts';
import { begin, eventually, problem, RUNAWAY, send, until } from '../server/support.ts';
import { temporaryFolder } from '../support/database.ts';
import { deweydb, linesOf, MAIN, outcomeOf, shell, startProgram } from './command.ts';

async function serving(folder, flags = [], environment = []) {
  const child = startProgram(folder, 'env', [
    ...environment,
    process.execPath,
    MAIN,
    'serve',
    'db',
    '--port',
    '0',
    ...flags,
  ]);
  const [line] = await once(child.stdout, 'data');
  return { child, url: /http\S+/.exec(line)[0], outcome: outcomeOf(child) };
}

test('commands take a URL in place of a folder', async () => {
  const folder = temporaryFolder();
  const { url } = await serving(folder, [], ['DEWEYDB_TOKEN=secret']);
  mkdirSync(join(folder, 'in'));
  writeFileSync(join(folder, 'in/a.xml'), '<r><i>é one</i><i>two</i></r>');
  const { stdout, stderr } = await shell(
    folder,
    `deweydb ls ${url}; deweydb import ${url} in --as c --full-text --token secret
    export DEWEYDB_TOKEN=secret
    deweydb update ${url} 'replace value of node //i[2] with $v' --var v=2
    deweydb query ${url} '//i[1]/text()' --output encoding=ISO-8859-1 --output method=text | wc -c
    deweydb search ${url} one
    printf '%s\\n' 'count(//i)' 'delete node //i' '1 + )' | deweydb shell ${url} --read-only
    deweydb backup ${url} copy >/dev/null; deweydb export ${url} c/a.xml; echo; deweydb rm ${url} -r c`,
  );
  expect(linesOf(stdout)).toEqual([
    'Stored c/a.xml',
    'Committed as commit 3',
    '6',
    'c/a.xml /r/i[1]',
    '    é one',
    '2',
    '<r><i>é one</i><i>2</i></r>',
    'Removed c/a.xml',
  ]);
  expect(stderr.match(/^deweydb: \w+/gm)).toEqual(['deweydb: UNAUTHORIZED', 'deweydb: READ_ONLY', 'deweydb: XPST0003']);
  expect(readFileSync(join(folder, 'copy/deweydb.data')).length).toBeGreaterThan(0);
});

test('SIGTERM lets a transaction commit, closes the database, and prints no token', async () => {
  const folder = temporaryFolder();
  const { child, url, outcome } = await serving(folder, ['--token', 'secret']);
  const client = await connect(url, { token: 'secret' });
  await client.transaction(async (tx) => {
    await tx.put('a.xml', '<a/>');
    child.kill('SIGTERM');
    await until(async () => (await fetch(`${url}/health`)).status === 503);
  });
  const { status, stdout, stderr } = await outcome;
  expect([status, (stdout + stderr).includes('secret')]).toEqual([0, false]);
  expect((await deweydb(folder, 'ls', 'db')).stdout).toBe('a.xml\n');
});

test('a runaway query or update leaves the others their turn, and ends with its client or at a limit', async () => {
  const limits = ['blockingMs=20000', `queryMemoryBytes=${2 ** 20}`].flatMap((limit) => ['--limit', limit]);
  const { url } = await serving(temporaryFolder(), ['--workers', '2', ...limits]);
  const running = () => eventually(async () => (await send(url, 'GET', '/stats')).body.workers.running);
  const put = (text) => `put(<a>{ ${text} }</a>, "a")`;
  const runaways = [begin(url, 'POST', '/query').end(RUNAWAY), begin(url, 'POST', '/update').end(put(RUNAWAY))];
  await running().toBe(2);
  expect((await send(url, 'POST', '/update', put(1))).body).toEqual({ sequence: 1, changed: true });
  for (const request of runaways) request.destroy();
  await running().toBe(0);
  const hoard = 'count(reverse((1 to 20000000) ! <a/>)[. != "x"])';
  expect(await send(url, 'POST', '/query', hoard)).toMatchObject(problem(422, 'LIMIT', /memory/));
  expect(await send(url, 'POST', '/update?timeoutMs=200', put(RUNAWAY))).toMatchObject(
    problem(422, 'TIMEOUT', /200 ms/),
  );
});

test('it refuses to listen for other machines without a token', async () => {
  const folder = temporaryFolder();
  // No database opens here, so nothing could listen even if the check were missing.
  writeFileSync(join(folder, 'file'), '');
  const { status, stderr } = await deweydb(folder, 'serve', 'file', '--host', '0.0.0.0');
  expect([status, stderr]).toEqual([2, expect.stringContaining('needs a token')]);
});

test.skipIf(!hasProgram('openssl'))('it speaks TLS (needs openssl)', async () => {
  const folder = temporaryFolder();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
  const { url } = await serving(folder, ['--tls-cert', 'cert.pem', '--tls-key', 'key.pem']);
  expect(url).toMatch(/^https:/);
  await expect(connect(url)).rejects.toMatchObject({ code: 'IO', message: expect.stringContaining('certificate') });
  expect((await shell(folder, `NODE_EXTRA_CA_CERTS=cert.pem deweydb query ${url} 1+1`)).stdout).toBe('2\n');
});

/** Runs the manual's commands that use `$variable`, and expects them to have reached each route that `isMeant`. */
async function expectManualWorks(folder, variable, url, isMeant) {
  const script = blocksOf('docs/server.md')
    .map(({ code }) => code)
    .filter((block) => block.includes(`$${variable}/`))
    .join('');
  const start = `set -e; ${variable}=${url}; curl() { command curl --noproxy '*' --fail-with-body --silent --show-error "$@"; }`;
  expect(await shell(folder, `${start}\n${script}`)).toMatchObject({ status: 0, stderr: '' });
  const routes = ROUTES.filter((route) => !route.hidden && isMeant(route)).map(
    ({ method, path }) => `method="${method}",route="${path}"`,
  );
  const unused = (metrics) => routes.filter((route) => !metrics.includes(route) && !route.includes('/metrics'));
  await eventually(async () => unused((await send(url, 'GET', '/metrics')).body)).toEqual([]);
}

const needsMember = ({ path }) => path.startsWith('/cluster');

test.skipIf(!hasProgram('curl'))('the manual shows each route, and its commands work (needs curl)', async () => {
  const folder = temporaryFolder();
  await expectManualWorks(folder, 'DB', (await serving(folder)).url, (route) => !needsMember(route));
});

test.skipIf(!hasProgram('curl') || !hasNats)('it serves members of a replica set (needs curl and NATS)', async () => {
  const nats = await startNats(temporaryFolder(), ['--auth', 'secret']);
  onTestFinished(() => nats.stop());
  const member = (name, url, environment) =>
    serving(temporaryFolder(), ['--cluster', url, '--name', 'set', '--member', name], environment);
  const one = await member('one', nats.url, ['DEWEYDB_NATS_TOKEN=secret']);
  const two = await member('two', nats.url.replace('//', '//secret@'));
  const folder = temporaryFolder();
  await expectManualWorks(folder, 'MEMBER', two.url, needsMember);
  expect((await deweydb(folder, 'cluster', 'step-down', two.url)).stdout).toBe(
    'one has stepped down. The primary is now two.\n',
  );
  two.child.kill('SIGTERM');
  const { status, stdout, stderr } = await two.outcome;
  expect([status, stdout + stderr]).toEqual([0, expect.not.stringContaining('secret')]);
  const urls = `${two.url},${one.url}`;
  const shown = await shell(
    folder,
    `echo '<a/>' | deweydb import ${urls} - --as a.xml && deweydb cluster status ${urls}`,
  );
  expect(shown.stdout).toMatch(/Set set: commit 1, primary one.*\nMember .*\none +primary /);
  expect((await deweydb(folder, 'serve', 'db', '--name', 'set')).status).toBe(2);
});

test("'deweydb' and 'deweydb/client' load no server", () => {
  const script = `
    import { createRequire } from 'node:module';
    const loaded = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('fastify'));
    const [main, client] = [await import('deweydb'), await import('deweydb/client')];
    const before = loaded();
    const { serve } = await import('deweydb/server');
    console.log(before, loaded(), typeof serve, client.DeweyError === main.DeweyError, client.xml === main.xml);`;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT, encoding: 'utf8' })).toBe(
    'false true function true true\n',
  );
});
