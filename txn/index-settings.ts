/** Changing which indexes a database keeps. It is one commit, whose apply builds or drops them. */
import { limitError, limits } from '../base/limits.ts';
import { entryPartBytesMax } from '../btree/layout.ts';
import { parsePattern } from '../indexes/pattern-text.ts';
import type { IndexOptions } from '../indexes/settings.ts';
import { CommitWriter } from '../nodes/commit-record.ts';
import type { Engine } from './engine.ts';
import { WordThread } from './import-thread/word-thread.ts';

export type { IndexOptions };

export interface IndexProgress {
  /** The stored nodes that have been read, of those that must be. Sorting follows the last. */
  readonly nodes: number;
  readonly totalNodes: number;
}

export interface SetIndexesOptions {
  readonly onProgress?: (progress: IndexProgress) => void;
}

const PROGRESS_MS = 100;

/** Gives the sequence of the commit or, if nothing changes, of the last one. */
export function setIndexes(
  engine: Engine,
  wanted: Partial<IndexOptions>,
  options?: SetIndexesOptions,
): Promise<number> {
  const { store } = engine;
  const patterns = wanted.exclude && checkPatterns(wanted.exclude, store.pager.pageBytes);
  const { fullText: wantsWords } = wanted;
  engine.health.checkWritable();
  return engine.maintain(async () => {
    const present = store.published.indexes;
    const exclude = patterns ?? present.exclude;
    const fullText = wantsWords ?? present.fullText;
    if (fullText === present.fullText && exclude.join('\0') === present.exclude.join('\0')) return store.sequence;
    const writer = new CommitWriter(store.nextStamp);
    writer.indexes({ exclude, fullText });
    store.indexing.totalNodes = 0;
    const thread = engine.settings.workers > 0 ? new WordThread() : undefined;
    store.wordHelper = thread && ((texts) => thread.sort(texts));
    try {
      return await withProgress(engine.pipeline.commit(writer.finish()), store.indexing, options?.onProgress);
    } finally {
      store.wordHelper = undefined;
      await thread?.close();
    }
  });
}

function checkPatterns(patterns: readonly string[], pageBytes: number): string[] {
  if (patterns.length > limits.excludedPatterns) {
    const remedy = 'Use // and * to leave out many paths with one pattern.';
    throw limitError('the number of patterns of excluded paths', limits.excludedPatterns, remedy);
  }
  const bytesMax = entryPartBytesMax(pageBytes);
  for (const pattern of patterns) {
    if (Buffer.byteLength(pattern) > bytesMax) throw limitError('the size in bytes of a path pattern', bytesMax);
    parsePattern(pattern);
  }
  return [...new Set(patterns)];
}

/** Apply must not run the caller's code, so its progress is polled. A callback that throws is not called again. */
async function withProgress(
  commit: Promise<number>,
  progress: IndexProgress,
  onProgress: SetIndexesOptions['onProgress'],
): Promise<number> {
  if (onProgress === undefined) return commit;
  const failures: unknown[] = [];
  const report = (): void => {
    try {
      if (progress.totalNodes > 0 && failures.length === 0) onProgress({ ...progress });
    } catch (error) {
      failures.push(error);
    }
  };
  const timer = setInterval(report, PROGRESS_MS);
  const sequence = await commit.finally(() => clearInterval(timer));
  report();
  if (failures.length > 0) throw failures[0];
  return sequence;
}
