/** Shows where in a query a fault is. */
import type { DeweyError } from '../../base/errors.ts';
import { printable } from '../text.ts';

/** The characters of a long line that are shown before the fault, and in all. */
const BEFORE_MAX = 60;
const SHOWN_MAX = 100;
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3ffff}\p{Emoji_Presentation}]/gu;

/** The library's messages name its options, and these the flags. */
export function inFlags(message: string): string {
  return message.replace(/\btimeoutMs\b/, '--timeout');
}

/** The line of `source` that the error is in, and a caret below its column. */
export function caretLines({ line, column = 1 }: DeweyError, source: string): string[] {
  const text = line === undefined ? undefined : source.split(/\r\n?|\n/, line).at(line - 1);
  if (text === undefined) return [];
  const characters = Array.from(text.replaceAll('\t', ' '));
  const start = characters.length > SHOWN_MAX ? Math.max(0, column - 1 - BEFORE_MAX) : 0;
  const before = printable((start > 0 ? '...' : '') + characters.slice(start, column - 1).join(''));
  const after = characters.slice(column - 1, start + SHOWN_MAX).join('');
  const cut = characters.length > start + SHOWN_MAX ? '...' : '';
  const width = Array.from(before.replace(/\p{M}/gu, '').replace(WIDE, '  ')).length;
  return [`  ${line} | ${before}${after}${cut}`, `  ${' '.repeat(String(line).length)} | ${' '.repeat(width)}^`];
}

/** Whether more lines could make a query of it. */
export function isIncomplete(error: DeweyError): boolean {
  const endsEarly = /found the end of the query|is never closed/.test(error.message);
  return error.code === 'XPST0003' && endsEarly && moduleOf(error) === undefined;
}

/** The same code also stands for a variable with no value, and for the focus within a function. */
export function lacksDocument(error: DeweyError): boolean {
  return error.code === 'XPDY0002' && error.message.includes('Name a document');
}

/** The location of the library module that the error is in. */
export function moduleOf(error: DeweyError): string | undefined {
  return 'module' in error ? String(error.module) : undefined;
}
