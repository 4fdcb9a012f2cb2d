/**
 * What the transactions of a schedule do. Each role is the body of one transaction. All but the first work on the
 * children of one element, the hot spot, so that they meet.
 */
import { INSERTS } from '../model/changes.ts';
import { canGoTogether, EVERYTHING, RandomCalls } from '../model/random-calls.ts';
import { GIVE_UP } from '../model/recording.ts';
import { compareIds } from '../model/tree.ts';

const MOSTLY_PLAIN = {
  ...EVERYTHING,
  weights: {
    find: 3,
    navigate: 5,
    read: 3,
    insert: 5,
    remove: 2.5,
    edit: 2,
    attribute: 3,
    catalog: 0.3,
    query: 3,
    update: 1.5,
  },
  odd: 0.08,
  long: 0.01,
  anyOrder: 0.6,
  plainContent: 0.6,
};

const PATIENCE_TURNS = 60;

export class Client {
  /**
   * `stage` has the `addresses` and `known` values to choose from, the `hotSpot` with its `children`, the new nodes `committed` so far,
   * the `events` that roles wait for, and the client's `turn`.
   */
  constructor(recording, random, stage, serializable) {
    this.recording = recording;
    this.random = random;
    this.stage = stage;
    this.calls = new RandomCalls(
      random,
      { ...MOSTLY_PLAIN, serializable, fullText: stage.fullText },
      stage.addresses,
      stage.known,
    );
    this.steps = recording.steps;
  }

  async step(...calls) {
    await this.stage.turn();
    if (!this.recording.isOpen) throw GIVE_UP;
    const result = await this.recording.step(calls, this.steps);
    // Others may look for a node that is not committed yet, or never will be.
    if (INSERTS.includes(calls[0].method)) this.stage.addresses.push(...calls[0].found);
    if (!this.recording.isOpen) throw GIVE_UP;
    return result;
  }

  /** Lets its turns pass, until `isOver` or for a while. */
  async idle(isOver) {
    for (let count = 0; count < PATIENCE_TURNS && !isOver(); count++) await this.stage.turn();
  }

  async call(target, method, ...values) {
    return target ? this.step({ target, method, values }) : null;
  }

  find({ document, nodeId }) {
    return this.step({ method: 'node', values: [document, nodeId] });
  }

  findChild() {
    const { hotSpot, children } = this.stage;
    return this.find(this.random.pick(children) ?? hotSpot);
  }

  element() {
    return [{ markup: `<n${this.random.below(100)}/>` }];
  }

  /** Runs `work` in a savepoint, which is more often rolled back than not. */
  savepoint(work) {
    const body = async (steps) => {
      const outer = this.steps;
      this.steps = steps;
      await work().finally(() => {
        this.steps = outer;
      });
      if (this.random.chance(0.6)) throw GIVE_UP;
    };
    return this.step({ method: 'savepoint', body });
  }

  async randomSteps(count) {
    const { chance, below } = this.random;
    const call = () => this.calls.call(this.recording.handles);
    for (let done = 0; done < count; done++) {
      if (chance(0.06)) await this.savepoint(() => this.randomSteps(1 + below(3)));
      else if (!chance(0.1)) await this.step(call());
      else await this.step(this.calls.find(), ...[call(), call()].filter(canGoTogether));
    }
  }
}

