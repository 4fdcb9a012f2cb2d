/** Members in this process, on one real NATS server. */
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { clusterStatus, open } from '../../api/index.ts';
import { openLink } from '../../cluster/link.ts';
import { encodeBatch } from '../../cluster/messages.ts';
import { Trimmer } from '../../cluster/trimming.ts';
import { overlookStalls } from '../support/clocks.ts';
import { expectSound, failureOf, openForTest, temporaryFolder } from '../support/database.ts';
import { hasNats, startNats } from './nats.ts';

const IN_LOG = { document: 'log.xml' };
/** A request to NATS may take a third of a lease. */
const PATIENT = { leaseMs: 60_000 };
const append = (db, text, options) =>
  db.update('insert node <entry>{$text}</entry> into /log', { ...IN_LOG, variables: { text }, ...options });
const rows = (count) =>
  `<rows>${Array.from({ length: count }, (_, id) => `<row id="${id}">word${id}${' padding'.repeat(80)}</row>`).join('')}</rows>`;
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

async function newSet(shared = {}) {
  overlookStalls();
  const folder = temporaryFolder();
  const nats = await startNats(folder);
  onTestFinished(() => nats.stop());
  const cluster = { servers: nats.url, name: 'set', leaseMs: 1500, ...shared };
  const member = (name, own = {}) => openForTest(join(folder, name), { cluster: { ...cluster, member: name, ...own } });
  return { folder, nats, cluster, member };
}

async function expectSame(primary, replica) {
  await replica.reach(primary.sequence, { timeoutMs: 30_000 });
  const nodes =
    'for $node in collection()//(node(), @*) return generate-id($node) || $node/(text(), self::attribute())[1]';
  expect(await replica.list()).toEqual(await primary.list());
  expect((await replica.query(nodes)).join()).toBe((await primary.query(nodes)).join());
  expect(replica.indexes).toEqual(primary.indexes);
  await expectSound(replica);
}

