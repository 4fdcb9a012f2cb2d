import { invalidArgument } from '../base/errors.ts';
import { checkArgument, checkOptions } from '../base/options.ts';
import { CLUSTER_RULES, type ClusterOptions, type ClusterStatus } from '../cluster/options.ts';
import { MemoryDisk } from '../disk/memory-disk.ts';
import { RealDisk } from '../disk/real-disk.ts';
import { Engine } from '../txn/engine.ts';
import { DEFAULT_SETTINGS } from '../txn/settings.ts';
import { A_PATH, OPEN_RULES, type OpenOptions } from './arguments.ts';
import { Database } from './database.ts';
import { pathOf } from './put-file.ts';

/** Opens the database in `folder`, creating or recovering it if need be. `':memory:'` gives a new one in memory. */
export async function open(folder: string | URL, options?: OpenOptions): Promise<Database> {
  checkArgument('The folder of open', folder, A_PATH);
  checkOptions('open', options, OPEN_RULES);
  const { cluster, ...settings } = options ?? {};
  if (cluster !== undefined) checkCluster(cluster, settings.readOnly);
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const disk = folder === ':memory:' ? new MemoryDisk() : new RealDisk(pathOf(folder));
  const engine = await Engine.open(disk, { ...DEFAULT_SETTINGS, ...Object.fromEntries(given) });
  try {
    const member = cluster && (await (await import('../cluster/member.ts')).joinSet(engine, cluster));
    const database = new Database(engine, member);
    const { fullText = database.indexes.fullText, readOnly } = settings;
    const mayChange = !readOnly && member?.role !== 'replica';
    if (mayChange && fullText !== database.indexes.fullText) await database.setIndexes({ fullText });
    return database;
  } catch (error) {
    await engine.close().catch(() => {});
    throw error;
  }
}

/** The members of a replica set and their roles, as NATS has them. It needs no database. */
export async function clusterStatus(cluster: ClusterOptions): Promise<ClusterStatus> {
  checkCluster(cluster, false);
  return (await import('../cluster/status.ts')).readStatus(cluster);
}

export function checkCluster(cluster: ClusterOptions, readOnly: boolean | undefined): void {
  checkOptions('cluster', cluster, CLUSTER_RULES);
  checkArgument('The servers of cluster', cluster.servers, CLUSTER_RULES.servers);
  checkArgument('The name of cluster', cluster.name, CLUSTER_RULES.name);
  if (readOnly) throw invalidArgument('A member of a replica set stores its commits, so it cannot be readOnly.');
}
