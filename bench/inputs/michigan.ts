/**
 * The document of the Michigan benchmark (Runapongsa, 2003): `eNest` elements 16 levels deep, whose attributes and words
 * have known selectivities. The fanout of levels 5 to 7 sets the scale: 4 for 0.1, and 13 for 1.
 */
import { cachedText } from './cache.ts';
import { Random } from './random.ts';

const LEVELS = 16;
const BUCKETS = 16;
/** How far back in breadth-first order an `eOccasional` points. */
const REFERENCE_DISTANCE = 11;

/** The traditional rhyme. Each `_` is a noun that gives way to a drawn word. */
const RHYME = `Sing a song of _,
A pocket full of _
Four and twenty _
All baked in a _.
When the _ was opened,
The _ began to sing;
Wasn't that a dainty _
To set before the _?
The King was in his _,
Counting out his _;
The Queen was in the _
Eating bread and _.
The maid was in the _
Hanging out the _;
When down came a _,
And pecked off her _!`;

const UNITS = ['', ...'one two three four five six seven eight nine'.split(' ')];
const TEENS = 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(' ');
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const BELOW_HUNDRED = [...UNITS, ...TEENS, ...TENS.flatMap((tens) => UNITS.map((unit) => tens + unit))];

/** Bucket n has 2^(n-1) words, such as `15twentynineB14` for the 1,529th of the 14th. The last derives its words. */
export function wordBuckets(): string[][] {
  const buckets = Array.from({ length: BUCKETS - 1 }, (_, bucket) =>
    Array.from({ length: 2 ** bucket }, (_, index) => {
      const number = index + 1;
      return `${Math.floor(number / 100) || ''}${BELOW_HUNDRED[number % 100]}B${bucket + 1}`;
    }),
  );
  return [...buckets, ['oneB0', ...buckets.flat()].map((word) => `${word}ing`)];
}

/** `index` counts the nodes of the level from 0. */
function childCount(fanout: number, level: number, index: number): number {
  if (level === LEVELS) return 0;
  if (level === 8) return index % fanout === 0 ? 1 : 0;
  return level >= 5 && level <= 7 ? fanout : 2;
}

/** How many nodes lie above each level. The last entry counts them all. */
function nodesAbove(fanout: number): number[] {
  const above = [0];
  for (let level = 1, width = 1; level <= LEVELS; level++) {
    above.push(above[level - 1] + width);
    width = level === 8 ? width / fanout : width * childCount(fanout, level, 0);
  }
  return above;
}

export function nestCount(fanout: number): number {
  return nodesAbove(fanout)[LEVELS];
}

export function michiganDocument(fanout: number, seed: number): Iterable<string> {
  const random = new Random(seed);
  const buckets = wordBuckets();
  const above = nodesAbove(fanout);
  const secondKeys = random.permutation(above[LEVELS]);
  const written = new Array<number>(LEVELS).fill(0);

  function* nest(level: number): Iterable<string> {
    const index = written[level - 1]++;
    const key = above[level - 1] + index + 1;
    const secondKey = secondKeys[key - 1] + 1;
    const text = RHYME.replaceAll('_', () => random.pick(random.pick(buckets)));
    yield `<eNest aUnique1="${key}" aUnique2="${secondKey}" aLevel="${level}" aFour="${secondKey % 4}" ` +
      `aSixteen="${(key + secondKey) % 16}" aSixtyFour="${secondKey % 64}" ` +
      `aString="${text.slice(0, text.indexOf(','))}">${text}`;
    for (let left = childCount(fanout, level, index); left > 0; left--) yield* nest(level + 1);
    if (secondKey % 64 === 0)
      yield `<eOccasional aRef="${Math.max(1, key - REFERENCE_DISTANCE)}">${text}</eOccasional>`;
    yield '</eNest>';
  }
  return nest(1);
}

export function michiganFile(fanout: number): string {
  return cachedText(`michigan-${fanout}.xml`, () => michiganDocument(fanout, 1));
}
