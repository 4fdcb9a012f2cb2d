import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open, xml } from '../../api/index.ts';
import { expectSound, failureOf, openForTest, temporaryFolder, withDocument } from '../support/database.ts';

const BOOK = '<book><chapter>one</chapter><chapter>two</chapter><log/></book>';
const [ONE, TWO, LOG] = ['1.3.3', '1.3.5', '1.3.7'];
const NO_WAIT = { lockTimeoutMs: 0 };

const node = (tx, nodeId, options) => tx.node('d.xml', nodeId, options);
const set = async (tx, nodeId, value) => (await node(tx, nodeId)).setValue(value);
const times = (count, task) => Promise.all(Array.from({ length: count }, (_, index) => task(index)));

function listen(name) {
  const messages = [];
  const listener = (message) => messages.push(message);
  subscribe(name, listener);
  onTestFinished(() => unsubscribe(name, listener));
  return messages;
}

describe('writers', () => {
  it('do not block another chapter, nor a reader, and roll back alone', async () => {
    const db = await withDocument(BOOK);
    const first = db.begin();
    await set(first, ONE, 'ONE');
    await db.transaction((tx) => set(tx, TWO, 'TWO'), NO_WAIT);
    expect(await db.read((snapshot) => snapshot.node('d.xml', ONE).textContent)).toBe('one');
    await first.rollback();
    expect(await db.get('d.xml')).toBe(BOOK.replace('two', 'TWO'));
  });

  it('change 64 nodes of one document at once with no wait, and share syncs', async () => {
    const db = await openForTest(temporaryFolder());
    await db.put('d.xml', `<r>${'<n>0</n>'.repeat(64)}</r>`);
    const all = await times(64, async (index) => {
      const tx = db.begin();
      const children = await (await (await tx.document('d.xml')).getFirstChild()).getChildNodes();
      await children[index].setValue(`${await children[index].getValue()}+`);
      return tx;
    });
    const sequences = (await Promise.all(all.map((tx) => tx.commit()))).map(({ sequence }) => sequence);
    expect(new Set(sequences).size).toBe(64);
    expect(await db.get('d.xml')).toBe(`<r>${'<n>0+</n>'.repeat(64)}</r>`);
    expect(await db.stats()).toMatchObject({ locks: { waits: 0, held: 0 }, log: { syncs: 2 } });
  });

  it.each([
    ['tadom', 8, 250],
    ['tadom', 64, 10],
    ['lockx', 64, 10],
    ['document', 64, 10],
  ])('all finish on one counter under %s, with %i clients', async (locking, clients, rounds) => {
    const db = await withDocument('<c n="0" tag="x"/>', { locking });
    await times(clients, async () => {
      for (let round = 0; round < rounds; round++) {
        await db.transaction(async (tx) => {
          const counter = await (await tx.document('d.xml')).getFirstChild();
          await counter.setAttribute('n', String(Number(await counter.getAttribute('n')) + 1));
        });
      }
    });
    expect(await db.get('d.xml')).toBe(`<c n="${clients * rounds}" tag="x"/>`);
  });

  it('queue instead of deadlocking with forUpdate', async () => {
    const db = await withDocument('<c>0</c>');
    await times(32, () =>
      db.transaction(async (tx) => {
        const counter = await node(tx, '1.3', { forUpdate: true });
        await counter.setValue(String(Number(await counter.getValue()) + 1));
      }),
    );
    expect(await db.get('d.xml')).toBe('<c>32</c>');
    expect((await db.stats()).locks.deadlocks).toBe(0);
  });

  it('append in any order without waiting, while a reader of the list waits for them', async () => {
    const db = await withDocument(BOOK);
    const writers = await times(3, async (index) => {
      const tx = db.begin(NO_WAIT);
      await (await node(tx, LOG)).append(xml`<e n=${index}/>`, { anyOrder: true });
      return tx;
    });
    const count = (options) =>
      db.transaction(async (tx) => (await (await node(tx, LOG)).getChildNodes()).length, options);
    expect(await failureOf(count(NO_WAIT))).toMatchObject({ code: 'LOCK_TIMEOUT' });
    const counting = count();
    await Promise.all([writers[2].commit(), writers[1].rollback(), writers[0].commit()]);
    expect(await counting).toBe(2);
  });

  it('lock coarsely with lockDepth', async () => {
    const db = await withDocument(BOOK);
    await using coarse = db.begin({ lockDepth: 1 });
    await set(coarse, ONE, 'ONE');
    expect(await failureOf(db.transaction((tx) => set(tx, TWO, 'TWO'), NO_WAIT))).toMatchObject({
      code: 'LOCK_TIMEOUT',
    });
  });

  it('escalate many locks to one on their subtree, and leave the rest of the document open', async () => {
    const db = await withDocument(`<r><many>${'<n/>'.repeat(12_000)}</many><other/></r>`);
    const tx = db.begin();
    for (const child of await (await node(tx, '1.3.3')).getChildNodes()) await child.setAttribute('a', '1');
    expect((await db.stats()).locks.held).toBeLessThan(10);
    await db.transaction((other) => set(other, '1.3.5', 'free'), NO_WAIT);
    await tx.commit();
    await expectSound(db);
  });
});

