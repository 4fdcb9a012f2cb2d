/** Results go to standard output, and everything else to standard error. */
import { eraseProgress } from './progress.ts';
import { standardError, writeStandardOutput, writesToTerminal } from './standard-streams.ts';
import { printable, printableLines } from './text.ts';

const LINES_PER_WRITE = 1000;

export function write(data: string | Uint8Array): Promise<void> {
  eraseProgress();
  return writeStandardOutput(data);
}

/** For stored data, which a terminal must show and not obey. A pipe or a file gets it as it is. */
export function writeData(data: string | Uint8Array): Promise<void> {
  return write(writesToTerminal() && typeof data === 'string' ? printableLines(data) : data);
}

async function printLines(lines: readonly string[]): Promise<void> {
  for (let start = 0; start < lines.length; start += LINES_PER_WRITE) {
    const some = lines.slice(start, start + LINES_PER_WRITE);
    await write(`${some.map(printable).join('\n')}\n`);
  }
}

/** Prints `value` as JSON if that was asked for, and otherwise the lines. */
export function printResult(json: boolean | undefined, value: unknown, lines: readonly string[]): Promise<void> {
  return json ? write(`${printableLines(JSON.stringify(value, undefined, 2))}\n`) : printLines(lines);
}

export function hasStyles(): boolean {
  return writesToTerminal() && process.stdout.hasColors();
}

export function printNote(line: string): void {
  writeNotes(`${printable(line)}\n`);
}

/** `text` is printable already. */
export function writeNotes(text: string): void {
  eraseProgress();
  standardError().write(text);
}
