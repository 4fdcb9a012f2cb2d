import { DeweyError } from '../base/errors.ts';

/** A place in the input, counted from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
  /** The entity being read, when the place is that of the reference to it. */
  readonly within?: string;
}

/** Gives the place that reading has reached. It is called only to report a fault. */
export type Locate = () => Place;

function describe(place: Place): string {
  return `line ${place.line}, column ${place.column}${place.within === undefined ? '' : `, in ${place.within}`}`;
}

export function syntaxError(finding: string, place: Place): DeweyError {
  return new DeweyError('XML_SYNTAX', `Malformed XML at ${describe(place)}: ${finding}.`, place);
}

export function encodingError(finding: string, place: Place): DeweyError {
  const remedy = 'Name the right encoding with the `encoding` option (--encoding).';
  return new DeweyError('ENCODING', `Cannot decode the input at ${describe(place)}: ${finding}. ${remedy}`, place);
}

/** The place of `text[offset]`, given the place of `text[0]`. Line ends must have been normalised. */
export function placeIn(text: string, offset: number, start: Place = { line: 1, column: 1 }): Place {
  let line = start.line;
  let lineStart = 1 - start.column;
  for (let end = text.indexOf('\n'); end !== -1 && end < offset; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

/** Shortens input that a message repeats. */
export function excerpt(text: string): string {
  return text.length > 80 ? `${text.slice(0, 77).toWellFormed()}...` : text;
}

export function codePointLabel(codePoint: number): string {
  return `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
}
