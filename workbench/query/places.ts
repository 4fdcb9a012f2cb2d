import type { Text } from '@codemirror/state';

/** As the engine counts: from 1, and columns in code points. */
export interface Place {
  readonly line?: number;
  readonly column?: number;
}

/** The word or sign at a place. At the end of the text it is the last one, so that there is something to mark. */
export function rangeAt(text: Text, { line = 1, column = 1 }: Place): { from: number; to: number } {
  const found = text.line(Math.min(line, text.lines));
  const start = Array.from(found.text)
    .slice(0, column - 1)
    .join('').length;
  const [word] = /^(?:[$@]?[\p{L}\p{N}_:.-]+|.)/u.exec(found.text.slice(start)) ?? [];
  const from = found.from + start;
  if (word !== undefined) return { from, to: from + word.length };
  const before = text.sliceString(0, from).trimEnd();
  return { from: before.length - (/.$/u.exec(before.slice(-2))?.[0].length ?? 0), to: before.length };
}
