/** Founds a set, or finds out whether a folder may join it. Folders with different histories are never merged. */
import { randomBytes } from 'node:crypto';
import { invalidArgument } from '../base/errors.ts';
import type { Engine } from '../txn/engine.ts';
import { MEMBER_FILE, Membership } from '../txn/membership.ts';
import type { Link } from './link.ts';
import { isMissingStream } from './streams.ts';
import { storeSnapshot } from './trimming.ts';

const START_AFRESH = 'Join with an empty folder, or found a set of another name from a backup of this one.';

export function refuseIfApart({ location }: Engine, membership: Membership | undefined): void {
  if (!membership?.facts.isApart) return;
  throw invalidArgument(`${location} has been written to apart from its replica set. ${START_AFRESH}`);
}

/** `foundingId` is the id that the set gets if this folder founds it. */
export async function enrol(
  engine: Engine,
  link: Link,
  name: string,
  foundingId: string,
  signal: AbortSignal,
): Promise<Membership> {
  const { store, location, log } = engine;
  const { pageBytes } = store.pager;
  const known = Membership.read(log.disk);
  const slot = link.registry.set;
  const standing = await slot.read().catch((error: unknown) => {
    if (known === undefined || !isMissingStream(error)) throw error;
  });
  if (standing === undefined) {
    if (known !== undefined) {
      throw invalidArgument(
        `${location} is a member of a replica set, and these NATS servers have none named "${name}". Check the name ` +
          `and the servers. To found a new set from this folder, delete its file ${MEMBER_FILE}.`,
      );
    }
    const snapshot = store.sequence === 0 ? null : await storeSnapshot(engine, link, signal);
    await slot.replace(0, { id: foundingId, pageBytes, snapshot });
  }
  const set = (await slot.read())?.value;
  if (set === undefined) throw new Error('the set is not stored yet');
  if (known === undefined ? set.id !== foundingId && store.sequence > 0 : set.id !== known.facts.setId) {
    const whose = known === undefined ? 'holds a database of its own' : 'belongs to another replica set';
    throw invalidArgument(`${location} ${whose}, so it cannot join "${name}". ${START_AFRESH}`);
  }
  if (set.pageBytes !== pageBytes) {
    throw invalidArgument(
      `The set "${name}" has pages of ${set.pageBytes} bytes. Join with a new folder and that pageBytes.`,
    );
  }
  return known ?? Membership.create(log.disk, set.id, randomBytes(4).toString('hex'));
}
