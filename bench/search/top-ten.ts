/**
 * `db.search` with its defaults: the ten best elements with their paths and snippets, the total, and any suggestions.
 * BaseX's `ft:search` gives the text nodes that have all the words, unranked.
 */
import assert from 'node:assert/strict';
import type { Benchmark } from '../harness/benchmark.ts';
import { duration } from '../harness/format.ts';
import { atLeast, costRow, speedRow } from '../harness/targets.ts';
import { searchedFile, timeBoth, workloadsOf } from './timing.ts';
import { Vocabulary } from './words.ts';

/** The common word's postings are skipped, but it is looked up, weighed and shown in the snippets. */
const WITH_COMMON_RATIO_MAX = 2;

export const topTen: Benchmark = {
  name: 'top-ten',
  summary: "The top ten for two or three words in 110 MB of XMark, against BaseX's unranked ft:search",
  async run(context) {
    const vocabulary = new Vocabulary(searchedFile(context));
    const kinds = Object.entries({
      'a rare word and a common one': () => vocabulary.together('rare', 'common'),
      'two middling words': () => vocabulary.together('middling', 'middling'),
      'three middling words': () => vocabulary.together('middling', 'middling', 'middling'),
      'two common words': () => vocabulary.together('common', 'common'),
      'two middling words from different texts': () => vocabulary.apart('middling', 'middling'),
    }).map(([name, pick]) => ({
      name,
      ...workloadsOf(context, pick, {
        ours: (words) => words.join(' '),
        first: ([word]) => word,
        peer: (words) => `ft:search('peer', ('${words.join("', '")}'), map { 'mode': 'all' })`,
      }),
    }));
    const { ours, peer } = await timeBoth(
      context,
      [...kinds.map((kind) => kind.ours), kinds[0].first],
      kinds.map((kind) => kind.peer),
      false,
    );
    assert(
      ours.every(({ results }) => !results.includes('0')),
      'A search found nothing.',
    );
    return [
      ...kinds.map(({ name }, at) =>
        speedRow(`Top ten for ${name}`, ours[at].elapsedMs, peer?.[at].elapsedMs, atLeast(1)),
      ),
      costRow('A rare word and a common one, against the rare one', duration, ours[0].elapsedMs, {
        name: 'alone',
        cost: ours[kinds.length].elapsedMs,
        ratioMax: WITH_COMMON_RATIO_MAX,
      }),
    ];
  },
};
