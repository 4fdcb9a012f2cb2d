/** Calls that overlap, fail halfway or are given the wrong thing: each leaves a clear result and a sound database. */
import { getEventListeners } from 'node:events';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { open, xml } from '../../api/index.ts';
import { expectSound, failureOf, openForTest, temporaryFolder, withDocument } from '../support/database.ts';

const PAIR = '<r><a>0</a><b>0</b></r>';
const pair = (tx) => Promise.all([tx.node('d.xml', '1.3.3'), tx.node('d.xml', '1.3.5')]);
const fail = () => Promise.reject(new Error('undo'));

describe('names and paths', () => {
  it.each([
    ['rolled back', (tx, store) => tx.savepoint(() => store().then(fail)).catch(() => {}), 3],
    ['removed again', (tx, store) => store().then(() => tx.remove('n.xml')), 5],
  ])('of a document that was stored, edited and %s leave a database that opens', async (_, discard, paths) => {
    const folder = temporaryFolder();
    const db = await open(folder);
    await db.put('d.xml', PAIR);
    await db.transaction(async (tx) => {
      await discard(tx, async () => {
        await tx.put('n.xml', '<fresh><unused/></fresh>');
        await (await tx.node('n.xml', '1.3')).append(xml`<kid/>`);
      });
      await (await pair(tx))[0].setValue('1');
    });
    await db.close();
    const again = await openForTest(folder);
    expect(await again.stats()).toMatchObject({ documents: 1, paths });
    await expectSound(again);
  });

  it('of a call that failed are not committed', async () => {
    const db = await withDocument(PAIR);
    await db.transaction(async (tx) => {
      const [a] = await pair(tx);
      const tooDeep = xml.parse(`${'<deep>'.repeat(1023)}${'</deep>'.repeat(1023)}`);
      expect(await failureOf(a.append(tooDeep))).toMatchObject({ code: 'LIMIT' });
      await a.setValue('1');
    });
    expect(await db.stats()).toMatchObject({ names: 3, paths: 3 });
  });
});

describe('a savepoint', () => {
  it('that fails refuses what is still running of its body', async () => {
    const db = await withDocument(PAIR);
    await db.transaction(async (tx) => {
      const [a, b] = await pair(tx);
      let straggler: Promise<void> | undefined;
      const body = () => {
        straggler = a
          .setValue('1')
          .then(nextTurn)
          .then(() => b.setValue('1'));
        return Promise.all([straggler, fail()]);
      };
      await tx.savepoint(body).catch(() => {});
      expect(await failureOf(straggler)).toMatchObject({ code: 'CLOSED' });
    });
    expect(await db.get('d.xml')).toBe(PAIR);
  });

  it('that awaits a call from outside it times out, and a busy one does not', async () => {
    const db = await withDocument(PAIR);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    await using tx = db.begin();
    const [a, b] = await pair(tx);
    const busy = tx.savepoint(async () => {
      for (let round = 0; round < 10; round++) await a.getValue().then(() => vi.advanceTimersByTimeAsync(9000));
    });
    expect((await Promise.all([busy, b.getValue()]))[1]).toBe('0');
    const stuck = failureOf(tx.savepoint(() => nextTurn().then(() => outside)));
    const outside = b.getValue();
    outside.catch(() => {});
    await vi.advanceTimersByTimeAsync(60_000);
    expect(await stuck).toMatchObject({ code: 'LOCK_TIMEOUT' });
  });

  it('in a transaction that has been rolled back fails at once', async () => {
    const tx = (await withDocument(PAIR)).begin();
    const body = () => tx.rollback().then(() => tx.document('d.xml'));
    expect(await failureOf(tx.savepoint(body))).toMatchObject({ code: 'CLOSED' });
  });
});

describe('a put within a transaction', () => {
  it('can be fed by its other calls, through a stream or a DTD, and the commit waits for it', async () => {
    const db = await withDocument(PAIR);
    const dtd = (tx) => async () => `<!ENTITY e "${await (await pair(tx))[0].getValue()}">`;
    await db.transaction(async (tx) => {
      await tx.put('e.xml', '<!DOCTYPE e SYSTEM "e.dtd"><e>&e;</e>', { dtd: dtd(tx) });
      const stream = new PassThrough();
      tx.put('copy.xml', stream);
      const text = await (await pair(tx))[1].toXml();
      nextTurn().then(() => stream.end(text));
    });
    expect([await db.get('copy.xml'), await db.get('e.xml')]).toEqual([
      '<b>0</b>',
      '<!DOCTYPE e SYSTEM "e.dtd">\n<e>0</e>',
    ]);
  });

  it('reports a stream that fails while another is being read', async () => {
    const db = await openForTest();
    const missing = join(temporaryFolder(), 'missing.xml');
    const body = (tx) => Promise.all([tx.put('a', new PassThrough()), tx.put('b', createReadStream(missing))]);
    expect(await failureOf(db.transaction(body))).toMatchObject({ code: 'IO' });
  });
});

