/**
 * Tellers move money through the client, and each transfer writes itself into its teller's journal in the same commit. Some also
 * store a large document, or a value larger than a NATS message.
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

const ACCOUNTS = 200;
const OPENING_BALANCE = 1000;
const IN_BANK = { document: 'bank.xml' };
/** After these a transfer may have been made. Any other error says that it was not. */
const IN_DOUBT = ['COMMIT_UNKNOWN'];
const REFUSED = ['READ_ONLY', 'IO', 'TIMEOUT', 'CLOSED', 'NOT_FOUND', 'LOCK_TIMEOUT', 'DEADLOCK', 'BUSY', 'ABORTED'];

const TRANSFER = `
  for $account in (/bank/account[@id = $from], /bank/account[@id = $to])
  return replace value of node $account with $account + (if ($account/@id = $from) then -$amount else $amount),
  insert node <entry id="{$id}" from="{$from}" to="{$to}" amount="{$amount}"/> into /bank/journal[@teller = $teller]`;
const LARGE_VALUE = `${TRANSFER}, replace value of node doc("value.xml")/value with $id || string-join((1 to 1100) ! $filler)`;
const filler = ' filler'.repeat(143);
const largeDocument = (id) => `<rows>${`<row of="${id}">${id}${filler}</row>`.repeat(700)}</rows>`;

const WAYS = {
  update: (db, variables) => db.update(TRANSFER, { ...IN_BANK, variables }),
  transaction: (db, variables) => commitWith(db, variables, async () => {}),
  value: (db, variables) => db.update(LARGE_VALUE, { ...IN_BANK, variables: { ...variables, filler } }),
  import: (db, variables) => commitWith(db, variables, (tx) => tx.put('rows.xml', largeDocument(variables.id))),
};

async function commitWith(db, variables, prepare) {
  const tx = db.begin();
  try {
    await prepare(tx);
    await tx.update(TRANSFER, { ...IN_BANK, variables });
  } catch (error) {
    await tx.rollback().catch(() => {});
    throw error;
  }
  return tx.commit();
}

/** Each way, and how long its teller rests between transfers. */
const TELLERS = [...Array(5).fill(['update', 40]), ['transaction', 40], ['value', 700], ['import', 1500]];

export class Bank {
  /** By id, with `sequence` if it was acknowledged and `code` if it failed. */
  transfers = new Map();
  /** When the latest transfer that has been acknowledged was begun. */
  begunAt = 0;
  #isOpen = true;

  async open(db, random) {
    const accounts = Array.from({ length: ACCOUNTS }, (_, at) => `<account id="a${at}">${OPENING_BALANCE}</account>`);
    const journals = TELLERS.map((_, at) => `<journal teller="t${at}"><opened/></journal>`);
    await db.put('bank.xml', `<bank>${accounts.join('')}${journals.join('')}</bank>`);
    await db.put('value.xml', '<value/>');
    this.tellers = TELLERS.map(async ([way, restMs], at) => {
      for (; this.#isOpen; await sleep(random.below(2 * restMs))) await this.#transfer(db, `t${at}`, way, random);
    });
  }

  async close() {
    this.#isOpen = false;
    await Promise.all(this.tellers);
  }

  async #transfer(db, teller, way, random) {
    const from = random.below(ACCOUNTS);
    const to = (from + 1 + random.below(ACCOUNTS - 1)) % ACCOUNTS;
    const variables = {
      id: `${way}-${this.transfers.size}`,
      teller,
      from: `a${from}`,
      to: `a${to}`,
      amount: 1 + random.below(99),
    };
    const [transfer, begunAt] = [{ ...variables }, performance.now()];
    this.transfers.set(transfer.id, transfer);
    try {
      transfer.sequence = (await WAYS[way](db, variables)).sequence;
      this.begunAt = Math.max(this.begunAt, begunAt);
    } catch (error) {
      if (![...IN_DOUBT, ...REFUSED].includes(error.code)) throw error;
      transfer.code = error.code;
    }
  }

  /** Holds what the tellers were told against what a member has. */
  async audit(db) {
    const journal = await db.query('/bank/journal/entry/string(@id)', IN_BANK);
    const entered = new Set();
    for (const id of journal) {
      assert(!entered.has(id), `${id} was made twice.`);
      entered.add(id);
    }
    const bySequence = new Map();
    const balances = new Array(ACCOUNTS).fill(OPENING_BALANCE);
    for (const { id, from, to, amount, sequence, code } of this.transfers.values()) {
      if (sequence !== undefined) {
        assert(!bySequence.has(sequence), `${id} and ${bySequence.get(sequence)} were both commit ${sequence}.`);
        assert(entered.has(id), `${id} was acknowledged as commit ${sequence}, and is lost.`);
        bySequence.set(sequence, id);
      }
      if (!entered.has(id)) continue;
      assert(!REFUSED.includes(code), `${id} was refused with ${code}, and made all the same.`);
      balances[from.slice(1)] -= amount;
      balances[to.slice(1)] += amount;
    }
    assert.deepEqual(await db.query('/bank/account/number()', IN_BANK), balances);
    assert.equal(db.sequence, 2 + journal.length, 'Each commit but the first two is a transfer.');
    const last = (way) => journal.findLast((id) => id.startsWith(way));
    assert(
      (await db.get('value.xml')) === `<value>${last('value')}${filler.repeat(1100)}</value>`,
      'value.xml differs.',
    );
    assert((await db.get('rows.xml')) === largeDocument(last('import')), 'rows.xml differs.');
  }
}
