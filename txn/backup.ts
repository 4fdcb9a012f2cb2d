import { invalidArgument } from '../base/errors.ts';
import { Slicer, type Steps } from '../base/slices.ts';
import { addEntry, TreeBuilder } from '../btree/builder.ts';
import type { Tree } from '../btree/tree.ts';
import { type Link, NO_LINK } from '../buffer/page.ts';
import { ScratchPages } from '../buffer/scratch-pages.ts';
import type { Disk } from '../disk/disk.ts';
import { stateOf } from './checkpointer.ts';
import type { Engine } from './engine.ts';
import { contentsOf, createDataFile } from './folder.ts';

const BYTES_PER_STEP = 64 * 1024;

/** Copies one snapshot, packed, into an empty folder, where it is a database of its own. Gives its sequence. */
export function backup(engine: Engine, target: Disk): Promise<number> {
  return engine.maintain(async () => {
    checkEmpty(target);
    const { store, settings } = engine;
    const version = store.acquire();
    try {
      const file = await createDataFile(target, engine.data.lastCheckpoint, async (data) => {
        const pages = new ScratchPages(data.pager);
        const slicer = new Slicer(settings.sliceMs);
        const roots: Link[] = [];
        for (const tree of version.trees.all) {
          roots.push(tree === version.trees.staged ? NO_LINK : await slicer.run(copyTree(tree, pages)));
        }
        pages.adopt();
        return { ...stateOf(store), sequence: version.sequence, roots };
      });
      file.close();
      return version.sequence;
    } finally {
      store.release(version);
    }
  });
}

export function checkEmpty(target: Disk): void {
  if (contentsOf(target).length === 0) return;
  throw invalidArgument(`${target.location} is not empty. A backup overwrites nothing: give it a new folder.`);
}

function* copyTree(tree: Tree, pages: ScratchPages): Steps<Link> {
  const builder = new TreeBuilder(pages);
  const cursor = tree.cursor();
  const copySome = (): void => {
    for (let bytes = 0; cursor.valid && bytes < BYTES_PER_STEP; cursor.next()) {
      addEntry(builder, cursor);
      bytes += cursor.keyLength + cursor.valueLength;
    }
  };
  for (cursor.seek(''); cursor.valid; yield) copySome();
  return builder.finish();
}
