/**
 * Goal: where every transaction deadlocks with the others, each still gets through, and none is lost.
 * Method: many clients read and then write the same nodes, under the seeded scheduler and with no lock timeout.
 */
import { expect, test } from 'vitest';
import { expectSound, withDocument } from '../support/database.ts';
import { randomSource, seed } from '../support/seeds.ts';
import { Scheduler } from './scheduler.ts';

const CLIENTS = 64;
const PATIENT = { lockTimeoutMs: Number.POSITIVE_INFINITY };

test.each(['tadom', 'lockx', 'document'])(
  'under %s, 64 clients add to three counters in any order',
  async (locking) => {
    const db = await withDocument('<r><n>0</n><n>0</n><n>0</n></r>', { locking });
    const random = randomSource(seed);
    const scheduler = new Scheduler(random);
    const addOne = (order) => async (transaction) => {
      for (const nodeId of order) {
        const counter = await transaction.node('d.xml', nodeId);
        const value = Number(await counter.getValue());
        await scheduler.turn();
        await counter.setValue(String(value + 1));
      }
    };
    const clients = Array.from({ length: CLIENTS }, () => {
      const left = ['1.3.3', '1.3.5', '1.3.7'];
      const order = [3, 2, 1].map((count) => left.splice(random.below(count), 1)[0]);
      return () => db.transaction(addOne(order), PATIENT);
    });
    await scheduler.run(clients);
    expect(await db.get('d.xml')).toBe(`<r>${`<n>${CLIENTS}</n>`.repeat(3)}</r>`);
    await expectSound(db);
  },
);
