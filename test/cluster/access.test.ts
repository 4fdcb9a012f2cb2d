/** Each way into NATS, on a real server that asks for it. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { JetStreamApiError } from '@nats-io/jetstream';
import { nkeys } from '@nats-io/transport-node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { isOvertaken } from '../../cluster/streams.ts';
import { failureOf, openForTest, temporaryFolder } from '../support/database.ts';
import { hasNats, startNats } from './nats.ts';

const hasOpenssl = spawnSync('openssl', ['version']).error === undefined;

const ONE_TRY = { joinTimeoutMs: 1 };
const unreached = (why) => ({ code: 'IO', message: expect.stringMatching(why) });

async function guardedNats(folder, flags) {
  const nats = await startNats(folder, flags);
  onTestFinished(() => nats.stop());
  let count = 0;
  const member = (own) =>
    openForTest(join(folder, `member-${++count}`), {
      cluster: { servers: nats.url, name: 'set', leaseMs: 60_000, ...own },
    });
  return { nats, member };
}

function jwtOf(subject, issuer, nats, more = {}) {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const claims = { sub: subject.getPublicKey(), iss: issuer.getPublicKey(), nats: { ...nats, version: 2 }, ...more };
  const signed = `${part({ typ: 'JWT', alg: 'ed25519-nkey' })}.${part(claims)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

it('takes either code of a lost race on a key for one, and no other', () => {
  const failure = (code) => new JetStreamApiError({ code: 400, err_code: code, description: '' });
  expect([10071, 10164, 10059].map((code) => isOvertaken(failure(code)))).toEqual([true, true, false]);
});

describe.skipIf(!hasNats)('a member', () => {
  it('passes a token on, and says when it is wrong or NATS is not there', async () => {
    const { member, nats } = await guardedNats(temporaryFolder(), ['--auth', 'secret']);
    expect((await failureOf(member({ nats: { token: 'wrong' } }))).code).toBe('UNAUTHORIZED');
    const db = await member({ nats: { token: 'secret' } });
    expect(db.cluster.role).toBe('primary');
    await db.close();
    const wantsTls = { ...ONE_TRY, servers: nats.url.replace('nats:', 'tls:'), nats: { token: 'secret' } };
    expect(await failureOf(member(wantsTls))).toMatchObject(unreached(/does not support 'tls'/));
    await nats.stop();
    expect(await failureOf(member(ONE_TRY))).toMatchObject(unreached(/refused/));
  });

  it('takes a credentials file with any line ends, and refuses one that is foreign, expired or none', async () => {
    const folder = temporaryFolder();
    const [operator, system, account] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()];
    const open = { subs: -1, data: -1, payload: -1 };
    const accountOf = (keys, storage) =>
      jwtOf(keys, operator, { type: 'account', limits: { ...open, conn: -1, wildcards: true, ...storage } });
    const settings = {
      operator: jwtOf(operator, operator, { type: 'operator' }),
      system_account: system.getPublicKey(),
      resolver: 'MEMORY',
      resolver_preload: {
        [system.getPublicKey()]: accountOf(system, {}),
        [account.getPublicKey()]: accountOf(account, { disk_storage: -1, streams: -1 }),
      },
    };
    writeFileSync(join(folder, 'nats.conf'), JSON.stringify(settings, null, 1));
    const { member } = await guardedNats(folder, ['-c', join(folder, 'nats.conf')]);
    const fileOf = (issuer, more, user = nkeys.createUser()) =>
      `-----BEGIN NATS USER JWT-----\n${jwtOf(user, issuer, { type: 'user', ...open }, more)}\n------END NATS USER JWT------\n\n` +
      `-----BEGIN USER NKEY SEED-----\n${Buffer.from(user.getSeed())}\n------END USER NKEY SEED------\n`;

    const file = fileOf(account);
    await (await member({ credentials: file })).put('d.xml', '<r/>');
    // As an editor on Windows saves it, and as a shell's $(cat FILE) gives it.
    for (const credentials of [file.replaceAll('\n', '\r\n'), file.trimEnd()]) {
      expect(await (await member({ credentials })).get('d.xml')).toBe('<r/>');
    }
    for (const credentials of [fileOf(nkeys.createAccount()), fileOf(account, { exp: 1 })]) {
      expect((await failureOf(member({ credentials }))).code).toBe('UNAUTHORIZED');
    }
    for (const credentials of ['./user.creds', file.replace(/^SU\w+$/m, 'SUsecret')]) {
      const { code, message } = await failureOf(member({ credentials }));
      expect([code, /secret|\.\/user/.test(message)]).toEqual(['INVALID_ARGUMENT', false]);
    }
  });

  it.skipIf(!hasOpenssl)('shows a client certificate, and checks that of NATS (needs openssl)', async () => {
    const folder = temporaryFolder();
    const [server, client] = ['server', 'client'].map((name) => {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout ${name}.key -out ${name}.pem -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
      execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
      const [certFile, keyFile] = ['pem', 'key'].map((ending) => join(folder, `${name}.${ending}`));
      return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
    });
    const flags = ['--tlscert', server.certFile, '--tlskey', server.keyFile, '--tlscacert', client.certFile];
    const { member, nats } = await guardedNats(folder, ['--tlsverify', ...flags]);
    const { cert, key } = client;
    await (await member({ nats: { tls: { ca: server.cert, cert, key } } })).put('d.xml', '<r/>');
    const refusalOf = (tls, more = {}) => failureOf(member({ nats: { tls }, ...ONE_TRY, ...more }));
    expect(await refusalOf({ cert, key })).toMatchObject(unreached(/self.signed/));
    expect(await refusalOf({ ca: server.cert, cert, key: server.key })).toMatchObject(unreached(/mismatch/));
    const byName = { servers: nats.url.replace('127.0.0.1', 'localhost') };
    expect(await refusalOf({ ca: server.cert, cert, key }, byName)).toMatchObject(unreached(/altnames|refused/));
    expect(await refusalOf({ ca: server.cert }, { leaseMs: 200 })).toMatchObject(unreached(/client certificate/));
  });
});