describe('a deadlock', () => {
  it('rolls the younger back, and names the nodes and modes', async () => {
    const db = await withDocument(BOOK);
    const [deadlocks, waits] = [listen('deweydb:deadlock'), listen('deweydb:lock-wait')];
    const [older, younger] = [db.begin(), db.begin()];
    await Promise.all([set(older, ONE, 'older'), set(younger, TWO, 'younger')]);
    const failing = failureOf(set(younger, ONE, 'younger'));
    await nextTurn();
    await set(older, TWO, 'older');
    const error = await failing;
    expect(error.code).toBe('DEADLOCK');
    for (const part of ['node 1.3.3 of "d.xml"', 'node 1.3.5 of "d.xml"', 'LRCX'])
      expect(error.message).toContain(part);
    expect(await failureOf(younger.commit())).toBe(error);
    await younger.rollback();
    await older.commit();
    expect(await db.get('d.xml')).toBe(BOOK.replace(/one|two/g, 'older'));
    expect([deadlocks.length, waits.length]).toEqual([1, 2]);
    expect((await db.stats()).locks).toMatchObject({ deadlocks: 1, waits: 2, held: 0 });
  });

  it.each([
    [undefined, 'done'],
    [0, 'DEADLOCK'],
  ])('with retries %s ends as %s, even if the body swallows it', async (retries, ending) => {
    const db = await withDocument(BOOK);
    const older = db.begin();
    await set(older, ONE, 'older');
    const body = async (tx) => {
      await set(tx, TWO, 'younger');
      await set(tx, ONE, 'younger').catch(() => {});
      return 'done';
    };
    const running = db.transaction(body, { retries }).catch((error) => error.code);
    await nextTurn();
    await set(older, TWO, 'older');
    await older.commit();
    expect(await running).toBe(ending);
    expect(await db.get('d.xml')).toBe(BOOK.replace(/one|two/g, retries === 0 ? 'older' : 'younger'));
  });
});

describe('mistakes', () => {
  it('a finished transaction and its handles fail with CLOSED', async () => {
    const db = await withDocument(BOOK);
    const [tx, handle] = await db.transaction(async (inner) => [inner, await node(inner, ONE)]);
    expect(handle.nodeId).toBe(ONE);
    for (const call of [
      () => handle.getValue(),
      () => handle.remove(),
      () => tx.document('d.xml'),
      () => tx.commit(),
    ]) {
      expect(await failureOf(call)).toMatchObject({ code: 'CLOSED' });
    }
  });

  it('a body that waits for itself times out with the remedy, and can go on', async () => {
    const db = await withDocument(BOOK);
    const timeouts = listen('deweydb:lock-timeout');
    await db.transaction(async (tx) => {
      await set(tx, ONE, 'outer');
      const error = await failureOf(db.transaction((inner) => set(inner, ONE, 'inner'), { lockTimeoutMs: 20 }));
      expect(error.code).toBe('LOCK_TIMEOUT');
      expect(error.message).toMatch(
        /LRCX on node 1\.3\.3 of "d\.xml", where transaction \d+ holds LRCX.*Inside a transaction/,
      );
    });
    expect(timeouts).toHaveLength(1);
    expect(await db.get('d.xml')).toContain('outer');
  });

  it('a managed body cannot commit, and a throw rolls it back with that very error', async () => {
    const db = await withDocument(BOOK);
    const error = await failureOf(
      db.transaction(async (tx) => {
        await set(tx, ONE, 'lost');
        await tx.commit();
      }),
    );
    expect(error).toMatchObject({ code: 'INVALID_ARGUMENT', message: expect.stringContaining('begin()') });
    expect(await db.get('d.xml')).toBe(BOOK);
  });

  it('a signal ends a wait and a stuck body, and frees their locks', async () => {
    const db = await withDocument(BOOK);
    const controller = new AbortController();
    const options = { signal: controller.signal };
    const stuck = failureOf(db.transaction((tx) => set(tx, ONE, 'stuck').then(() => new Promise(() => {})), options));
    const waiting = failureOf(set(db.begin(options), ONE, 'waiting'));
    await nextTurn();
    controller.abort();
    expect([(await stuck).code, (await waiting).code]).toEqual(['ABORTED', 'ABORTED']);
    expect(await db.stats()).toMatchObject({ locks: { held: 0 }, transactions: { open: 0 } });
    expect(await failureOf(db.transaction(() => {}, options))).toMatchObject({ code: 'ABORTED' });
  });
});

