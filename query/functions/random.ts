/** `fn:random-number-generator`. Each number is a hash of the seed and a counter: repeatable, and not for secrets. */
import type { Run } from '../runtime/run.ts';
import { type Atomic, double } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { FunctionItem, type Item, type Sequence } from '../values/items.ts';
import { MapBuilder, type XMap } from '../values/map.ts';
import { keyOf } from '../values/same-key.ts';
import { ANY_SEQUENCE, type Signature } from '../values/sequence-type.ts';
import { builtIn, omissible, one, optional } from './definition.ts';
import { ATOMIC, ITEM } from './shapes.ts';

const GENERATOR = one<XMap>({ kind: 'map', key: XS.string, value: ITEM.type });
const NEXT: Signature = { parameters: [], result: GENERATOR.type };
const PERMUTE: Signature = { parameters: [ANY_SEQUENCE], result: ANY_SEQUENCE };

/** Two 32-bit words. */
type Seed = readonly [number, number];

class Method extends FunctionItem {
  readonly name = undefined;
  readonly signature: Signature;
  readonly call: FunctionItem['call'];

  constructor(signature: Signature, call: FunctionItem['call']) {
    super();
    this.signature = signature;
    this.call = call;
  }
}

/** Every bit of the result depends on every bit of `word`. */
function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

function wordAt(seed: Seed, counter: number): number {
  return scramble(scramble(seed[0] + Math.imul(counter, 0x9e3779b9)) ^ seed[1]);
}

/** At least 0 and less than 1, from the words at `counter` and the next. */
function fractionAt(seed: Seed, counter: number): number {
  return ((wordAt(seed, counter) >>> 11) * 2 ** 32 + wordAt(seed, counter + 1)) / 2 ** 53;
}

function permute(items: Sequence, seed: Seed, run: Run): Sequence {
  const permuted = items.slice();
  for (let index = permuted.length - 1; index > 0; index--) {
    run.tick();
    const other = Math.floor(fractionAt(seed, 2 * index + 2) * (index + 1));
    const item = permuted[index] as Item;
    permuted[index] = permuted[other] as Item;
    permuted[other] = item;
  }
  return permuted;
}

/** Words 0 and 1 make the number, 2 and 3 the next seed, and the rest a permutation. */
function generator(seed: Seed): XMap {
  const map = new MapBuilder();
  map.set('number', [double(fractionAt(seed, 0))]);
  map.set('next', [new Method(NEXT, () => [generator([wordAt(seed, 2), wordAt(seed, 3)])])]);
  map.set('permute', [new Method(PERMUTE, ([items = []], run) => permute(items, seed, run))]);
  return map.build();
}

function seedOf(value: Atomic): Seed {
  // It takes milliseconds to load, which few queries should pay.
  const { createHash } = process.getBuiltinModule('node:crypto');
  const digest = createHash('sha256')
    .update(String(keyOf(value)))
    .digest();
  return [digest.readUInt32LE(0), digest.readUInt32LE(4)];
}

function unseededGenerator(run: Run): XMap {
  return generator(seedOf(double(run.seed)));
}

export const RANDOM_NUMBER_GENERATOR = builtIn(
  'fn:random-number-generator',
  [omissible(optional(ATOMIC))],
  GENERATOR,
  (seed, run) => (seed === undefined ? run.memo(unseededGenerator) : generator(seedOf(seed))),
);
