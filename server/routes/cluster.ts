/** The replica set that the database is a member of, and the commits that a client has lost sight of. */
import { DeweyError, hasCode } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/options.ts';
import type { Call } from '../call.ts';
import { Refusal } from '../problems.ts';
import type { Route } from '../route.ts';
import { arrayOf, BOOLEAN, INTEGER, INTEGER_OR_NULL, json, objectOf, STRING, STRING_OR_NULL } from '../schemas.ts';

const MEMBER = objectOf({
  name: STRING,
  url: STRING_OR_NULL,
  role: { enum: ['primary', 'replica'] },
  sequence: INTEGER,
  lag: INTEGER,
  silentMs: INTEGER,
  problem: STRING_OR_NULL,
});

export const CLUSTER_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/commits',
    summary: 'Find the commit that had an Idempotency-Key. It waits for one that is under way.',
    access: 'write',
    parameters: { key: { type: 'string', required: true, description: 'It is the key of a write.' } },
    response: json({ sequence: INTEGER_OR_NULL }),
    handle: async ({ db, parameters }) => (await db.findCommit(parameters.key as string)) ?? { sequence: null },
  },
  {
    method: 'GET',
    path: '/cluster',
    summary: 'Give the members of the replica set, with their roles and lag.',
    access: 'read',
    response: json({
      name: STRING,
      sequence: INTEGER,
      primary: STRING_OR_NULL,
      members: arrayOf(MEMBER),
      log: objectOf({ bytes: INTEGER, snapshot: INTEGER_OR_NULL }),
    }),
    handle: (call) =>
      clusterOf(call)
        .status()
        .catch((error: unknown) =>
          Promise.reject(hasCode(error, 'IO') ? new Refusal(503, 'IO', error.message) : error),
        ),
  },
  {
    method: 'POST',
    path: '/cluster/step-down',
    summary: 'Hand the lease over, if this member is the primary.',
    access: 'write',
    lane: 'none',
    response: json({ member: STRING, wasPrimary: BOOLEAN }),
    handle: async (call) => {
      const cluster = clusterOf(call);
      const wasPrimary = cluster.role === 'primary';
      await cluster.stepDown();
      return { member: cluster.member, wasPrimary };
    },
  },
];

function clusterOf({ db }: Call): Cluster {
  if (db.cluster !== null) return db.cluster;
  throw new DeweyError('NOT_FOUND', 'This server is no member of a replica set. Start it with --cluster and --name.');
}
