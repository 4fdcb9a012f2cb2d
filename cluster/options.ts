/** How a database joins a replica set, and what it tells of it. Nothing here loads NATS. */
import { A_PLAIN_OBJECT, A_STRING, aWholeNumber, type Rules } from '../base/options.ts';

export interface ClusterOptions {
  /** The NATS servers, such as `nats://10.0.0.1:4222`. */
  readonly servers: string | readonly string[];
  /** The set's name: up to 64 letters, digits, `-` and `_`. */
  readonly name: string;
  /** This member's name, of the same kind. By default the folder has one of its own. */
  readonly member?: string;
  /** Where clients reach this member, if it is served. */
  readonly url?: string;
  /** Passed to NATS's `connect`, such as `user` and `pass`, `token`, `authenticator` and `tls`. */
  readonly nats?: Readonly<Record<string, unknown>>;
  /** The text of a NATS credentials file. */
  readonly credentials?: string;
  /** For a new set, how many NATS servers keep its log: 3 in a NATS cluster, and otherwise 1. */
  readonly replicas?: number;
  /** How long a primary may be silent before another takes over. 3,000 by default. */
  readonly leaseMs?: number;
  /** The log is trimmed when it outgrows both this and the database. 256 MiB by default. */
  readonly retainBytes?: number;
  /** How long `open` tries to reach the set. 30,000 by default. */
  readonly joinTimeoutMs?: number;
}

export const CLUSTER_DEFAULTS = { leaseMs: 3000, retainBytes: 256 * 1024 * 1024, joinTimeoutMs: 30_000 } as const;

const A_NAME = {
  expected: 'up to 64 letters, digits, "-" and "_"',
  accepts: (value: unknown): boolean => typeof value === 'string' && /^[\w-]{1,64}$/.test(value),
};

export const CLUSTER_RULES: Rules<ClusterOptions> = {
  servers: {
    expected: 'the URL of a NATS server, or an array of them',
    accepts: (value) =>
      [value].flat().length > 0 && [value].flat().every((each) => A_STRING.accepts(each) && each !== ''),
  },
  name: A_NAME,
  member: A_NAME,
  url: A_STRING,
  nats: A_PLAIN_OBJECT,
  credentials: A_STRING,
  replicas: aWholeNumber(1, 5),
  leaseMs: aWholeNumber(200, 3_600_000),
  retainBytes: aWholeNumber(1),
  joinTimeoutMs: aWholeNumber(1, 2 ** 31 - 1),
};

export type Role = 'primary' | 'replica';

export interface MemberStatus {
  readonly name: string;
  readonly url: string | null;
  readonly role: Role;
  /** Its last commit, as it last reported. */
  readonly sequence: number;
  /** The commits of the set that it lacked then. */
  readonly lag: number;
  /** The time since that report. A member reports every third of a lease. */
  readonly silentMs: number;
  /** What keeps it from following. */
  readonly problem: string | null;
}

export interface ClusterStatus {
  readonly name: string;
  /** The last commit of the set. */
  readonly sequence: number;
  /** The name of the member that holds the lease. */
  readonly primary: string | null;
  readonly members: readonly MemberStatus[];
  /** What the log retains, and the sequence of the snapshot that stands for the rest. */
  readonly log: { readonly bytes: number; readonly snapshot: number | null };
}

/** This database as a member of its set. */
export interface Cluster {
  readonly name: string;
  readonly member: string;
  readonly role: Role;
  /** It has not been level with a quorum for a lease's time, so the set may have commits that it lacks. */
  readonly isStale: boolean;
  /** The commits that it knows of and has not applied. */
  readonly lag: number;
  /** The holder of the lease, as last seen. */
  readonly primary: { readonly name: string; readonly url: string | null } | null;
  /** What keeps it from following or leading. */
  readonly problem: string | null;
  /** Where clients reach this member, if it has been told. */
  readonly url: string | null;
  /** Tells the others where clients reach this member. */
  advertise(url: string): void;
  /** Asks NATS. It fails with `IO` without a quorum. */
  status(): Promise<ClusterStatus>;
  /** Lets the commits under way finish, and hands the lease over. A replica does nothing. */
  stepDown(): Promise<void>;
}
