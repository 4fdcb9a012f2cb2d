import { Bitmap } from './bitmap.ts';
import type { Page } from './page.ts';
import type { PageFile } from './page-file.ts';
import { Pager } from './pager.ts';

/**
 * Reads pinned pages that another pager has written. It hears of no change and needs to hear of none: a page that
 * has been written gets a new generation before it changes, so a cached copy is good exactly if its generation is.
 */
export class ReadingPager extends Pager {
  constructor(file: PageFile, cacheBytes: number) {
    super(file, cacheBytes, new Bitmap(), 0);
  }

  override read(id: number, generation: number): Page {
    const cached = this.pool.find(id);
    if (cached?.generation === generation) return cached;
    this.pool.drop(id);
    return super.read(id, generation);
  }
}