describe('a commit', () => {
  it('fails with a call that was still unfinished and then failed', async () => {
    const db = await withDocument(PAIR);
    await using blocker = db.begin();
    await (await pair(blocker))[1].setValue('held');
    const body = async (tx) => {
      const [a, b] = await pair(tx);
      await a.setValue('1');
      b.setValue('1').catch(() => {});
    };
    expect(await failureOf(db.transaction(body, { lockTimeoutMs: 5 }))).toMatchObject({ code: 'LOCK_TIMEOUT' });
    expect(await db.get('d.xml')).toBe(PAIR);
  });

  it('of one call on the database takes lockTimeoutMs', async () => {
    const db = await withDocument(PAIR);
    await using reader = db.begin();
    await reader.document('d.xml');
    const options = { lockTimeoutMs: 0 };
    for (const call of [
      () => db.put('d.xml', '<r/>', options),
      () => db.remove('d.xml', options),
      () => db.rename('d.xml', 'e', options),
    ]) {
      expect(await failureOf(call)).toMatchObject({ code: 'LOCK_TIMEOUT' });
    }
  });
});

describe('arguments', () => {
  it('are read when the call is made, and two transactions can copy from each other', async () => {
    const db = await withDocument('<r><a/><b/></r>');
    await db.put('e.xml', '<e>text</e>');
    const [one, two] = [db.begin(), db.begin()];
    const [[a], [, b]] = [await pair(one), await pair(two)];
    const [first, second] = [await one.node('e.xml', '1.3'), await two.node('e.xml', '1.3')];
    const batch = [second];
    const calls = [one.put('x', '<x/>'), two.put('y', '<y/>'), a.append(batch), b.append(first)];
    batch.length = 0;
    await Promise.all([...calls, one.commit(), two.commit()]);
    expect(await db.get('d.xml')).toBe('<r><a><e>text</e></a><b><e>text</e></b></r>');
  });

  it('that would be dropped are refused', async () => {
    const db = await withDocument(PAIR);
    await using tx = db.begin();
    const [a] = await pair(tx);
    for (const call of [
      () => a.append(xml`<p/>`, xml`<q/>`),
      () => a.replaceWith(xml`<p/>`, xml`<q/>`),
      () => a.append({ nodeType: 1 }),
      () => db.transaction(() => {}, AbortSignal.abort()),
      () => db.putFile('z', new URL('file:///a%2Fb')),
      () => db.backup(':memory:'),
    ]) {
      expect(await failureOf(call)).toMatchObject({ code: 'INVALID_ARGUMENT' });
    }
  });

  it('of put may be a fragment, a path gets its remedy, and a refused stream is released', async () => {
    const db = await openForTest();
    await db.put('f.xml', xml`<f>${'<'}</f>`);
    expect(await db.get('f.xml')).toBe('<f>&lt;</f>');
    expect(await failureOf(db.put('f.xml', './f.xml'))).toMatchObject({
      code: 'XML_SYNTAX',
      message: expect.stringContaining('putFile'),
    });
    const stream = new PassThrough();
    await failureOf(db.put('../f.xml', stream));
    expect(stream.destroyed).toBe(true);
  });

  it('may share one signal without limit', async () => {
    const db = await openForTest();
    const { signal } = new AbortController();
    const running = Array.from({ length: 20 }, (_, index) =>
      db.transaction((tx) => tx.put(`${index}`, '<r/>', { signal }), { signal }),
    );
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await Promise.all(running);
  });
});

describe('the retention of the log', () => {
  it('lasts until it is given again', async () => {
    const folder = temporaryFolder();
    const first = await open(folder, { changeRetentionBytes: Infinity });
    for (let count = 0; count < 24; count++) await first.putBinary('b', Buffer.alloc(450_000));
    await first.close();
    const second = await open(folder);
    await second.compact({ keepChanges: true });
    expect((await second.stats()).log.changesSince).toBe(0);
    expect(await second.read((snapshot) => snapshot.getBinary('b').length)).toBe(450_000);
    await second.close();
    const third = await openForTest(folder, { changeRetentionBytes: 0 });
    await third.compact({ keepChanges: true });
    expect((await third.stats()).log.changesSince).toBeGreaterThan(20);
  });
});
