/** Figures in the text format of Prometheus. Every label comes from the route table, and none from a request. */
import type { Stats } from '../api/database.ts';
import type { Cluster } from '../cluster/options.ts';
import type { Route } from './route.ts';
import type { Service } from './service.ts';

const BUCKET_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, Infinity];

interface Tally {
  readonly statuses: Map<number, number>;
  /** Each counts the requests that fit no earlier bucket. */
  readonly buckets: number[];
  seconds: number;
}

export class Metrics {
  readonly tallies = new Map<Route, Tally>();

  count(route: Route, status: number, elapsedMs: number): void {
    const tally = this.tallies.get(route) ?? { statuses: new Map(), buckets: BUCKET_SECONDS.map(() => 0), seconds: 0 };
    const seconds = elapsedMs / 1000;
    this.tallies.set(route, tally);
    tally.statuses.set(status, (tally.statuses.get(status) ?? 0) + 1);
    tally.buckets[BUCKET_SECONDS.findIndex((bound) => seconds <= bound)]++;
    tally.seconds += seconds;
  }
}

/** A sample is what follows the family's name on its line. */
function family(name: string, help: string, samples: number | readonly string[], type?: 'histogram'): string {
  const kind = type ?? (name.endsWith('_total') ? 'counter' : 'gauge');
  const lines = (typeof samples === 'number' ? [` ${samples}`] : samples).map((sample) => `deweydb_${name}${sample}\n`);
  return `# HELP deweydb_${name} ${help}\n# TYPE deweydb_${name} ${kind}\n${lines.join('')}`;
}

export function exposition(service: Service, stats: Stats): string {
  return [...serverFamilies(service), ...databaseFamilies(stats), ...memberFamilies(service.db.cluster)].join('');
}

function serverFamilies({ metrics, connections, lanes, sessions, bufferedBytes }: Service): string[] {
  const requests: string[] = [];
  const durations: string[] = [];
  for (const [{ method, path }, { statuses, buckets, seconds }] of metrics.tallies) {
    const labels = `method="${method}",route="${path}"`;
    for (const [status, count] of statuses) requests.push(`{${labels},status="${status}"} ${count}`);
    let count = 0;
    for (const [index, bound] of BUCKET_SECONDS.entries()) {
      count += buckets[index];
      durations.push(`_bucket{${labels},le="${bound === Infinity ? '+Inf' : bound}"} ${count}`);
    }
    durations.push(`_sum{${labels}} ${seconds}`, `_count{${labels}} ${count}`);
  }
  const byLane = (figure: 'active' | 'waiting'): string[] =>
    Object.entries(lanes).map(([name, lane]) => `{lane="${name}"} ${lane[figure]}`);
  return [
    family('http_requests_total', 'Requests that have been answered.', requests),
    family(
      'http_request_duration_seconds',
      'From the headers of a request to the end of its answer.',
      durations,
      'histogram',
    ),
    family('http_requests_active', 'Requests at work.', byLane('active')),
    family('http_requests_waiting', 'Requests that wait their turn.', byLane('waiting')),
    family('http_connections', 'Open connections.', connections.size),
    family('http_connections_dropped_total', 'Connections past the limit.', connections.dropped),
    family('http_transactions_open', 'Transactions that last across requests.', sessions.size),
    family('http_buffered_bytes', 'Bodies and results in memory.', bufferedBytes),
    family('process_resident_bytes', 'The memory of the process.', process.memoryUsage.rss()),
  ];
}

function memberFamilies(cluster: Cluster | null): string[] {
  if (cluster === null) return [];
  return [
    family('cluster_primary', '1 on the primary, and 0 on a replica.', Number(cluster.role === 'primary')),
    family('cluster_lag_commits', 'Commits that this member knows of and has not applied.', cluster.lag),
    family('cluster_stale', '1 if it has been out of touch with a quorum for a lease.', Number(cluster.isStale)),
    family('cluster_problem', '1 if something keeps it from following or leading.', Number(cluster.problem !== null)),
  ];
}

function databaseFamilies(stats: Stats): string[] {
  const { file, cache, log, transactions, locks, snapshots, workers } = stats;
  return [
    family('sequence', 'The number of the last commit.', stats.sequence),
    family('documents', 'Documents and binary files.', stats.documents),
    family('nodes', 'Stored nodes.', stats.nodes),
    family('file_bytes', 'The size of the data file.', file.bytes),
    family('page_reads_total', 'Pages read from the file.', file.pageReads),
    family('page_writes_total', 'Pages written to the file.', file.pageWrites),
    family('cache_bytes', 'The size of the page cache.', cache.bytes),
    family('cache_hits_total', 'Pages found in the cache.', cache.hits),
    family('cache_misses_total', 'Pages not found in the cache.', cache.misses),
    family('log_bytes', 'The size of the log.', log.bytes),
    family('log_syncs_total', 'Syncs of the log.', log.syncs),
    family('checkpoints_total', 'Checkpoints.', log.checkpoints),
    family('commits_total', 'Commits that changed something.', transactions.commits),
    family('transaction_retries_total', 'Transactions run again after a deadlock.', transactions.retries),
    family('transactions_open', 'Open transactions.', transactions.open),
    family('locks_held', 'Locks that are held.', locks.held),
    family('locks_waiting', 'Requests that wait for a lock.', locks.waiting),
    family('lock_waits_total', 'Waits for a lock.', locks.waits),
    family('lock_wait_seconds_total', 'Time spent waiting for locks.', locks.waitMs / 1000),
    family('lock_timeouts_total', 'Waits for a lock that were given up.', locks.timeouts),
    family('deadlocks_total', 'Deadlocks.', locks.deadlocks),
    family('snapshots_open', 'Open snapshots.', snapshots.open),
    family(
      'snapshot_oldest_age_seconds',
      'The age of the oldest open snapshot.',
      (snapshots.oldest?.ageMs ?? 0) / 1000,
    ),
    family('worker_queries_running', 'Queries on worker threads.', workers.running),
    family('worker_queries_waiting', 'Queries that wait for a worker thread.', workers.waiting),
  ];
}