export const ROLES = {
  anything: (client) => client.randomSteps(2 + client.random.below(7)),

  /** Inserts in any order, mostly at the end, and sometimes goes on beside what it has inserted. */
  async inserter(client) {
    const { chance, below, pick } = client.random;
    const inside = chance(0.7);
    const anchor = await (inside ? client.find(client.stage.hotSpot) : client.findChild());
    for (let count = 1 + below(2); count > 0; count--) {
      const method = pick(inside ? ['append', 'append', 'append', 'prepend'] : ['before', 'after']);
      await client.call(anchor, method, client.element(), { anyOrder: true });
    }
    if (chance(0.3)) await client.randomSteps(1 + below(2));
  },

  /** Waits for two more appends, so that all three are in one gap. */
  async appender(client) {
    const { hotSpot, events } = client.stage;
    await client.call(await client.find(hotSpot), 'append', client.element(), { anyOrder: true });
    events.appends++;
    await client.idle(() => events.appends >= 3);
  },

  /** Stays open while others commit around its node, so that the gap it lies in gets edges that it never locked. */
  async lingerer(client) {
    const { events } = client.stage;
    await client.idle(() => events.appends >= 1);
    await ROLES.appender(client);
    await client.idle(() => events.visits >= 1);
    await client.stage.turn();
  },

  /** Walks along the children, from an end or from a child that it jumps to, and may look twice. */
  async navigator(client) {
    const { chance, below, pick } = client.random;
    const [end, onward] = pick([
      ['getFirstChild', 'getNextSibling'],
      ['getLastChild', 'getPreviousSibling'],
    ]);
    const start = chance(0.3)
      ? await client.call(await client.find(client.stage.hotSpot), end)
      : await client.findChild();
    for (let rounds = 1 + below(2); rounds > 0; rounds--) {
      for (let node = start, count = 1 + below(3); node && count > 0; count--) node = await client.call(node, onward);
    }
    if (chance(0.3)) await client.randomSteps(1);
  },

  /** Jumps to a node that has just been committed, and works in the gap towards the others. It outlasts a lingerer. */
  async latecomer(client) {
    const { below, chance, pick } = client.random;
    const { committed, events, hotSpot } = client.stage;
    await client.idle(() => committed.length >= 2);
    const sorted = committed.toSorted((left, right) => compareIds(left.nodeId, right.nodeId));
    const [start, onward, side] = pick([
      [sorted[0], 'getNextSibling', 'after'],
      [sorted.at(-1), 'getPreviousSibling', 'before'],
    ]);
    const node = await client.find(start ?? hotSpot);
    const [method, ...values] = chance(0.6) ? [onward] : pick([['remove'], [side, ['text']], [side, client.element()]]);
    events.visits++;
    await client.call(node, method, ...values);
    await client.idle(() => committed.length >= 3);
    await client.randomSteps(below(2));
  },

  /** Reads a whole subtree, and then again. */
  async reader(client) {
    const node = await (client.random.chance(0.5) ? client.find(client.stage.hotSpot) : client.findChild());
    for (let count = 0; count < 2; count++)
      await client.call(node, client.random.pick(['toXml', 'getValue', 'getName']));
  },

  /** Removes children and puts text among them, so that texts merge. */
  async remover(client) {
    const { below, pick } = client.random;
    for (let count = 1 + below(2); count > 0; count--) {
      const [method, ...values] = pick([['remove'], ['remove'], [pick(['replaceWith', 'before', 'after']), ['text']]]);
      await client.call(await client.findChild(), method, ...values);
    }
  },

  /** Halves one gap until its siblings are relabelled, and takes enough locks to escalate. */
  async crowder(client) {
    const { chance, below } = client.random;
    const crowd = async () => {
      let node = await client.findChild();
      for (let count = 3 + below(8); count > 0; count--)
        node = await client.call(node, count % 2 === 0 ? 'before' : 'after', client.element(), {
          anyOrder: chance(0.5),
        });
    };
    await (chance(0.3) ? client.savepoint(crowd) : crowd());
    await client.randomSteps(below(3));
  },

  /** Asks from the hot spot or a child of it, may ask the same again, and may go on with the handles that it got. */
  async querier(client) {
    const { below, chance } = client.random;
    await (chance(0.5) ? client.find(client.stage.hotSpot) : client.findChild());
    for (let count = 1 + below(3); count > 0; count--) {
      const call = client.calls.queries.query(client.recording.handles);
      await client.step({ ...call });
      if (chance(0.3)) await client.step({ ...call });
    }
    await client.randomSteps(below(3));
  },

  async updater(client) {
    const { below, chance } = client.random;
    await client.find(client.stage.hotSpot);
    await client.findChild();
    for (let count = 1 + below(2); count > 0; count--) {
      const update = () => client.step(client.calls.queries.update(client.recording.handles));
      await (chance(0.1) ? client.savepoint(update) : update());
    }
    if (chance(0.3)) await client.randomSteps(1);
  },

  async attributeEditor(client) {
    const { below, pick } = client.random;
    const element = await client.find(client.stage.hotSpot);
    for (let count = 1 + below(3); count > 0; count--) {
      const name = pick(['a', 'b', 'c', 'd']);
      const method = pick(['setAttribute', 'setAttribute', 'removeAttribute', 'getAttribute', 'getAttributeNode']);
      const attribute = await client.call(
        element,
        method,
        name,
        ...(method === 'setAttribute' ? [`v${below(99)}`] : []),
      );
      if (method === 'getAttributeNode') await client.call(attribute, 'rename', pick(['a', 'b', 'c', 'd']));
    }
  },
};

/** A schedule has the clients of one of these, and sometimes one of the `EXTRAS`. */
export const CASTS = [
  ['anything', 'anything'],
  ['anything', 'anything', 'anything', 'anything'],
  ['inserter', 'inserter', 'inserter', 'navigator'],
  ['appender', 'appender', 'lingerer', 'latecomer'],
  ['inserter', 'remover', 'remover', 'navigator'],
  ['crowder', 'inserter', 'navigator'],
  ['attributeEditor', 'attributeEditor'],
  ['querier', 'querier', 'inserter', 'remover'],
  ['querier', 'updater', 'updater'],
];

export const EXTRAS = [
  'anything',
  'anything',
  'inserter',
  'navigator',
  'reader',
  'remover',
  'crowder',
  'attributeEditor',
  'querier',
  'updater',
];
