import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Slicer } from '../../base/slices.ts';
import { keyOf } from '../../btree/entries.ts';
import { DIVISION_MAX, encodeDivisions } from '../../dewey/division.ts';
import { bitLength } from '../../indexes/word-bits.ts';
import { ChunkReader } from '../../indexes/word-chunk-reader.ts';
import { ChunkWriter } from '../../indexes/word-chunk-writer.ts';
import { POSITIONS_MAX, positionCount } from '../../indexes/word-chunks.ts';
import { WordIndexer } from '../../indexes/word-index.ts';
import { listWordRuns } from '../../indexes/word-runs.ts';
import { splitWords, WORD_BYTES_MAX } from '../../indexes/word-splitter.ts';
import { buildWordIndex } from '../../nodes/word-build.ts';
import { expectSound } from '../support/database.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';

const words = (text) => splitWords(text).map((word) => Buffer.from(word, 'latin1').toString().normalize());

test.each([
  ["It's 3.14, e-mail_me!", ['it', 's', '3', '14', 'e', 'mail', 'me']],
  ['Zürich ZU\u0308RICH Straße STRASSE Øre Łódź', ['zurich', 'zurich', 'strasse', 'strasse', 'ore', 'lodz']],
  ['ΟΔΌΣ οδός Ёлка İstanbul ﬁn ＡＢＣ', ['οδοσ', 'οδοσ', 'елка', 'istanbul', 'fin', 'abc']],
  ['soft\u00adhyphen no\u00a0break😀smile', ['softhyphen', 'no', 'break', 'smile']],
  ['XML数据库。がｶﾞ한글', ['xml', '数', '据', '库', 'が', 'ガ', '한', '글']],
  ['हिन्दी भाषा שָׁלוֹם', ['हिन्दी', 'भाषा', 'שלום']],
])('%s is split and folded', (text, expected) => {
  expect(words(text)).toEqual(expected);
});

test('long words that differ only at their end stay apart', () => {
  const [first, second, third] = splitWords(`${'é'.repeat(500)}a ${'e'.repeat(500)}b ${'E'.repeat(500)}A`);
  expect([first.length, first === second, first === third]).toEqual([WORD_BYTES_MAX, false, true]);
});

test('every character is split and folded as the format fixes it', () => {
  const all = Array.from({ length: 0x30000 }, (_, point) => `a${String.fromCodePoint(point)}b`).join(' ');
  expect(createHash('sha256').update(splitWords(all).join(' ')).digest('hex').slice(0, 16)).toBe('f168d9a87b752df2');
});

const division = fc.oneof(
  fc.constantFrom(3, 5, 7, 9),
  fc.integer({ min: 1, max: 300 }),
  fc.integer({ min: 1, max: DIVISION_MAX }),
);
const posting = fc.record({
  divisions: fc.array(division, { minLength: 1, maxLength: 9 }),
  document: fc.constantFrom(1, 1, 1, 200),
  places: fc.uniqueArray(fc.nat(2 ** 27), { minLength: 1, maxLength: 40, size: 'max' }),
  isAlone: fc.boolean(),
});

function plain(each) {
  const { label, length, sizeBits, count, endsNode } = each;
  const positions = Array.from({ length: positionCount(each) }, (_, index) => each.position(index));
  return { label: label.toString('hex', 0, length), sizeBits, count, endsNode, positions };
}

test('chunks give back any postings', () => {
  fc.assert(
    fc.property(fc.array(posting, { maxLength: 120, size: 'max' }), (given) => {
      const byLabel = new Map(given.map((each) => [encodeDivisions([each.document, ...each.divisions]), each]));
      const postings = [...byLabel.keys()].sort().map((label) => {
        const { places, isAlone } = byLabel.get(label);
        const positions = isAlone ? [0] : places.toSorted((left, right) => left - right);
        const count = Math.min(positions.length, POSITIONS_MAX + 1);
        const sizeBits = bitLength(positions.at(-1));
        const endsNode = count <= POSITIONS_MAX;
        return {
          label: Buffer.from(label, 'latin1'),
          length: label.length,
          sizeBits,
          count,
          endsNode,
          position: (at) => positions[at],
        };
      });
      const read = [];
      const reader = new ChunkReader();
      const add = (key, keyLength, bytes, valueStart, valueLength) => {
        const value = Buffer.from(bytes.subarray(valueStart, valueStart + valueLength));
        reader.open({ key, keyLength, bytes: value, valueStart: 0, valueLength }, 2);
        for (; reader.valid; reader.next()) read.push(plain(reader));
      };
      const writer = new ChunkWriter();
      writer.begin({ add }, Buffer.from('w'), 0, 1);
      for (const each of postings) writer.add(each);
      writer.finish();
      expect(read).toEqual(postings.map(plain));
    }),
    runs(25),
  );
});

