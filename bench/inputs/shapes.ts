/** Inputs that are extreme in one way each. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cached, cachedText } from './cache.ts';
import { Random } from './random.ts';

const ORDER_BYTES = 2048;
const ORDERS_PER_FOLDER = 1000;
const LINE_BYTES = 1000;

export function longTextFile(bytes: number): string {
  return cachedText(`text-${bytes}.xml`, function* () {
    const random = new Random(1);
    const lines = Array.from({ length: 4096 }, () => `${random.text(LINE_BYTES - 1)}\n`);
    yield '<text>';
    for (let written = 0; written < bytes; written += LINE_BYTES) yield random.pick(lines);
    yield '</text>';
  });
}

export function siblingsFile(siblings: number): string {
  return cachedText(`siblings-${siblings}.xml`, function* () {
    yield '<list>';
    for (let index = 0; index < siblings; index++) yield `<item>${String(index).padStart(7, '0')}</item>`;
    yield '</list>';
  });
}

export function orderName(index: number): string {
  return `${Math.floor(index / ORDERS_PER_FOLDER)}/${index}.xml`;
}

function order(random: Random, index: number): string {
  let text = `<order id="${index}">\n  <customer id="${random.below(10_000)}">${random.text(20)}</customer>\n`;
  while (text.length < ORDER_BYTES - 250) {
    text += `  <line product="${random.below(100_000)}">\n    <name>${random.text(20 + random.below(40))}</name>\n`;
    text += `    <quantity>${1 + random.below(9)}</quantity>\n    <price>${random.below(10_000) / 100}</price>\n  </line>\n`;
  }
  const [start, end] = [`${text}  <note>`, '</note>\n</order>\n'];
  return start + random.text(ORDER_BYTES - start.length - end.length) + end;
}

/** A folder of orders of 2 KB each, a thousand to a subfolder. */
export function ordersFolder(orders: number): string {
  return cached(`orders-${orders}`, (folder) => {
    const random = new Random(1);
    for (let index = 0; index < orders; index++) {
      const path = join(folder, orderName(index));
      if (index % ORDERS_PER_FOLDER === 0) mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, order(random, index));
    }
  });
}
