/** Tellers who move money. They pause while they hold locks, and favour a few accounts, so there is something to see. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, type NodeHandle, type Transaction, xml } from 'deweydb';

const BANK = 'bank.xml';
const LEDGER_ENTRIES_MAX = 500;
/** The quick transfers stay out of the ledger, which they would flood. */
const BOOKED_FROM_MS = 100;
const POPULAR_ACCOUNTS = 6;

const below = (bound: number): number => Math.floor(Math.random() * bound);

async function add(tx: Transaction, balanceId: string, amount: number): Promise<void> {
  const balance = await tx.node(BANK, balanceId, { forUpdate: true });
  await balance?.setValue(String(Number(await balance.getValue()) + amount));
}

/** Goes on until `signal` fires. */
export async function runWorkload(db: Database, signal: AbortSignal): Promise<void> {
  const balances = (await db.query<{ nodeId: string }>('//balance', { document: BANK })).map(({ nodeId }) => nodeId);
  const [{ nodeId: ledgerId }] = await db.query<{ nodeId: string }>('/bank/ledger', { document: BANK });

  const entries: string[] = [];

  // Two accounts are locked in no fixed order, so now and then there is a deadlock, and the victim runs again.
  const transfer = (from: string, to: string, pauseMs: number): Promise<void> =>
    db.transaction(
      async (tx) => {
        const amount = 1 + below(50);
        await add(tx, from, -amount);
        await sleep(pauseMs);
        await add(tx, to, amount);
        await sleep(pauseMs);
        if (pauseMs < BOOKED_FROM_MS) return;
        const ledger = (await tx.node(BANK, ledgerId)) as NodeHandle;
        const entry = await ledger.append(xml`<transfer from=${from} to=${to}>${amount}</transfer>`, {
          anyOrder: true,
        });
        if (entry !== null) entries.push(entry.ref);
      },
      { signal },
    );
  const trim = async (): Promise<void> => {
    await sleep(1000, undefined, { signal });
    const old = entries.splice(0, Math.max(0, entries.length - LEDGER_ENTRIES_MAX));
    await db.transaction(
      async (tx) => {
        for (const ref of old) await (await tx.node(BANK, ref))?.remove();
      },
      { signal },
    );
  };

  const popular = (): string => balances[below(POPULAR_ACCOUNTS)];
  const ordinary = (): string => balances[POPULAR_ACCOUNTS + below(balances.length - POPULAR_ACCOUNTS)];
  const crossing = async (): Promise<void> => {
    const [one, other] = [ordinary(), ordinary()];
    await Promise.all([transfer(one, other, 400), transfer(other, one, 400)]);
    await sleep(5000, undefined, { signal });
  };
  const jobs = [
    ...Array.from(
      { length: 7 },
      () => () => transfer(popular(), below(3) === 0 ? popular() : ordinary(), 150 + below(350)),
    ),
    ...Array.from({ length: 4 }, () => () => transfer(ordinary(), ordinary(), 2 + below(10))),
    crossing,
    trim,
  ];
  await Promise.all(
    jobs.map(async (job) => {
      // The visitor may well remove the bank or spoil a balance. That must not end the demo.
      while (!signal.aborted) await job().catch(() => sleep(signal.aborted ? 0 : 1000));
    }),
  );
}
