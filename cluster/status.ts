import { ioError } from '../base/errors.ts';
import { type Link, type LinkOptions, openLink } from './link.ts';
import { sequenceAfter } from './messages.ts';
import type { ClusterStatus } from './options.ts';

export async function statusOf(name: string, { log, registry }: Link): Promise<ClusterStatus> {
  const [{ first, last, bytes }, set, lease, reports] = await Promise.all([
    log.state(),
    registry.set.read(),
    registry.lease.read(),
    registry.reports(),
  ]);
  const snapshot = set?.value.snapshot?.sequence ?? null;
  const primary = lease === undefined || lease.value.isFree ? null : lease.value.member;
  return {
    name,
    sequence: first > last ? (snapshot ?? 0) : sequenceAfter(await log.standing(last)),
    primary,
    members: reports.map(([member, { value, writtenAt }]) => ({
      name: member,
      ...value,
      // One that has died may have been primary when it last reported.
      role: member === primary ? value.role : 'replica',
      silentMs: Math.max(0, Date.now() - writtenAt),
    })),
    log: { bytes, snapshot },
  };
}

/** For one who is no member. */
export async function readStatus(options: LinkOptions): Promise<ClusterStatus> {
  try {
    const link = await openLink(options, false);
    return await statusOf(options.name, link).finally(() => link.close());
  } catch (error) {
    throw ioError(`ask NATS about the replica set "${options.name}"`, error);
  }
}
