/**
 * Goal: one client of a workload, which can do every kind of thing that reaches the disk.
 * Method: each step is planned from a seed on a copy of what the client owns, and then carried out on the database.
 * The copy is kept only if the commit is acknowledged. A planned transaction can run again after a deadlock.
 */
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Transaction } from '../../api/transaction.ts';
import { xml } from '../../xml/fragment.ts';
import { randomSource } from '../support/seeds.ts';
import { emptyHoldings, itemText, listText, partNodeId, readLease, SHARED, sharedText } from './model.ts';
import { randomBytes } from './simulated-file.ts';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz é€𝄞'];
const GIVING_UP = new Error('The client gives up.');

/** A step that is named twice is drawn twice as often. */
export const STEPS = [
  ...['edit', 'edit', 'edit', 'edit', 'editMany', 'editLong', 'rollBack', 'changeNothing'],
  ...['putSmall', 'putSmall', 'putLarge', 'putAndEdit', 'putAborted', 'putBinary', 'remove', 'rename'],
  ...['snapshot', 'checkpoint', 'compact', 'backup', 'check'],
];

async function* inChunks(text, failure) {
  const bytes = Buffer.from(text);
  for (let start = 0; start < bytes.length; start += 700) {
    yield bytes.subarray(start, start + 700);
    await nextTurn();
  }
  if (failure !== undefined) throw failure;
}

export class Client {
  #number;
  #run;
  #random;
  #holdings = emptyHoldings();
  #items = 0;
  #leases = [];

  constructor(number, run, seed) {
    this.#number = number;
    this.#run = run;
    this.#random = randomSource(seed);
  }

  async createShared() {
    await this.#commit(this.#copy(), (db) => db.put(SHARED, sharedText([])));
  }

  async edit() {
    await this.#edit(1 + this.#random.below(3), () => this.#text(12));
  }

  /** More work than one slice takes. */
  async editMany() {
    await this.#edit(14, () => this.#text(40));
  }

  async editLong() {
    await this.#edit(2, () => this.#text(1500));
  }

