/** `ft:contains` against `contains text`, in the form that BaseX answers from its index. The results must be equal. */
import assert from 'node:assert/strict';
import type { Benchmark } from '../harness/benchmark.ts';
import { AHEAD, speedRow } from '../harness/targets.ts';
import { searchedFile, timeBoth, workloadsOf } from './timing.ts';
import { Vocabulary } from './words.ts';

type Writers = Record<'ours' | 'peer', (words: string[]) => string>;

const PREFIX_LENGTH = 4;

function items(ours: (words: string[]) => string, peer: (words: string[]) => string): Writers {
  return {
    ours: (words) => `//item[${ours(words)}]/@id/string()`,
    peer: (words) => `//item[description//text() contains text ${peer(words)}]/@id/string()`,
  };
}

const WORD = items(
  ([word]) => `ft:contains(description, '${word}')`,
  ([word]) => `'${word}'`,
);
const WORDS = items(
  (words) => `ft:contains(description//text(), '${words.join(' ')}')`,
  (words) => `'${words.join(' ')}' all words`,
);
const PHRASE = items(
  (words) => `ft:phrase(description//text(), '${words.join(' ')}')`,
  (words) => `'${words.join(' ')}'`,
);
const PREFIX = items(
  ([word]) => `ft:contains(description, '${word.slice(0, PREFIX_LENGTH)}*')`,
  ([word]) => `'${word.slice(0, PREFIX_LENGTH)}.*' using wildcards`,
);
const NAMES: Writers = {
  ours: ([word]) => `count(/site/regions/europe/item/name[ft:contains(., '${word}')])`,
  peer: ([word]) => `count(/site/regions/europe/item/name[text() contains text '${word}'])`,
};

export const withinPath: Benchmark = {
  name: 'within-path',
  summary: "Words within a path in 110 MB of XMark, against BaseX's contains text with its full-text index",
  async run(context) {
    const vocabulary = new Vocabulary(searchedFile(context));
    const kind = (name: string, pick: () => string[], writers: Writers) => ({
      name,
      ...workloadsOf(context, pick, writers),
    });
    const kinds = [
      kind('Items with a rare word in their description', () => vocabulary.together('rare'), WORD),
      kind('With a middling word', () => vocabulary.together('middling'), WORD),
      kind('With a common word', () => vocabulary.together('common'), WORD),
      kind('With two words in one text', () => vocabulary.together('middling', 'middling'), WORDS),
      kind('With a phrase', () => vocabulary.phrase(), PHRASE),
      kind('With a prefix', () => vocabulary.together('middling'), PREFIX),
      kind('Names of European items with a common word', () => vocabulary.together('common'), NAMES),
    ];
    const [our, their] = [kinds.map((each) => each.ours), kinds.map((each) => each.peer)];
    const { ours, peer } = await timeBoth(context, our, their, true);
    return kinds.map(({ name }, at) => {
      const tokens = (result: string): string[] => result.split(/\s+/);
      if (peer !== undefined) assert.deepEqual(ours[at].results.map(tokens), peer[at].results.map(tokens), name);
      return speedRow(name, ours[at].elapsedMs, peer?.[at].elapsedMs, AHEAD);
    });
  },
};
