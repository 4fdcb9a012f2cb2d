/** Turns values into text for people. */

/** Controls, line separators, and the marks that reorder what follows them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** One line that a terminal will show and not obey. The escapes are those of JSON. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

export function printableLines(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character === '\n' || character === '\t' ? character : escaped(character),
  );
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function byteSize(bytes: number): string {
  let unit = 0;
  let size = bytes;
  for (; size >= 999.95 && unit < BYTE_UNITS.length - 1; unit++) size /= 1000;
  return `${size.toFixed(unit === 0 ? 0 : 1)} ${BYTE_UNITS[unit]}`;
}

/** A line for each row, with each cell but the last as wide as its column. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return rows.map((row) => row.map((cell, at) => (at === row.length - 1 ? cell : cell.padEnd(widths[at]))).join('  '));
}

/** The reverse of `byteSize`. A bare number is bytes. */
export function parseByteSize(text: string): number | undefined {
  const [, amount, name] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/i.exec(text) ?? [];
  const unit = name === '' ? 0 : BYTE_UNITS.findIndex((each) => each.toLowerCase() === name?.toLowerCase());
  return unit === -1 ? undefined : Math.round(Number(amount) * 1000 ** unit);
}
