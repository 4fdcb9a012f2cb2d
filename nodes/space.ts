/** Splits the pages of one version into structure, values and indexes. */
import type { Steps } from '../base/slices.ts';
import { EntryReader } from '../btree/entries.ts';
import { TREE_PAGE } from '../btree/layout.ts';
import { countPages } from '../btree/space.ts';
import type { Tree } from '../btree/tree.ts';
import type { Link } from '../buffer/page.ts';
import { RecordReader } from '../records/record.ts';
import type { Trees } from './trees.ts';

/** Up to this many leaves of nodes are all read. Of more, an evenly spread sample is. */
const LEAVES_MAX = 1024;

/** The first three add up to the pages that hold the stored documents. */
export interface Space {
  /** Labels, kinds, path ids, indentation, names and the catalog, and the unused room in their pages. */
  readonly structureBytes: number;
  /** Texts, attribute values, comments, instructions and binary files. */
  readonly valueBytes: number;
  readonly indexBytes: number;
  readonly indexes: { readonly pathBytes: number; readonly valueBytes: number; readonly wordBytes: number };
  /** What a node's entry takes beside its record: its prefix-compressed label, and the length of both. */
  readonly bytesPerLabel: number;
}

interface Sample {
  nodes: number;
  labelBytes: number;
  valueBytes: number;
}

export function* measureSpace(trees: Trees): Steps<Space> {
  const { nodes, pager } = trees;
  const bytesOf = new Map<Tree, number>();
  for (const tree of trees.all)
    if (tree !== trees.staged) bytesOf.set(tree, pager.pageBytes * (yield* countPages(tree)));
  const [nodeBytes, overflowBytes, pathBytes, valueBytes, wordBytes] = [
    nodes,
    trees.overflow,
    trees.pathIndex,
    trees.valueIndex,
    trees.wordIndex,
  ].map((tree) => bytesOf.get(tree) as number);
  const stride = Math.ceil(nodeBytes / pager.pageBytes / LEAVES_MAX);
  const sample = yield* sampleLeaves(nodes, stride);
  const allBytes = [...bytesOf.values()].reduce((sum, bytes) => sum + bytes);
  const indexBytes = pathBytes + valueBytes + wordBytes;
  const payloadBytes = overflowBytes + sample.valueBytes;
  return {
    structureBytes: allBytes - indexBytes - payloadBytes,
    valueBytes: payloadBytes,
    indexBytes,
    indexes: { pathBytes, valueBytes, wordBytes },
    bytesPerLabel: sample.nodes === 0 ? 0 : Math.round((100 * sample.labelBytes) / sample.nodes) / 100,
  };
}

/** Reads every `stride`th leaf, and scales what it finds to all of them. */
function* sampleLeaves(nodes: Tree, stride: number): Steps<Sample> {
  const chosen: Link[] = [];
  let leaves = 0;
  yield* countPages(nodes, (leaf) => {
    if (leaves++ % stride === 0) chosen.push(leaf);
  });
  const sample: Sample = { nodes: 0, labelBytes: 0, valueBytes: 0 };
  for (const leaf of chosen) yield addLeaf(sample, nodes.pager.readUncached(leaf));
  return { ...sample, valueBytes: leaves === 0 ? 0 : Math.round((sample.valueBytes * leaves) / chosen.length) };
}

function addLeaf(sample: Sample, leaf: Buffer): void {
  const record = new RecordReader();
  let end: number = TREE_PAGE.headerBytes;
  for (const entry = new EntryReader().open(leaf); entry.valid; entry.next()) {
    sample.nodes++;
    sample.labelBytes += entry.valueStart - end;
    end = entry.valueStart + entry.valueLength;
    // An indent has no payload in the page.
    if (record.read(leaf, entry.valueStart, entry.valueLength).bytes === leaf)
      sample.valueBytes += end - record.payloadStart;
  }
}
