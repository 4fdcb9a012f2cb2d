import type { Steps } from '../base/slices.ts';
import type { Indexer } from '../indexes/indexer.ts';
import { PathBatch } from '../indexes/path-index.ts';
import type { IndexSettings } from '../indexes/settings.ts';
import type { Summary } from '../indexes/summary.ts';
import { ValueBatch } from '../indexes/value-index.ts';
import { WordIndexer } from '../indexes/word-index.ts';
import type { RecordReader } from '../records/record.ts';
import type { IndexName, Trees } from './trees.ts';

/** What work on stored nodes holds in memory for each index before it turns to the tree. */
export const BATCH_BYTES_MAX = 12 * 1024 * 1024;

/** What some nodes put into the indexes. Any index may be left out. */
export class IndexBatches {
  readonly pathIndex: PathBatch | undefined;
  readonly valueIndex: ValueBatch | undefined;
  readonly wordIndex: Indexer | undefined;
  readonly all: readonly (readonly [IndexName, Indexer])[];

  constructor({ pathIndex, valueIndex, wordIndex }: Partial<Pick<IndexBatches, IndexName>>) {
    this.pathIndex = pathIndex;
    this.valueIndex = valueIndex;
    this.wordIndex = wordIndex;
    const given = Object.entries({ pathIndex, valueIndex, wordIndex });
    this.all = given.filter((pair): pair is [IndexName, Indexer] => pair[1] !== undefined);
  }

  /** For all that a database keeps. */
  static of(settings: IndexSettings, summary: Summary): IndexBatches {
    return IndexBatches.covering(settings.coverage(summary), settings.fullText);
  }

  static covering(covers: ValueBatch['covers'], fullText: boolean): IndexBatches {
    return new IndexBatches({
      pathIndex: new PathBatch(),
      valueIndex: new ValueBatch(covers),
      wordIndex: fullText ? new WordIndexer() : undefined,
    });
  }

  /** Of the heaviest. */
  get weightBytes(): number {
    const { pathIndex, valueIndex, wordIndex } = this;
    return Math.max(pathIndex?.weightBytes ?? 0, valueIndex?.weightBytes ?? 0, wordIndex?.weightBytes ?? 0);
  }

  add(key: Buffer, keyLength: number, record: RecordReader): void {
    this.pathIndex?.add(key, keyLength, record);
    this.valueIndex?.add(key, keyLength, record);
    this.wordIndex?.add(key, keyLength, record);
  }

  end(): void {
    for (const [, indexer] of this.all) indexer.end();
  }

  *insertInto(trees: Trees): Steps {
    for (const [name, indexer] of this.all) if (indexer.weightBytes > 0) yield* indexer.insertInto(trees[name]);
  }

  *removeFrom(trees: Trees): Steps {
    for (const [name, indexer] of this.all) if (indexer.weightBytes > 0) yield* indexer.removeFrom(trees[name]);
  }
}
