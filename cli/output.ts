/** Results go to standard output, and everything else to standard error. */
import { ioError } from '../base/errors.ts';
import { eraseProgress } from './progress.ts';
import { printable, printableLines } from './text.ts';

const LINES_PER_WRITE = 1000;

/** The reader has had enough, as `head` does. The command ends without a word. */
export class OutputClosed extends Error {}

/** A failed write is dealt with where it is made. Without a listener it would also end the process. */
export function ignoreStreamErrors(): void {
  process.stdout.on('error', () => {});
  process.stderr.on('error', () => {});
}

/** Resolves once the system has taken the data, so that a slow reader holds the writer back. */
export function write(data: string | Uint8Array): Promise<void> {
  eraseProgress();
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (!error) resolve();
      else if (['EPIPE', 'ECONNRESET', 'EOF'].includes(error.code ?? '')) reject(new OutputClosed());
      else reject(ioError('write to standard output', error));
    });
  });
}

/** For stored data, which a terminal must show and not obey. A pipe or a file gets it as it is. */
export function writeData(data: string | Uint8Array): Promise<void> {
  return write(process.stdout.isTTY && typeof data === 'string' ? printableLines(data) : data);
}

async function printLines(lines: readonly string[]): Promise<void> {
  for (let start = 0; start < lines.length; start += LINES_PER_WRITE) {
    await write(
      `${lines
        .slice(start, start + LINES_PER_WRITE)
        .map(printable)
        .join('\n')}\n`,
    );
  }
}

/** Prints `value` as JSON if that was asked for, and otherwise the lines. */
export function printResult(json: boolean | undefined, value: unknown, lines: readonly string[]): Promise<void> {
  return json ? write(`${printableLines(JSON.stringify(value, undefined, 2))}\n`) : printLines(lines);
}

export function hasStyles(): boolean {
  return process.stdout.isTTY === true && process.stdout.hasColors();
}

export function printNote(line: string): void {
  eraseProgress();
  process.stderr.write(`${printable(line)}\n`);
}
