/** A persistent hash table: a change copies one path of the trie and shares the rest. */
import type { Key } from './same-key.ts';

interface Keyed {
  readonly key: Key;
}

/** The values whose keys have one hash. There is nearly always just one. */
interface Leaf<Value> {
  readonly hash: number;
  readonly values: readonly Value[];
}

export type Trie<Value> = Leaf<Value> | Trie<Value>[] | undefined;

const BITS = 4;
const WIDTH = 1 << BITS;
/** Keys come from users, who must not be able to choose ones that collide. No result depends on it. */
const SEED = Math.floor(Math.random() * 2 ** 32);

function mix(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOf(key: Key): number {
  if (typeof key === 'number' && (key | 0) === key) return mix(SEED, key);
  const text = String(key);
  let hash = SEED;
  for (let index = 0; index < text.length; index++) hash = mix(hash, text.charCodeAt(index));
  return hash;
}

function isKey(value: Keyed, key: Key): boolean {
  return value.key === key || Object.is(value.key, key);
}

export function findInTrie<Value extends Keyed>(trie: Trie<Value>, key: Key): Value | undefined {
  let node = trie;
  for (let hash = hashOf(key); Array.isArray(node); hash >>>= BITS) node = node[hash & (WIDTH - 1)];
  if (node !== undefined) for (const value of node.values) if (isKey(value, key)) return value;
  return undefined;
}

/** A trie in which the key has that value, or none. */
export function changeTrie<Value extends Keyed>(trie: Trie<Value>, key: Key, value?: Value): Trie<Value> {
  return change(trie, key, value, hashOf(key), 0);
}

function change<Value extends Keyed>(
  node: Trie<Value>,
  key: Key,
  value: Value | undefined,
  hash: number,
  shift: number,
): Trie<Value> {
  if (node === undefined) return value && { hash, values: [value] };
  let branch: Trie<Value>[];
  if (Array.isArray(node)) {
    branch = node.slice();
  } else if (node.hash === hash) {
    const values = node.values.filter((other) => !isKey(other, key));
    if (value !== undefined) values.push(value);
    return values.length === 0 ? undefined : { hash, values };
  } else {
    branch = new Array(WIDTH);
    branch[(node.hash >>> shift) & (WIDTH - 1)] = node;
  }
  const slot = (hash >>> shift) & (WIDTH - 1);
  branch[slot] = change(branch[slot], key, value, hash, shift + BITS);
  return value === undefined && branch.every((child) => child === undefined) ? undefined : branch;
}

/** In no useful order. */
export function valuesOfTrie<Value>(trie: Trie<Value>, values: Value[] = []): Value[] {
  if (Array.isArray(trie)) for (const child of trie) valuesOfTrie(child, values);
  else if (trie !== undefined) values.push(...trie.values);
  return values;
}
