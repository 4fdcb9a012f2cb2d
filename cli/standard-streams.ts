/** Standard output and error. Node takes a twentieth of a short command to make its streams for them, so they wait. */
import { fstatSync, writeSync } from 'node:fs';
import { ioError } from '../base/errors.ts';

const STANDARD_OUTPUT = 1;
/** An empty pipe has room for this much, so the write does not block. */
const DIRECT_LENGTH_MAX = 1024;

/** The reader has had enough, as `head` does. The command ends without a word. */
export class OutputClosed extends Error {}

let isTerminal: boolean | undefined;
let hasWritten = false;

export function writesToTerminal(): boolean {
  isTerminal ??=
    (process.platform === 'win32' || fstatSync(STANDARD_OUTPUT).isCharacterDevice()) && process.stdout.isTTY === true;
  return isTerminal;
}

export function standardError(): NodeJS.WriteStream {
  return withoutErrorEvents(process.stderr);
}

/** Resolves once the system has taken the data, so that a slow reader holds the writer back. */
export async function writeStandardOutput(data: string | Uint8Array): Promise<void> {
  const isDirect = !hasWritten && data.length <= DIRECT_LENGTH_MAX && !writesToTerminal();
  hasWritten = true;
  const rest = isDirect ? writeDirectly(Buffer.from(data)) : data;
  if (rest.length > 0) await writeToStream(rest);
}

/** Gives back what was not taken, for the stream to wait with or to fail on. */
function writeDirectly(bytes: Buffer): Buffer {
  try {
    return bytes.subarray(writeSync(STANDARD_OUTPUT, bytes));
  } catch {
    return bytes;
  }
}

function writeToStream(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    withoutErrorEvents(process.stdout).write(data, (error?: NodeJS.ErrnoException | null) => {
      if (!error) resolve();
      else if (['EPIPE', 'ECONNRESET', 'EOF'].includes(error.code ?? '')) reject(new OutputClosed());
      else reject(ioError('write to standard output', error));
    });
  });
}

/** A failed write is dealt with where it is made. Without a listener it would also end the process. */
function withoutErrorEvents(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  return stream.listeners('error').includes(ignore) ? stream : stream.on('error', ignore);
}

function ignore(): void {}
