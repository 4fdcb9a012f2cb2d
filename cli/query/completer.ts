/** The Tab key in the shell. */
import type { CompleterResult } from 'node:readline';
import type { Completions } from '../../api/index.ts';
import { columns, grouped, printable } from '../text.ts';

export const COMPLETIONS_SHOWN = 30;
const NONE: CompleterResult = [[], ''];

/**
 * Readline puts in what the items have in common. If that adds nothing, they are shown here instead, since its own list
 * would have no counts. `text` ends at the cursor.
 */
export function completerResult(
  text: string,
  { start, items }: Completions,
  show: (lines: readonly string[]) => void,
): CompleterResult {
  const typed = text.slice(start);
  const texts = items.slice(0, COMPLETIONS_SHOWN).map((item) => printable(item.text));
  const isWhole = items.length <= COMPLETIONS_SHOWN;
  if (texts.length === 0 || typed.includes('\n')) return NONE;
  const longer = texts[0].slice(0, typed.length + 1);
  if (
    isWhole &&
    (texts.length === 1 || (longer.length > typed.length && texts.every((each) => each.startsWith(longer))))
  ) {
    return [texts, typed];
  }
  const lines = columns(texts.map((each, index) => [`  ${each}`, grouped(items[index].count)]));
  show(isWhole ? lines : [...lines, '  …']);
  return NONE;
}