describe('calls', () => {
  it('take effect in order, also behind a wait and when nobody awaits them', async () => {
    const db = await withDocument(BOOK);
    const blocker = db.begin();
    await set(blocker, ONE, 'blocker');
    const running = db.transaction(async (tx) => {
      const [one, log] = await Promise.all([node(tx, ONE), node(tx, LOG)]);
      one.setValue('mine');
      for (const index of [1, 2, 3]) log.append(xml`<e>${index}</e>`);
    });
    await nextTurn();
    await blocker.commit();
    await running;
    expect(await db.get('d.xml')).toBe(
      BOOK.replace('one', 'mine').replace('<log/>', '<log><e>1</e><e>2</e><e>3</e></log>'),
    );
  });

  it('in a savepoint are undone alone, even when savepoints are started together', async () => {
    const db = await withDocument(BOOK);
    await db.transaction(async (tx) => {
      const log = await node(tx, LOG);
      const attempt = (name, fails) =>
        tx.savepoint(async () => {
          await log.append(xml`<e>${name}</e>`);
          await tx.put(`${name}.xml`, '<r/>');
          await nextTurn();
          if (fails) throw new Error(name);
          return name;
        });
      const results = await Promise.allSettled([
        attempt('a', true),
        log.append('outside'),
        attempt('b'),
        attempt('c', true),
      ]);
      expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled', 'rejected']);
    });
    expect(await db.get('d.xml')).toContain('<log>outside<e>b</e></log>');
    expect((await db.list()).map(({ name }) => name)).toEqual(['b.xml', 'd.xml']);
  });

  it('can feed a stream that the same transaction stores', async () => {
    const db = await withDocument(BOOK);
    await db.transaction(async (tx) => {
      async function* source() {
        yield '<copy>';
        yield await (await node(tx, ONE)).toXml();
        yield '</copy>';
      }
      await tx.put('copy.xml', source());
    });
    expect(await db.get('copy.xml')).toBe('<copy><chapter>one</chapter></copy>');
  });
});

describe('a ref', () => {
  it('finds its node after reopening and renaming, and never a successor', async () => {
    const folder = temporaryFolder();
    const first = await open(folder);
    await first.put('d.xml', BOOK);
    const append = (tx) => node(tx, LOG).then((log) => log.append(xml`<e/>`));
    const [imported, inserted] = await first.transaction(async (tx) => [await node(tx, ONE), await append(tx)]);
    await first.close();
    const db = await openForTest(folder);
    const successor = await db.transaction(async (tx) => {
      const old = await node(tx, inserted.ref);
      await old.remove();
      const made = await append(tx);
      expect(await failureOf(old.getName())).toMatchObject({ code: 'STALE_NODE' });
      return made;
    });
    expect(successor.nodeId).toBe(inserted.nodeId);
    expect(await db.transaction((tx) => node(tx, inserted.ref))).toBeNull();
    await db.rename('d.xml', 'e.xml');
    expect((await db.transaction((tx) => tx.node('e.xml', imported.ref))).nodeId).toBe(ONE);
    await db.put('e.xml', BOOK);
    expect(await db.transaction((tx) => tx.node('e.xml', imported.ref))).toBeNull();
  });
});

describe('inserts into the middle', () => {
  it.each([1, 50, 3000])('never fail, and handles follow, with %i to a transaction', async (batch) => {
    const db = await withDocument('<r><a/><z/></r>');
    const model = ['<a/>', '<z/>'];
    let middleId = '1.3.3';
    let longest = 0;
    for (let count = 0; count < (batch === 1 ? 600 : 3000); ) {
      await db.transaction(async (tx) => {
        let middle = await node(tx, middleId);
        for (const end = count + batch; count < end; count++) {
          const made = await middle.after(xml`<e>${count}</e>`);
          model.splice(1 + (count >> 1), 0, `<e>${count}</e>`);
          if (count % 2 === 1) middle = made;
          longest = Math.max(longest, made.nodeId.split('.').length);
        }
        middleId = middle.nodeId;
      });
    }
    expect(await db.get('d.xml')).toBe(`<r>${model.join('')}</r>`);
    expect(longest).toBeLessThan(132);
    await expectSound(db);
  });
});

it('under read committed, a handle follows its document when another transaction renames it', async () => {
  const db = await withDocument('<r>t<e/></r>');
  const reader = db.begin({ isolation: 'read-committed' });
  const [text, element] = [await reader.node('d.xml', '1.3.3'), await reader.node('d.xml', '1.3.5')];
  await db.rename('d.xml', 'e.xml');
  expect(await text.getValue()).toBe('t');
  await reader.update('insert node <a/> into $element', { variables: { element } });
  await reader.commit();
  expect([await db.has('d.xml'), await db.get('e.xml')]).toEqual([false, '<r>t<e><a/></e></r>']);
});
