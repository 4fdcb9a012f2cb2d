import type { FileFailure } from '../api/file-options.ts';
import type { DeweyError } from '../base/errors.ts';
import { printNote } from './output.ts';

export const EXIT_FAILURE = 1;
export const EXIT_USAGE = 2;

/** Prints one line, in the form that editors can jump from, and makes the command fail when it ends. */
export function reportFailure(error: DeweyError, file?: string): void {
  const place = file === undefined || error.line === undefined ? '' : `:${error.line}:${error.column}`;
  printNote(`${file ?? 'deweydb'}${place}: ${error.code}: ${error.message}`);
  process.exitCode = EXIT_FAILURE;
}

export function failureAsJson({ name, path, error }: FileFailure): object {
  return { name, path, code: error.code, message: error.message, line: error.line, column: error.column };
}
