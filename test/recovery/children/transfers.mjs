/**
 * Goal: a process to kill in the middle of its work: transfers.mjs FOLDER DURABILITY TAG.
 * Method: concurrent clients each move 1 between two accounts and append an entry to a log. A line is written straight
 * to standard output before opening, after opening, and after each acknowledgement.
 */
import { writeSync } from 'node:fs';
import { open, xml } from '../../../dist/api/index.js';

const CLIENTS = 8;
const [folder, durability, tag] = process.argv.slice(2);

// It must not outlive a test that has itself been killed.
process.stdin.on('end', () => process.exit(1)).resume();

writeSync(1, 'opening\n');
const db = await open(folder, { durability });
writeSync(1, 'opened\n');

async function transfer(transaction, id, turn) {
  const accounts = await (await transaction.node('bank.xml', '1.3.3')).getChildNodes();
  const from = turn % accounts.length;
  const to = (from + 1 + (turn % 3)) % accounts.length;
  for (const [index, change] of [
    [from, -1],
    [to, 1],
  ]) {
    const account = await transaction.node('bank.xml', accounts[index].nodeId, { forUpdate: true });
    await account.setValue(String(Number(await account.getValue()) + change));
  }
  const log = await transaction.node('bank.xml', '1.3.5');
  // The padding makes the log roll and checkpoints happen within a few hundred transfers.
  await log.append(xml`<entry id=${id} from=${from} to=${to}>${'.'.repeat(turn % 16 ? 1 : 200_000)}</entry>`, {
    anyOrder: true,
  });
}

await Promise.all(
  Array.from({ length: CLIENTS }, async (_, client) => {
    for (let turn = client; ; turn += 1 + client) {
      const id = `${tag}-${client}-${turn}`;
      await db.transaction((transaction) => transfer(transaction, id, turn));
      writeSync(1, `acknowledged ${id}\n`);
    }
  }),
);
