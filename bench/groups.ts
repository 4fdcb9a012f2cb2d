import { clusterCommits } from './cluster/commits.ts';
import { clusterFailover } from './cluster/failover.ts';
import { clusterOneChange } from './cluster/one-change.ts';
import { churn } from './concurrency/churn.ts';
import { hotSpots } from './concurrency/hot-spots.ts';
import { inserts, middle } from './concurrency/inserts.ts';
import { mixes } from './concurrency/mixes/report.ts';
import { readers } from './concurrency/readers.ts';
import { recovery } from './concurrency/recovery.ts';
import { commits } from './engine/commits.ts';
import { importing } from './engine/import.ts';
import { kanjidic } from './engine/kanjidic.ts';
import type { Benchmark } from './harness/benchmark.ts';
import { importBeside } from './input/beside.ts';
import { manyDocuments } from './input/folder.ts';
import { gigabyte, longText, siblings } from './input/round-trips.ts';
import { advise } from './planner/advise.ts';
import { findAndChange } from './planner/find-and-change.ts';
import { joinOrders } from './planner/join-orders.ts';
import { longQuery } from './planner/long-query.ts';
import { lookup } from './planner/lookup.ts';
import { michigan } from './planner/michigan.ts';
import { parallelTwig } from './planner/parallel-twig.ts';
import { xmark } from './planner/xmark.ts';
import { axes } from './query/axes.ts';
import { bulkUpdates } from './query/bulk-updates.ts';
import { smallQuery } from './query/small-query.ts';
import { topTen } from './search/top-ten.ts';
import { withinPath } from './search/within-path.ts';
import { wordIndex } from './search/word-index.ts';
import { serverFlood } from './server/flood.ts';
import { serverLookups } from './server/lookups.ts';
import { serverTransfers } from './server/transfers.ts';
import { serverUpdates } from './server/updates.ts';
import { oneNode } from './storage/one-node.ts';
import { kanjidicStorage, xmarkStorage } from './storage/round-trip.ts';
import { tenfold } from './storage/tenfold.ts';

export const GROUPS: Readonly<Record<string, readonly Benchmark[]>> = {
  engine: [commits, importing, kanjidic],
  concurrency: [hotSpots, ...mixes, readers, inserts, middle, churn, recovery],
  input: [gigabyte, manyDocuments, longText, siblings, importBeside],
  query: [axes, bulkUpdates, smallQuery],
  planner: [xmark, michigan, lookup, findAndChange, joinOrders, advise, longQuery, parallelTwig],
  search: [topTen, withinPath, wordIndex],
  server: [serverLookups, serverUpdates, serverTransfers, serverFlood],
  cluster: [clusterFailover, clusterCommits, clusterOneChange],
  storage: [xmarkStorage, kanjidicStorage, oneNode, tenfold],
};
