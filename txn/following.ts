/**
 * What a database does to take over another's commits.
 *
 * FOLLOW-1: a follower has no transaction and no import, so no name, path or document has an id here that the other's
 *           commits could give to something else.
 */
import type { DeweyError } from '../base/errors.ts';
import { Slicer } from '../base/slices.ts';
import { TreePacker, TreeUnpacker } from '../btree/transfer.ts';
import { Tree } from '../btree/tree.ts';
import type { Link } from '../buffer/page.ts';
import { ScratchPages } from '../buffer/scratch-pages.ts';
import type { Label } from '../dewey/label.ts';
import { IndexSettings } from '../indexes/settings.ts';
import { addStaged, clearStaged } from '../nodes/staged.ts';
import { CONTENT_TREES, TREE_NAMES } from '../nodes/trees.ts';
import type { Engine } from './engine.ts';

/** The pieces of one copy of some trees, wherever they are kept. */
export interface Pieces {
  put(index: number, piece: Buffer): Promise<void>;
  get(index: number): Promise<Buffer>;
}

/** What a copy of a whole database needs beside its trees. */
export interface Counters {
  readonly sequence: number;
  readonly nextDocumentId: number;
  readonly nextStamp: number;
}

/** Ends the writes that are not committing, and waits for the rest. The caller has seen to it that none can begin. */
export async function finishCommits(engine: Engine, reason: DeweyError): Promise<void> {
  for (const transaction of engine.transactions) transaction.rollBack(reason);
  await engine.imports.stopAll(reason);
  await Promise.allSettled([...engine.transactions].map((transaction) => transaction.outcome));
  await engine.pipeline.drained();
}

/** FOLLOW-1. It must not overlap with following, since it would clear away a document that has just been received. */
export async function stopWriting(engine: Engine, reason: DeweyError): Promise<void> {
  await finishCommits(engine, reason);
  engine.imports.discardAll();
  if (engine.health.canWrite) await engine.turns.change(() => clearStaged(engine.store.live));
}

export async function sendTrees(engine: Engine, trees: readonly Tree[], pieces: Pieces): Promise<void> {
  const { pieceBytes, sliceMs } = engine.settings;
  const packer = new TreePacker(trees, pieceBytes);
  for (let index = 0; !packer.isDone; index++)
    await pieces.put(index, await new Slicer(sliceMs).run(packer.nextPiece()));
}

/** Writes go on meanwhile. */
export async function sendSnapshot(engine: Engine, pieces: Pieces): Promise<Counters> {
  const { store } = engine;
  const version = store.acquire();
  const counters = { sequence: version.sequence, nextDocumentId: store.nextDocumentId, nextStamp: store.nextStamp };
  try {
    const { all, staged } = version.trees;
    await sendTrees(engine, all.slice(0, all.indexOf(staged)), pieces);
    return counters;
  } finally {
    store.release(version);
  }
}

/** Leaves a large document as its import would have, ready for the commit that names it. */
export async function receiveDocument(engine: Engine, document: Label, serial: number, pieces: Pieces): Promise<void> {
  const { store, turns, checkpointer } = engine;
  if (store.live.staged.probe.find(document)) return checkpointer.run();
  await receiveTrees(engine, CONTENT_TREES, pieces, (roots, pages) =>
    turns.change(() => {
      pages.adopt();
      addStaged(store.live, document, roots, serial);
    }),
  );
  await checkpointer.run();
}

/** Replaces all that is stored by a later state of the same history. Open snapshots stay as they are. */
export function receiveSnapshot(engine: Engine, counters: Counters, pieces: Pieces): Promise<void> {
  const { store, turns, checkpointer, log, pipeline, health } = engine;
  const replace = (roots: readonly Link[], pages: ScratchPages): void => {
    clearStaged(store.live);
    pages.adopt();
    for (const [slot, tree] of store.live.all.entries()) {
      tree.clear();
      tree.root = roots[slot];
    }
    store.live.indexes = IndexSettings.read(store.live.vocabulary);
    store.sequence = counters.sequence;
    store.nextDocumentId = Math.max(store.nextDocumentId, counters.nextDocumentId);
    store.nextStamp = Math.max(store.nextStamp, counters.nextStamp);
    pipeline.startAfresh();
  };
  return receiveTrees(engine, TREE_NAMES.length, pieces, (roots, pages) =>
    engine.maintain(async () => {
      store.summary.extend(new Tree(store.pager, roots[TREE_NAMES.indexOf('vocabulary')]));
      // The log would have a hole. So it goes first, and a crash at any point finds a database that needs none.
      await checkpointer.run({ isLast: true });
      try {
        await log.discard();
        await turns.change(() => replace(roots, pages));
        await checkpointer.run();
        await log.resume({ next: counters.sequence + 1, position: undefined });
      } catch (error) {
        health.failWrites(error);
        throw error;
      }
      await checkpointer.run();
    }),
  );
}

async function receiveTrees(
  engine: Engine,
  slots: number,
  pieces: Pieces,
  adopt: (roots: readonly Link[], pages: ScratchPages) => Promise<void>,
): Promise<void> {
  const pages = new ScratchPages(engine.store.pager);
  const unpacker = new TreeUnpacker(pages, slots);
  try {
    for (let index = 0; !unpacker.isDone; index++) {
      await new Slicer(engine.settings.sliceMs).run(unpacker.addPiece(await pieces.get(index)));
      engine.checkpointer.writeBehind();
    }
    await adopt(unpacker.roots, pages);
  } finally {
    pages.discard();
  }
}
