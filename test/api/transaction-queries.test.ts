/** Queries in transactions: what they see, and how they wait. */
import { expect, it } from 'vitest';
import { xml } from '../../api/index.ts';
import { failureOf, withDocument } from '../support/database.ts';

const BANK = '<bank><account id="a"><balance>100</balance></account><log/></bank>';
const document = 'd.xml';
const SET_BALANCE = 'replace value of node //balance with $amount';

it.each(['serializable', 'repeatable-read', 'read-committed'] as const)(
  'forUpdate makes %s transactions take turns',
  async (isolation) => {
    const db = await withDocument(BANK);
    const withdraw = async (tx) => {
      const [balance] = await tx.query('//account[@id = $id]/balance', {
        document,
        variables: { id: 'a' },
        forUpdate: true,
      });
      await balance.setValue(String(Number(await balance.getValue()) - 10));
      const [log] = await tx.query('/bank/log', { document });
      await log.append(xml`<entry/>`, { anyOrder: true });
    };
    await Promise.all(Array.from({ length: 5 }, () => db.transaction(withdraw, { isolation, retries: 0 })));
    expect(await db.query('number(//balance), count(//entry)', { document })).toEqual([50, 5]);
  },
);

it('see their own changes, with the variables as they were at the call', async () => {
  const db = await withDocument(BANK);
  await db.transaction(async (tx) => {
    const [log] = await tx.query('//log', { document });
    const variables = { log, n: 0 };
    const calls: Promise<unknown>[] = [tx.put('other.xml', '<o/>')];
    for (; variables.n < 3; variables.n++) calls.push(tx.update('insert node <e>{$n}</e> into $log', { variables }));
    await Promise.all(calls);
    expect(await tx.serialize('.', { contextItem: log })).toBe('<log><e>0</e><e>1</e><e>2</e></log>');
    expect(await db.query('count(//e)', { document })).toEqual([0]);
  });
});

it('trace once, though they start again after a wait', async () => {
  const db = await withDocument(BANK);
  const writer = db.begin();
  await writer.update(SET_BALANCE, { document, variables: { amount: 7 } });
  const traces: string[] = [];
  const onTrace = (value: string, label: string) => traces.push(label + value);
  const reading = db.transaction((tx) => tx.query('trace(1, "t"), number(//balance)', { document, onTrace }));
  await writer.commit();
  expect([await reading, traces]).toEqual([[1, 7], ['t1']]);
});

it('give up a wait at their timeout or signal, and leave the transaction usable', async () => {
  const db = await withDocument(BANK);
  const [writer, reader] = [db.begin(), db.begin()];
  await writer.update(SET_BALANCE, { document, variables: { amount: 7 } });
  const failures = [
    await failureOf(reader.query('number(//balance)', { document, timeoutMs: 20 })),
    await failureOf(reader.query('number(//balance)', { document, signal: AbortSignal.timeout(20) })),
    await failureOf(db.update(SET_BALANCE, { document, variables: { amount: 8 }, timeoutMs: 20 })),
    await failureOf(db.update(SET_BALANCE, { document, variables: { amount: 8 }, lockTimeoutMs: 20 })),
  ];
  expect(failures.map(({ code }) => code)).toEqual(['TIMEOUT', 'ABORTED', 'TIMEOUT', 'LOCK_TIMEOUT']);
  await writer.commit();
  expect(await reader.query('number(//balance)', { document })).toEqual([7]);
  await reader.commit();
});
