import { expect, test } from 'vitest';
import { utf8ByteString } from '../../base/bytes.ts';
import { runAtOnce } from '../../base/slices.ts';
import { Speller } from '../../search/spelling.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';

/** By the definition: some few edits, from left to right, turn one word into the other. */
function isWithin(edits, left, right) {
  if (edits < 0 || left === '' || right === '') return left.length + right.length <= edits;
  const rest = (cost, from, to) => isWithin(edits - cost, left.slice(from), right.slice(to));
  const isSwap = left[0] === right[1] && left[1] === right[0];
  return rest(Number(left[0] !== right[0]), 1, 1) || rest(1, 1, 0) || rest(1, 0, 1) || (isSwap && rest(1, 2, 2));
}

test('the speller finds exactly the stored words within its edits', async () => {
  const { below, pick } = randomSource(seed);
  const word = () => Array.from({ length: 1 + below(6) }, () => pick([...'abcdя'])).join('');
  const stored = [...new Set(Array.from({ length: 300 }, word))];
  const { db, engine } = await openTiny();
  await db.setIndexes({ fullText: true });
  await db.put('d.xml', `<r>${stored.join(' ')}</r>`);
  for (let run = 0; run < runs(40).numRuns; run++) {
    const [typed, edits] = [word(), 1 + below(2)];
    const found = runAtOnce(new Speller(utf8ByteString(typed), edits).nearIn(engine.store.published.wordIndex));
    const expected = stored.filter((each) => isWithin(edits, typed, each)).map(utf8ByteString);
    expect(found, `${typed} with ${edits}`).toEqual(expected.sort());
  }
  await db.close();
});
