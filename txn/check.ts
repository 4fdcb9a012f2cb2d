import { messageOf } from '../base/errors.ts';
import { Slicer } from '../base/slices.ts';
import { verifyTree } from '../btree/verify.ts';
import { Bitmap } from '../buffer/bitmap.ts';
import { stagedTrees } from '../nodes/staged.ts';
import type { Version } from '../nodes/store.ts';
import { verifyContent } from '../nodes/verify.ts';
import type { Engine } from './engine.ts';

const PROBLEMS_MAX = 100;

export interface CheckResult {
  readonly ok: boolean;
  /** At most a hundred, and then one that counts the rest. */
  readonly problems: string[];
}

/** Verifies one snapshot: every page as the file has it, every tree, the free space, and the indexes against the nodes. */
export function check(engine: Engine): Promise<CheckResult> {
  return engine.maintain(async () => {
    const { data, store, checkpointer, turns } = engine;
    const problems: string[] = [];
    let found = 0;
    const report = (problem: string): void => {
      if (++found <= PROBLEMS_MAX) problems.push(problem);
    };
    await checkpointer.exclude(() => data.verify(report)).catch((error: unknown) => report(messageOf(error)));
    const { version, live } = await turns.between(() => ({ version: store.acquire(), live: store.pager.live.clone() }));
    try {
      const slicer = new Slicer(engine.settings.sliceMs);
      const before = found;
      const seen = await verifyTrees(version, slicer, report);
      // What lies behind a bad page would only be reported again.
      if (found === before) {
        compareSpace(seen, live, report);
        await slicer.run(verifyContent(version.trees, report));
      }
    } catch (error) {
      report(messageOf(error));
    } finally {
      store.release(version);
    }
    if (found > PROBLEMS_MAX) problems.push(`and ${found - PROBLEMS_MAX} more`);
    return { ok: found === 0, problems };
  });
}

async function verifyTrees({ trees }: Version, slicer: Slicer, report: (problem: string) => void): Promise<Bitmap> {
  const seen = new Bitmap();
  for (const tree of trees.all) await slicer.run(verifyTree(tree, seen, report));
  for (const tree of stagedTrees(trees)) await slicer.run(verifyTree(tree, seen, report));
  return seen;
}

function compareSpace(seen: Bitmap, live: Bitmap, report: (problem: string) => void): void {
  for (let id = Math.max(seen.highest(), live.highest()); id > 0; id--) {
    if (seen.has(id) && !live.has(id)) report(`page ${id} is in a tree, and is marked as free`);
    if (live.has(id) && !seen.has(id)) report(`page ${id} is leaked: it is marked as used, and is in no tree`);
  }
}
