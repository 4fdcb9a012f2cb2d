/**
 * The file that ties a folder to a replica set (docs/format.md).
 *
 * MEMBER-1: it says which primary made a commit before that commit is logged here, and that the folder has left its set
 *           before anything else is.
 */
import { corrupt } from '../base/errors.ts';
import type { Disk } from '../disk/disk.ts';
import type { Upstream } from './upstream.ts';

export const MEMBER_FILE = 'deweydb.member';
const NEW_FILE = `${MEMBER_FILE}.new`;

interface Stored {
  readonly setId: string;
  /** Names this folder among the members, unless it is given a name. */
  readonly memberId: string;
  /** It has been written to outside its set. */
  readonly isApart: boolean;
  /** The last two terms of office that it has commits of, each with the first of those. */
  readonly epochs: readonly { readonly id: string; readonly first: number }[];
}

export class Membership {
  readonly #disk: Disk;
  #stored: Stored;

  private constructor(disk: Disk, stored: Stored) {
    this.#disk = disk;
    this.#stored = stored;
  }

  static read(disk: Disk): Membership | undefined {
    if (!disk.list()?.includes(MEMBER_FILE)) return undefined;
    const file = disk.open(MEMBER_FILE, 'read');
    try {
      const bytes = Buffer.alloc(file.size());
      file.read(bytes, 0);
      return new Membership(disk, parse(bytes.toString()));
    } finally {
      file.close();
    }
  }

  static async create(disk: Disk, setId: string, memberId: string): Promise<Membership> {
    const membership = new Membership(disk, { setId, memberId, isApart: false, epochs: [] });
    await membership.#write({});
    return membership;
  }

  get facts(): Omit<Stored, 'epochs'> {
    return this.#stored;
  }

  /** Under which the commit was made, if that is known. */
  epochOf(sequence: number): string | undefined {
    return this.#stored.epochs.findLast(({ first }) => first <= sequence)?.id;
  }

  /** MEMBER-1. */
  enter(id: string, first: number): Promise<void> | undefined {
    if (this.epochOf(first) === id) return undefined;
    return this.#write({
      epochs: [...this.#stored.epochs.filter((each) => each.first < first).slice(-1), { id, first }],
    });
  }

  /** A snapshot does not say who made its last commit. */
  forgetEpochs(): Promise<void> {
    return this.#write({ epochs: [] });
  }

  /** For a member that is opened alone. Its first commit takes it out of the set for good. */
  alone(): Upstream {
    return {
      append: async () => (this.#stored.isApart ? undefined : this.#write({ isApart: true })),
      share: async () => {},
      refusal: () => undefined,
      close: async () => {},
    };
  }

  async #write(changes: Partial<Stored>): Promise<void> {
    const stored = { ...this.#stored, ...changes };
    const file = this.#disk.open(NEW_FILE, 'create');
    try {
      file.truncate(0);
      file.write(Buffer.from(`${JSON.stringify(stored)}\n`), 0);
      await file.sync();
    } finally {
      file.close();
    }
    this.#disk.rename(NEW_FILE, MEMBER_FILE);
    await this.#disk.syncFolder();
    this.#stored = stored;
  }
}

function parse(text: string): Stored {
  try {
    const stored: Stored = JSON.parse(text);
    if (typeof stored.setId === 'string' && stored.epochs.every(({ first }) => first > 0)) return stored;
  } catch {
    // It is reported below, like any other content that makes no sense.
  }
  throw corrupt(`${MEMBER_FILE} cannot be read`);
}
