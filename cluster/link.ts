/** A connection to NATS, and the three things that a set keeps there. */
import { jetstreamManager } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { type Access, connectTo } from './connecting.ts';
import { Copies } from './copies.ts';
import { CLUSTER_DEFAULTS, type ClusterOptions } from './options.ts';
import { Registry } from './registry.ts';
import { SetLog } from './set-log.ts';
import { subjectsOf } from './streams.ts';

/** A request that a dying leader has swallowed is made again after this share of a lease. */
const REQUEST_SHARE = 1 / 3;

export type LinkOptions = Access & Pick<ClusterOptions, 'name' | 'replicas' | 'leaseMs'>;

export interface Link {
  readonly log: SetLog;
  readonly registry: Registry;
  readonly copies: Copies;
  readonly isClosed: boolean;
  close(): Promise<void>;
}

/** With `creates`, it makes whatever of the set is not there yet. */
export async function openLink(options: LinkOptions, creates: boolean): Promise<Link> {
  const { name, leaseMs = CLUSTER_DEFAULTS.leaseMs } = options;
  const timeout = Math.max(500, Math.round(leaseMs * REQUEST_SHARE));
  const connection = await connectTo(options, timeout);
  try {
    const manager = await jetstreamManager(connection, { timeout, checkAPI: false });
    const replicas = options.replicas ?? (connection.info?.cluster ? 3 : 1);
    const bucket = `deweydb_${name}`;
    const keys = new Kvm(manager.jetstream());
    const log = new SetLog(connection, manager, name);
    const copies = new Copies(manager, name, () => log.bodyBytesMax);
    if (creates) await log.create(replicas);
    if (creates) await copies.create(replicas);
    // Direct reads could come from a server that is behind.
    const shape = { replicas, allow_direct: false };
    const keysInUse = (): Promise<string[]> => subjectsOf(manager, `KV_${bucket}`, '>');
    const registry = new Registry(await (creates ? keys.create(bucket, shape) : keys.open(bucket, shape)), keysInUse);
    return {
      log,
      registry,
      copies,
      get isClosed() {
        return connection.isClosed();
      },
      close: () => connection.close(),
    };
  } catch (error) {
    await connection.close();
    throw error;
  }
}