  async rollBack() {
    const holdings = this.#copy();
    const edits = this.#planEdits(SHARED, holdings.part, 2, () => this.#text(12));
    await this.#givingUp(
      this.#run.db.transaction(async (transaction) => {
        await edits(transaction);
        throw GIVING_UP;
      }),
    );
  }

  /** It takes a sequence, and touches no tree. */
  async changeNothing() {
    const [name] = this.#holdings.documents.keys();
    if (name === undefined) return this.putSmall();
    await this.#transact(this.#copy(), async (transaction) => {
      await transaction.rename(name, `${name}.away`);
      await transaction.rename(`${name}.away`, name);
    });
  }

  async putSmall() {
    await this.#put(this.#list(1 + this.#random.below(4)), (text) => text);
  }

  async putLarge() {
    // An import syncs as it goes once some mebibytes have been written, which it tells from this count.
    if (this.#random.chance(0.5)) this.#run.engine.data.pager.file.writes += 2 ** 16;
    await this.#put(this.#list(20 + this.#random.below(40)), inChunks);
  }

  async putAndEdit() {
    const holdings = this.#copy();
    const name = this.#name();
    const items = this.#list(this.#random.pick([3, 25]));
    const source = listText('list', items);
    holdings.documents.set(name, items);
    const edits = this.#planEdits(name, items, 3, () => this.#text(100));
    const sharedEdits = this.#planEdits(SHARED, holdings.part, 1, () => this.#text(12));
    await this.#transact(holdings, async (transaction) => {
      await transaction.put(name, source);
      await edits(transaction);
      await sharedEdits(transaction);
    });
  }

  async putAborted() {
    const source = listText('list', this.#list(40));
    const { db } = this.#run;
    const name = this.#name();
    if (this.#random.chance(0.5)) return this.#givingUp(db.put(name, inChunks(source.slice(0, -7), GIVING_UP)));
    return this.#givingUp(
      db.transaction(async (transaction) => {
        await transaction.put(name, source);
        throw GIVING_UP;
      }),
    );
  }

  async putBinary() {
    const holdings = this.#copy();
    const name = this.#name();
    const bytes = randomBytes(this.#random.pick([0, 50, 400, 2500]), this.#random);
    holdings.documents.set(name, bytes);
    await this.#commit(holdings, (db) => db.putBinary(name, bytes));
  }

  async remove() {
    const holdings = this.#copy();
    const name = this.#random.pick([...holdings.documents.keys()]);
    if (!holdings.documents.delete(name)) return this.putLarge();
    await this.#commit(holdings, (db) => db.remove(name));
  }

  async rename() {
    const holdings = this.#copy();
    const { documents } = holdings;
    const from = this.#random.pick([...documents.keys()]);
    const to = this.#name();
    if (from === undefined || from === to) return this.putSmall();
    const isTaken = documents.has(to);
    documents.set(to, documents.get(from)).delete(from);
    await this.#transact(holdings, async (transaction) => {
      if (isTaken) await transaction.remove(to);
      await transaction.rename(from, to);
    });
  }

  /** Opens a snapshot, and reads and closes the one before it. */
  async snapshot() {
    await this.readSnapshots();
    this.#leases.push(this.#run.engine.snapshots.open());
  }

  async readSnapshots() {
    for (const lease of this.#leases.splice(0)) {
      const content = await readLease(lease).finally(() => lease.close());
      this.#run.readings.push({ sequence: lease.version.sequence, content });
    }
  }

  /** Turns the word index on or off. Only one client may, so that each call commits. */
  async toggleWords() {
    await this.#commit(this.#copy(), (db) => db.setIndexes({ fullText: !db.indexes.fullText }));
  }

  async checkpoint() {
    await this.#run.engine.checkpointer.run();
  }

  async compact() {
    await this.#run.db.compact({ keepChanges: this.#random.chance(0.5) });
  }

  async backup() {
    await this.#run.backUp();
  }

  /** Closes the database under the other clients. */
  async close() {
    await this.#run.db.close();
  }

  async check() {
    const { problems } = await this.#run.db.check();
    if (!this.#run.isFaulty) assert.deepEqual(problems, [], 'check passes beside other work');
  }

  async #givingUp(work) {
    const error = await work.then(
      () => assert.fail('work that was given up has committed'),
      (thrown) => thrown,
    );
    if (error !== GIVING_UP && error.cause !== GIVING_UP) throw error;
  }

  async #put(items, toSource) {
    const holdings = this.#copy();
    const name = this.#name();
    holdings.documents.set(name, items);
    await this.#commit(holdings, (db) => db.put(name, toSource(listText('list', items))));
  }

  /** Changes its part of the shared document and one of its own, so that half a commit would show. */
  async #edit(count, newText) {
    const holdings = this.#copy();
    const own = this.#random.pick([...holdings.documents].filter(([, value]) => Array.isArray(value)));
    const plans = [this.#planEdits(SHARED, holdings.part, own ? 1 : count, newText)];
    if (own) plans.push(this.#planEdits(own[0], own[1], count, newText));
    await this.#transact(holdings, async (transaction) => {
      for (const plan of plans) await plan(transaction);
    });
  }

  #planEdits(document, items, count, newText) {
    const edits = Array.from({ length: count }, (_, index) => this.#planEdit(document, items, newText, index === 0));
    // The first edit inserts an item that no later one removes, so every plan commits something.
    return async (transaction) => {
      const parent = await transaction.node(document, document === SHARED ? partNodeId(this.#number) : '1.3');
      for (const edit of edits) await edit(parent);
    };
  }

  #planEdit(document, items, newText, mustInsert) {
    const random = this.#random;
    const index = random.below(items.length);
    const onItem = (change) => async (parent) => change((await parent.getChildNodes())[index]);
    const kind = mustInsert ? 'insert' : random.pick(['insert', 'text', 'note', 'rename', 'remove']);
    if (kind === 'insert' || (kind === 'remove' && items[index].id === `${this.#number}-${this.#items}`)) {
      const item = this.#item(newText());
      const isLast = items.length === 0 || random.chance(0.6);
      items.splice(isLast ? items.length : index, 0, item);
      const markup = xml.parse(itemText(item));
      const insert = isLast ? (parent) => parent.append(markup) : onItem((node) => node.before(markup));
      return async (parent) => this.#run.refs.push({ document, id: item.id, ref: (await insert(parent)).ref });
    }
    if (kind === 'remove') {
      items.splice(index, 1);
      return onItem((node) => node.remove());
    }
    const value = kind === 'rename' ? this.#elementName() : newText();
    items[index] = { ...items[index], [kind === 'rename' ? 'name' : kind]: value };
    if (kind === 'note') return onItem((node) => node.setAttribute('note', value));
    return onItem((node) => (kind === 'text' ? node.setValue(value) : node.rename(value)));
  }

  #transact(holdings, body) {
    const { engine } = this.#run;
    return this.#commit(holdings, () => engine.transact((core) => body(new Transaction(engine, core, true))));
  }

  async #commit(holdings, work) {
    await this.#run.commit({ client: this.#number, holdings }, work);
    this.#holdings = holdings;
  }

  #copy() {
    const { documents, part } = this.#holdings;
    const copies = [...documents].map(([name, value]) => [name, Array.isArray(value) ? [...value] : value]);
    return { documents: new Map(copies), part: [...part] };
  }

  #name() {
    return `client${this.#number}/${this.#random.pick(['a', 'b', 'c'])}`;
  }

  /** Clients share these, so several open transactions claim the same new name. */
  #elementName() {
    return this.#random.chance(0.7) ? 'item' : `kind${this.#random.below(12)}`;
  }

  #text(lengthMax) {
    return Array.from({ length: 1 + this.#random.below(lengthMax) }, () => this.#random.pick(LETTERS)).join('');
  }

  #item(text) {
    return { name: this.#elementName(), id: `${this.#number}-${++this.#items}`, note: this.#text(4), text };
  }

  #list(length) {
    return Array.from({ length }, () => this.#item(this.#text(this.#random.chance(0.08) ? 250 : 20)));
  }
}
