export const MEGABYTE = 1_000_000;

/** Three significant digits, which is more than a rerun keeps. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

export function count(value: number): string {
  return value.toLocaleString('en-US');
}

export function rate(perSecond: number): string {
  return `${figure(perSecond)}/s`;
}

export function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${figure(milliseconds)} ms` : `${figure(milliseconds / 1000)} s`;
}

export function size(bytes: number): string {
  if (bytes < MEGABYTE) return `${figure(bytes / 1000)} KB`;
  return bytes < 1000 * MEGABYTE ? `${figure(bytes / MEGABYTE)} MB` : `${figure(bytes / MEGABYTE / 1000)} GB`;
}

export function times(ratio: number): string {
  return `${figure(ratio)}×`;
}

export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [line(headings), `|${'---|'.repeat(headings.length)}`, ...rows.map(line)].join('\n');
}
