/** The whitespace rules of XML Schema. JavaScript's own `trim` knows more spaces than XML does. */
import { isSpace } from '../../xml/strings.ts';

export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

export function replaceSpace(text: string): string {
  return text.replace(/[\t\r\n]/g, ' ');
}

export function collapseSpace(text: string): string {
  return trimSpace(text).replace(/[ \t\r\n]{2,}|[\t\r\n]/g, ' ');
}
