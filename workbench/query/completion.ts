import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { formatCompact } from '../parts/format.ts';
import { completeQuery } from '../remote/calls.ts';

/** Names and values from the data, in the server's order. Typing asks again, since only the first few have come. */
export async function completeFromData(
  context: CompletionContext,
  document: string | undefined,
): Promise<CompletionResult | null> {
  if (!context.explicit && context.matchBefore(/[/@["':\p{L}\p{N}_-]$/u) === null) return null;
  const controller = new AbortController();
  context.addEventListener('abort', () => controller.abort(), { onDocChange: true });
  const query = { query: context.state.doc.toString(), document };
  const found = await completeQuery(query, context.pos, controller.signal).catch(() => undefined);
  if (found === undefined) return null;
  const { start, end, items } = found;
  const typed = context.state.sliceDoc(start, end);
  // Enter after a whole name must break the line.
  if (!context.explicit && items.length === 1 && items[0].text === typed) return null;
  return {
    from: start,
    to: end,
    filter: false,
    options: items.map(({ kind, label, text, count }) => ({
      label,
      apply: text,
      type: kind,
      detail: formatCompact(count),
    })),
  };
}

/** The variables that the query names elsewhere. */
export function completeVariables(context: CompletionContext): CompletionResult | null {
  const typed = context.matchBefore(/\$[\p{L}\p{N}_:.-]*/u);
  if (typed === null) return null;
  const named = context.state.doc.toString().matchAll(/\$[\p{L}_][\p{L}\p{N}_.-]*(?::[\p{L}_][\p{L}\p{N}_.-]*)?/gu);
  const names = new Set(Array.from(named, ([name]) => name).filter((name) => name !== typed.text));
  return { from: typed.from, options: Array.from(names, (label) => ({ label, type: 'variable' })) };
}