describe.skipIf(!hasNats)('a replica set', () => {
  it('gives replicas every kind of commit, and lets them only read', async () => {
    const { member, cluster } = await newSet();
    const [one, two] = [await member('one', { url: 'http://one.example' }), await member('two')];
    expect([one.cluster.role, two.cluster.role, two.cluster.isStale]).toEqual(['primary', 'replica', false]);
    const feed = two.changes();
    await one.put('log.xml', '<log/>');
    await Promise.all(Array.from({ length: 40 }, (_, number) => append(one, `n${number}`)));
    await append(one, 'larger than a message '.repeat(80_000));
    await one.put('large.xml', rows(1500));
    await one.putBinary('file.bin', Buffer.alloc(700_000, 7));
    await one.setIndexes({ fullText: true, exclude: ['//@id'] });
    await one.rename('large.xml', 'rows.xml');
    await expectSame(one, two);
    expect((await two.getBinary('file.bin')).equals(Buffer.alloc(700_000, 7))).toBe(true);
    expect((await two.search('word777')).hits).toHaveLength(1);
    expect((await feed.next()).value.sequence).toBe(1);
    await feed.return();
    for (const write of [() => append(two, 'x'), () => two.put('x.xml', '<x/>'), () => two.begin()]) {
      expect(await failureOf(write)).toMatchObject({
        code: 'READ_ONLY',
        message: expect.stringContaining('http://one.example'),
      });
    }
    const members = ['primary', 'replica'].map((role) => ({ role, sequence: one.sequence, lag: 0, problem: null }));
    await eventually(async () =>
      expect(await clusterStatus(cluster)).toMatchObject({ primary: 'one', sequence: one.sequence, members }),
    );
  });

  it('hands over when the primary steps down or closes, and never doubles a call with a key', async () => {
    const { member } = await newSet();
    const [one, two] = [await member('one'), await member('two')];
    await one.put('log.xml', '<log/>');
    const first = await append(one, 'once', { idempotencyKey: 'k' });
    // Its new names have ids that the next primary gives to others.
    const open = one.begin();
    await open.update('insert node <never seen="1"/> into /log', IN_LOG);
    await one.cluster.stepDown();
    expect((await failureOf(open.commit())).code).toBe('READ_ONLY');
    await eventually(() => expect(two.cluster.role).toBe('primary'));
    expect(await append(two, 'once', { idempotencyKey: 'k' })).toEqual(first);
    expect([await two.findCommit('k'), await two.findCommit('other')]).toEqual([first, null]);
    await two.update('insert node <other name="2"/> into /log', IN_LOG);
    await expectSame(two, one);
    await two.close();
    await eventually(() => append(one, 'again'));
    expect(await one.get('log.xml')).toBe('<log><entry>once</entry><other name="2"/><entry>again</entry></log>');
    await expectSame(one, await member('two'));
  });

  it('is founded by a database that exists, and catches members up from snapshots while writes go on', async () => {
    const { member, folder, cluster } = await newSet({ retainBytes: 1, leaseMs: 900 });
    const alone = await open(join(folder, 'one'));
    await alone.put('log.xml', '<log/>');
    await alone.close();
    const one = await member('one');
    const two = await member('two');
    await expectSame(one, two);
    await two.close();
    const { sequence } = one;
    let isWriting = true;
    const writing = (async () => {
      for (let round = 0; isWriting; round++)
        await one.put('churn.xml', `<r${round % 50}>${'x'.repeat(20_000)}</r${round % 50}>`);
    })();
    await eventually(async () => expect((await clusterStatus(cluster)).log.snapshot).toBeGreaterThan(sequence + 10));
    const late = [await member('two'), await member('three')];
    isWriting = false;
    await writing;
    for (const replica of late) {
      await expectSame(one, replica);
      expect((await replica.stats()).log.changesSince).toBeGreaterThan(sequence);
    }
  });

  it('passes over messages that are out of place, and fences a primary that still has its lease', async () => {
    const { member, cluster } = await newSet({ leaseMs: 6000 });
    const [one, link] = [await member('one'), await openLink({ ...cluster, ...PATIENT }, false)];
    onTestFinished(() => link.close());
    const send = (before, position) => link.log.append([...encodeBatch('other', before, [], 100)][0](position));
    await one.put('log.xml', '<log/>');
    const two = await member('two');
    let isWriting = true;
    const strays = (async () => {
      for (let left = 40; left > 0 && isWriting; left--) await send(0, 1);
    })();
    await append(one, 'larger than a message '.repeat(60_000));
    isWriting = false;
    await strays;
    await send(0, 1);
    await append(one, 'after a stray');
    await send(0, 1);
    await expectSame(one, two);
    const three = await member('three');
    await expectSame(one, three);
    await three.close();
    await send(one.sequence, (await link.log.state()).last + 1);
    expect((await failureOf(append(one, 'fenced'))).code).toBe('READ_ONLY');
    const primary = await eventually(() => Promise.any([one, two].map((db) => db.put('b.xml', '<b/>').then(() => db))));
    expect(await primary.query('count(/log/entry)', IN_LOG)).toEqual([2]);
  });

  it('stores no snapshot that is behind the one it replaces, and none for copies that have to stay', async () => {
    const { member, cluster } = await newSet(PATIENT);
    const link = await openLink(cluster, true);
    onTestFinished(() => link.close());
    const snapshot = async () => (await link.registry.set.read()).value.snapshot;
    const trimmerOf = (db) => new Trimmer(db.engine, link, 1, new AbortController().signal);
    const one = await member('one');
    await one.put('log.xml', '<log/>');
    const deposed = await openForTest();
    await deposed.put('log.xml', '<log/>');
    await link.copies.pieces('document-recent', new AbortController().signal).put(0, Buffer.alloc(3_000_000));
    await append(one, 'second');
    const trimmer = trimmerOf(one);
    await trimmer.trimIfDue();
    const stored = await snapshot();
    expect(stored.sequence).toBe(2);
    await append(one, 'third');
    await trimmer.trimIfDue();
    await trimmerOf(deposed).trimIfDue();
    expect(await snapshot()).toEqual(stored);
  });

  it('refuses a folder with another history', async () => {
    const { member, folder, cluster } = await newSet(PATIENT);
    const one = await member('one');
    await one.put('log.xml', '<log/>');
    for (const name of ['apart', 'read']) await (await member(name)).close();
    await (await member('foreign', { name: 'other' })).close();
    for (const name of ['apart', 'own', 'read']) {
      const alone = await open(join(folder, name));
      if (name !== 'read') await alone.put('mine.xml', '<mine/>');
      await alone.close();
    }
    for (const [name, why] of [
      ['apart', 'written to apart'],
      ['own', 'a database of its own'],
      ['foreign', 'another replica set'],
    ]) {
      expect(await failureOf(member(name))).toMatchObject({
        code: 'INVALID_ARGUMENT',
        message: expect.stringContaining(why),
      });
    }
    expect((await failureOf(member('read', { name: 'misspelt' }))).message).toContain('none named "misspelt"');
    await expectSame(one, await member('read'));
    expect((await failureOf(open(':memory:', { pageBytes: 4096, cluster }))).message).toContain('pages of 16384 bytes');
  });

  it('refuses writes without NATS, goes on reading, and recovers', async () => {
    const { member, nats } = await newSet();
    const members = [await member('one'), await member('two')];
    await members[0].put('log.xml', '<log/>');
    await members[1].reach(1);
    await nats.stop('SIGTERM');
    const pending = append(members[0], 'under way', { idempotencyKey: 'k' }).catch((error) => error);
    await eventually(() => expect(members.map(({ cluster }) => cluster.isStale)).toEqual([true, true]));
    for (const db of members) {
      expect((await failureOf(append(db, 'refused'))).code).toBe('READ_ONLY');
      expect(await db.get('log.xml')).toBe('<log/>');
    }
    await nats.start();
    await pending;
    const primary = await eventually(() =>
      Promise.any(members.map((db) => append(db, 'under way', { idempotencyKey: 'k' }).then(() => db))),
    );
    expect(await primary.get('log.xml')).toBe('<log><entry>under way</entry></log>');
    for (const db of members) await expectSame(primary, db);
  });

  it('stops a member that has commits which NATS has lost', async () => {
    const { member, nats, folder } = await newSet();
    const restart = async (change) => {
      await nats.stop('SIGTERM');
      change();
      await nats.start();
    };
    const write = async (name, text) => {
      const db = await member(name);
      await db.put('log.xml', `<log>${text}</log>`);
      await db.close();
    };
    await write('one', 'kept');
    await restart(() => cpSync(join(folder, 'nats'), join(folder, 'earlier'), { recursive: true }));
    await write('one', 'lost');
    await restart(() => {
      rmSync(join(folder, 'nats'), { recursive: true });
      cpSync(join(folder, 'earlier'), join(folder, 'nats'), { recursive: true });
    });
    await write('two', 'in its place');
    expect(await failureOf(member('one'))).toMatchObject({
      code: 'CORRUPT',
      message: expect.stringContaining('NATS has lost'),
    });
  });
});
