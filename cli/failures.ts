/** How failures are shown, and the exit statuses. */
import type { FileFailure } from '../api/file-options.ts';
import type { DeweyError } from '../base/errors.ts';
import { printNote } from './output.ts';
import { grouped } from './text.ts';

export const EXIT_FAILURE = 1;
export const EXIT_USAGE = 2;

/** In the form that editors can jump from. */
export function failureLine(error: DeweyError, file?: string): string {
  const place = file === undefined || error.line === undefined ? '' : `:${error.line}:${error.column}`;
  return `${file ?? 'deweydb'}${place}: ${error.code}: ${error.message}`;
}

/** Prints one line, and makes the command fail when it ends. */
export function reportFailure(error: DeweyError, file?: string): void {
  printNote(failureLine(error, file));
  process.exitCode = EXIT_FAILURE;
}

export function failureAsJson({ name, path, error }: FileFailure): object {
  return { name, path, code: error.code, message: error.message, line: error.line, column: error.column };
}

/** For the end of a summary. */
export function failureCount(failed: readonly FileFailure[]): string {
  return failed.length > 0 ? `; ${grouped(failed.length)} failed` : '';
}
