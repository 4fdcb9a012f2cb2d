import { expect } from 'vitest';

export const OPTIONS = { document: 'd.xml' };

export function repeated(count, make) {
  return Array.from({ length: count }, (_, index) => make(index)).join('');
}

/** All operators of a plan, from the top down. */
export async function operatorsOf(reader, text, options = {}) {
  const below = (node) => [node, ...node.children.flatMap(below)];
  const plan = await reader.explain(text, { ...OPTIONS, ...options });
  return [plan.root, ...plan.declarations].flatMap(below);
}

/** What the operators said of their choices in one run. */
export async function notesOf(reader, text, options = {}) {
  return (await operatorsOf(reader, text, { ...options, analyze: true })).flatMap(({ notes = [] }) => notes).join('\n');
}

/** The result as text, which plain navigation must give too. */
export async function agreed(db, text, options = {}) {
  const all = { ...OPTIONS, ...options };
  const result = await db.serialize(text, all);
  expect(result, text).toBe(await db.serialize(text, { ...all, optimize: false }));
  return result;
}
