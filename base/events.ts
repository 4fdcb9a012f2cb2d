import { channel } from 'node:diagnostics_channel';

/** The `node:diagnostics_channel` channels. Every message has the `database` that it is about (docs/operations.md). */
export const channels = {
  commit: channel('deweydb:commit'),
  checkpoint: channel('deweydb:checkpoint'),
  lockWait: channel('deweydb:lock-wait'),
  lockTimeout: channel('deweydb:lock-timeout'),
  deadlock: channel('deweydb:deadlock'),
  snapshot: channel('deweydb:snapshot'),
} as const;
