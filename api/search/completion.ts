/** `db.complete` and `db.relax`. The options have been checked. */
import { invalidArgument } from '../../base/errors.ts';
import { complete } from '../../query/completion/complete.ts';
import { relax } from '../../query/completion/relax.ts';
import type { Completions, Relaxation } from '../../query/completion/results.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { requireXml } from '../export.ts';
import { checkNamespace, type QueryOptions } from '../query/options.ts';
import type { CompleteOptions, RelaxOptions } from './options.ts';
import { paced } from './pacing.ts';

/** What relaxation needs of a database. */
interface Queries {
  isUpdating(text: string, options: QueryOptions): Promise<boolean>;
  query<Item>(text: string, options: QueryOptions): Promise<Item[]>;
}

export function completeIn(lease: Lease, text: string, options: CompleteOptions): Promise<Completions> {
  const { position = text.length, document, limit = 50 } = options;
  if (position > text.length) throw invalidArgument(`The position ${position} is beyond the end of the query.`);
  for (const [prefix, uri] of Object.entries(options.namespaces ?? {})) checkNamespace(prefix, uri);
  if (document !== undefined) requireXml(lease.trees, document);
  return paced(lease, 'completion', complete(lease.trees, text, position, options, limit), options);
}

export async function relaxIn(db: Queries, lease: Lease, text: string, given: RelaxOptions): Promise<Relaxation[]> {
  const { limit = 5, timeoutMs, ...options } = given;
  const deadline = performance.now() + (timeoutMs ?? 0);
  const rest = (): QueryOptions =>
    timeoutMs === undefined
      ? options
      : { ...options, timeoutMs: Math.max(0, Math.round(deadline - performance.now())) };
  // This also reports a fault in the query at its own place, and not at that in the query that counts.
  if (await db.isUpdating(text, options)) throw invalidArgument('Only a query that changes nothing can be relaxed.');
  return relax(
    {
      trees: lease.trees,
      run: (steps) => paced(lease, 'relaxation', steps, rest()),
      number: async (query) => (await db.query<number>(query, rest()))[0],
    },
    text,
    options,
    limit,
  );
}
