/** What the garbage collector may and may not take. */
import { expect, test } from 'vitest';
import { withDocument } from '../support/database.ts';
import { collect, gc } from '../support/garbage.ts';

test('a walk lets go of the nodes behind it, and a held node keeps its identity', async () => {
  const db = await withDocument(`<r>${'<a x="1" y="2"><b/></a>'.repeat(5000)}</r>`);
  const snapshot = db.snapshot();
  const { childNodes } = snapshot.document('d.xml').documentElement;
  const held = childNodes[2500].attributes[1];
  const passed = Array.from(childNodes, (node) => {
    expect(node.firstChild.parentNode.attributes[1].ownerElement === node).toBe(true);
    return new WeakRef(node);
  });
  await collect();
  expect(passed.filter((node) => node.deref() !== undefined).length).toBeLessThan(400);
  expect(childNodes[2500].getAttributeNode('y')).toBe(held);
  expect(snapshot.node('d.xml', held.ref)).toBe(held);
});

test('a node, a list or an event iterator keeps its snapshot open', async () => {
  const db = await withDocument('<r><a>t</a></r>');
  const node = db.snapshot().node('d.xml', '1.3.3');
  const list = db.snapshot().document('d.xml').getElementsByTagName('a');
  const events = db.snapshot().events('d.xml');
  await collect();
  expect([node.textContent, list[0].textContent, [...events].length]).toEqual(['t', 't', 7]);
});

test('closing a snapshot frees its nodes before the event loop turns', async () => {
  const db = await withDocument(`<r>${'<a/>'.repeat(50_000)}</r>`);
  const walk = (): void => {
    const snapshot = db.snapshot();
    for (let node = snapshot.document('d.xml').documentElement.firstChild; node !== null; ) node = node.nextSibling;
    snapshot.close();
  };
  await collect();
  const before = process.memoryUsage().heapUsed;
  for (let round = 0; round < 8; round++) walk();
  gc();
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(5_000_000);
});
