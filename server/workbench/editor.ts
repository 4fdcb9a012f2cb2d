/** What the workbench's query editor asks. Neither route changes anything. */
import { QUERY_RULES } from '../../api/query/options.ts';
import type { Preview } from '../../api/query/preview.ts';
import type { RunResult } from '../../api/wire/workbench.ts';
import type { Call } from '../call.ts';
import { queryOf } from '../queries.ts';
import type { Route } from '../route.ts';
import { SENDING } from './rows.ts';

export const EDITOR_ROUTES: readonly Route[] = [
  {
    ...SENDING,
    path: '/workbench/check',
    summary: 'Compile a query',
    handle: async (call) => {
      const { text, options } = queryOf(call, 'query', QUERY_RULES);
      return { isUpdating: await call.db.isUpdating(text, options) };
    },
  },
  { ...SENDING, path: '/workbench/run', summary: "The start of a query's result", handle: run },
];

async function run(call: Call): Promise<RunResult> {
  const { text, options } = queryOf(call, 'query', QUERY_RULES);
  const startedAt = performance.now();
  if (await call.db.isUpdating(text, options)) return { isUpdating: true, timeMs: performance.now() - startedAt };
  let preview: Preview | undefined;
  for await (const json of call.db.pull<string>(text, options, 'previewed')) preview = JSON.parse(json);
  return { isUpdating: false, preview, timeMs: performance.now() - startedAt };
}
