/**
 * LockX's two documents of 577 nodes: `flat` has 96 subtrees and 4 levels, `deep` has 3 and 9. A transaction makes five
 * updates, each to a random node that it reaches by id. As in the thesis it leaves the structure as it was: what it
 * inserts into, before or after an element it removes again, and what it renames it renames back. A text is a counter
 * that it increments, so that there is something to commit and a lost update would show.
 */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { type Database, xml } from 'deweydb';
import { nodeAt, present, rootElement } from '../../harness/database.ts';
import { cachedText } from '../../inputs/cache.ts';
import type { Random } from '../../inputs/random.ts';
import { DOCUMENT, type Mix, type Step, type Workload } from './mix.ts';

const ELEMENT_UPDATES = ['append', 'before', 'after', 'rename'] as const;

function treeFile(subtrees: number, levels: number): string {
  return cachedText(`tree-${subtrees}-by-${levels}.xml`, function* () {
    let content = '0';
    for (let level = levels - 1; level > 2; level--) {
      content = `<c${level}>${content}</c${level}><d${level}>${content}</d${level}>`;
    }
    yield '<a>';
    for (let id = 0; id < subtrees; id++) yield `<b id="${id}">${content}</b>`;
    yield '</a>';
  });
}

async function start(database: Database, file: string): Promise<Workload> {
  await database.putFile(DOCUMENT, file);
  const targets = await database.transaction(async (transaction) => {
    const found: { nodeId: string; isText: boolean }[] = [];
    for await (const { nodeId, kind } of (await rootElement(transaction, DOCUMENT)).getFragmentNodes()) {
      if (kind !== 'attribute') found.push({ nodeId, isText: kind === 'text' });
    }
    return found.slice(1);
  });
  let increments = 0;

  const update = (random: Random): Step => {
    const { nodeId, isText } = random.pick(targets);
    const kind = isText ? 'increment' : random.pick(ELEMENT_UPDATES);
    return async (transaction, onCommit) => {
      const node = await nodeAt(transaction, DOCUMENT, nodeId, {
        forUpdate: kind === 'increment' || kind === 'rename',
      });
      if (kind === 'increment') {
        await node.setValue(String(Number(await node.getValue()) + 1));
        onCommit(() => increments++);
      } else if (kind === 'rename') {
        const name = present(await node.getName());
        await node.rename('renamed');
        await node.rename(name);
      } else {
        await present(await node[kind](xml`<inserted/>`, { anyOrder: true })).remove();
      }
    };
  };

  return {
    plan: (random) => ({ writes: true, steps: Array.from({ length: 5 }, () => update(random)) }),
    async verify() {
      let sum = 0;
      const zeroed = (await database.get(DOCUMENT)).replace(/>(\d+)</g, (_, digits: string) => {
        sum += Number(digits);
        return '>0<';
      });
      assert.equal(zeroed.trim(), readFileSync(file, 'utf8'));
      assert.equal(sum, increments);
    },
  };
}

const COMMON = { slotsPerClient: 1, clients: [1, 2, 4, 8, 16, 32], clientsByDepth: 8, grows: false, start };

export const flat: Mix = {
  ...COMMON,
  name: 'flat',
  title: 'LockX flat',
  lockDepths: [0, 1, 2, 3, 4],
  file: () => treeFile(96, 4),
};

export const deep: Mix = {
  ...COMMON,
  name: 'deep',
  title: 'LockX deep',
  lockDepths: [0, 2, 4, 6, 8],
  file: () => treeFile(3, 9),
};