async function indexed(source) {
  const opened = await openTiny();
  await opened.db.setIndexes({ fullText: true });
  await opened.db.put('d.xml', source);
  return opened;
}

test('the bytes of an entry are those that the format gives', async () => {
  const { db, engine } = await indexed('<r>\n<p>Red fox</p>\n<p>a red, red hen</p>\n</r>');
  const cursor = engine.store.published.wordIndex.cursor();
  cursor.seek('red');
  expect(cursor.key.toString('hex', 0, cursor.keyLength)).toBe('726564' + '00' + '01030503');
  const value = cursor.bytes.subarray(cursor.valueStart, cursor.valueStart + cursor.valueLength);
  const bits = ['00000010', '001 1 0', '0 1 101', '10000 000', '010 011 01 10'].join('').replaceAll(' ', '');
  expect([...value].map((byte) => byte.toString(2).padStart(8, '0')).join('')).toBe(bits.padEnd(40, '0'));
  await db.close();
});

test('check tells of a posting that is missing, and of one too many', async () => {
  const { db, engine } = await indexed('<r><p>red fox</p></r>');
  await expectSound(db);
  const { wordIndex } = engine.store.live;
  wordIndex.put('hen\0\x01\x03\x03\x03', Buffer.from([1, 0]));
  expect((await db.check()).problems).toEqual(['the word index has 3 entries where 2 are due']);
  wordIndex.removeRange('fox', 'foy');
  expect((await db.check()).problems).toEqual(['node 1.3.3.3 of "d.xml" is missing from the word index']);
  await db.close();
});

test('a long text is indexed in its turn, and documents may be removed in any order', async () => {
  const long = `start ${'the quick brown '.repeat(6000)} end`;
  const { db } = await indexed(`<r><a>before start</a><b>${long}</b><c>after end</c></r>`);
  expect((await db.search('"start start the" "brown end after"')).hits.map(({ path }) => path)).toEqual(['/r']);
  for (const name of ['c', 'b', 'a', 'kept']) await db.put(name, '<r>the end</r>');
  await db.transaction(async (transaction) => {
    for (const name of ['a', 'b', 'd.xml', 'c']) await transaction.remove(name);
  });
  expect((await db.search('end')).hits.map(({ document }) => document)).toEqual(['kept']);
  await expectSound(db);
  await db.close();
});

test.each([
  ['sorts', async (texts) => listWordRuns(texts, new WordIndexer())],
  ['fails', async () => undefined],
  ['never answers', () => new Promise(() => {})],
])('the index is whole if its builder has a helper that %s', async (_, helper) => {
  const items = Array.from({ length: 900 }, (_, number) => `<p n="${number}">word w${number % 50}</p>`);
  const { db, engine } = await indexed(`<r>${items.join('')}</r>`);
  const { store } = engine;
  let loans = 0;
  store.live.wordIndex.clear();
  store.wordHelper = (texts) => ++loans && helper(texts);
  await new Slicer(0).run(buildWordIndex(store, 8000));
  expect(loans).toBeGreaterThan(0);
  await expectSound(db);
  await db.close();
});

test('a search through chunks of garbage ends, with hits or with CORRUPT', async () => {
  const { db, engine } = await indexed(`<r>${'<p k="red">red <b>fox</b> red</p>'.repeat(60)}</r>`);
  const { wordIndex } = engine.store.live;
  const cursor = wordIndex.cursor();
  const random = randomSource(seed);
  let refusals = 0;
  for (let run = 0; run < runs(60).numRuns; run++) {
    cursor.seekRank(random.below(wordIndex.size));
    const key = keyOf(cursor);
    const sound = Buffer.from(cursor.bytes.subarray(cursor.valueStart, cursor.valueStart + cursor.valueLength));
    const garbage = Buffer.from(sound);
    garbage[random.below(garbage.length)] = random.below(256);
    wordIndex.put(key, garbage);
    const outcome = await db
      .search(random.pick(['red fox', '"red fox"', 'r*']), { timeoutMs: 20_000 })
      .catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toMatchObject({ code: 'CORRUPT' });
    if (outcome instanceof Error) refusals++;
    wordIndex.put(key, sound);
  }
  expect(refusals).toBeGreaterThan(0);
  await db.close();
});
