/** How common words are, and where, from a few chunks of their postings. No counter is stored. */
import type { ByteString } from '../base/bytes.ts';
import type { Tree } from '../btree/tree.ts';
import type { Label } from '../dewey/label.ts';
import { ChunkReader } from '../indexes/word-chunk-reader.ts';
import { postingsIn, wordKey } from '../indexes/word-chunks.ts';
import { afterWord } from '../indexes/word-list.ts';
import type { Trees } from '../nodes/trees.ts';
import type { HeldList } from './lists.ts';
import { labelOf } from './matches.ts';

const SAMPLES = 16;
/** So many chunks are stepped through sooner than each sample is found by its rank. */
const STEPPED_MAX = 1024;

export interface Sample {
  readonly label: Label;
  /** How many matches it stands for. */
  readonly weight: number;
}

export interface Frequency {
  /** About how many texts and attributes have it. It is 0 only if none has. */
  readonly size: number;
  samples(): Sample[];
}

export function frequencyOf(index: Tree, word: ByteString, isPrefix: boolean): Frequency {
  const { probe } = index;
  const first = probe.rankOf(isPrefix ? word : wordKey(word));
  // A shortened word has 0xff after its beginning, and then a byte that is lower.
  const chunks = probe.rankOf(isPrefix ? `${word}\xff\xff\xff\xff\xff\xff\xff\xff\xff` : afterWord(word)) - first;
  const visited = Math.min(chunks, SAMPLES);
  const rankAt = (turn: number): number => first + Math.floor(((turn + 0.5) * chunks) / visited);
  /** Turns come in order, and nothing else moves the probe between them. */
  const visit = (turn: number): number => {
    if (turn === 0 || chunks > STEPPED_MAX) probe.seekRank(rankAt(turn));
    else for (let rank = rankAt(turn - 1); rank < rankAt(turn); rank++) probe.next();
    return postingsIn(probe);
  };
  let size = 0;
  for (let turn = 0; turn < visited; turn++) size += (visit(turn) * chunks) / visited;
  const samples = (): Sample[] => {
    const found: Sample[] = [];
    const reader = new ChunkReader();
    for (let turn = 0; turn < visited; turn++) {
      const count = visit(turn);
      const taken = Math.min(count, Math.ceil(SAMPLES / visited));
      reader.open(probe, probe.key.indexOf(0) + 1);
      for (let pick = 0, at = 0; pick < taken; pick++) {
        for (; at < Math.floor((pick * count) / taken); at++) reader.next();
        found.push({ label: labelOf(reader), weight: (count * chunks) / visited / taken });
      }
    }
    return found;
  };
  return { size, samples };
}

export function frequencyIn(lists: readonly HeldList[]): Frequency {
  const samplesOf = (list: HeldList): Sample[] => {
    const length = Math.min(list.size, SAMPLES);
    const weight = list.size / length;
    return Array.from({ length }, (_, pick) => ({ label: list.labelAt(Math.floor(pick * weight)), weight }));
  };
  return { size: lists.reduce((sum, { size }) => sum + size, 0), samples: () => lists.flatMap(samplesOf) };
}

/** About how many texts and attributes there are: as many as elements and attributes. */
export function textCount({ pathIndex }: Trees): number {
  return pathIndex.size || 1;
}

/** Rare words weigh more. */
export function rarity(among: number, having: number): number {
  return Math.log(1 + among / (1 + having));
}
