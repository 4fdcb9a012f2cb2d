/** Loading external entities, without tying the parser to promises. */

import { invalidArgument } from '../../base/errors.ts';
import { Decoder } from '../encoding/decoder.ts';
import { encodingError, excerpt, type Locate, type Place, placeIn, syntaxError } from '../faults.ts';
import { entityTooLarge, inputLimits } from '../limits.ts';
import { CHUNK_LENGTH } from '../source.ts';
import { pieceEnd } from '../strings.ts';
import type { DtdRequest } from './resolver.ts';

/**
 * Parsing that can be suspended. It yields undefined where it may be paused, and a request where it needs
 * an external entity; its driver then resumes it with what the resolver gave.
 */
export type Work<Result = void> = Generator<DtdRequest | undefined, Result, unknown>;

const STEPS_PER_STRIDE = 512;

/** For work that offers to pause after every token: passes on its requests, and only some of its offers. */
export function* inStrides<Result>(work: Work<Result>): Work<Result> {
  let answer: unknown;
  for (let steps = 1; ; steps++) {
    const step = work.next(answer);
    if (step.done) return step.value;
    answer = step.value !== undefined || steps % STEPS_PER_STRIDE === 0 ? yield step.value : undefined;
  }
}

const S = '[ \\t\\n]';
export const TEXT_DECLARATION = new RegExp(
  `^<\\?xml(?:${S}+version${S}*=${S}*(["'])(1\\.[0-9]+)\\1)?${S}+encoding${S}*=${S}*(["'])[A-Za-z][\\w.-]*\\3${S}*\\?>`,
);

export interface ExternalText {
  /** With line ends normalised. */
  readonly text: string;
  /** Where the content starts, after any text declaration. */
  readonly start: number;
}

/** The place of a reference in the document, with the place in the external entity that it led to. */
export function placeInExternal(reference: Place, systemId: string, text: string, offset: number): Place {
  const { line, column } = placeIn(text, offset);
  return { ...reference, within: `"${excerpt(systemId)}" at line ${line}, column ${column}` };
}

function* decode(content: string | Uint8Array, version: string, systemId: string, locate: Locate): Work<string> {
  const lineEnd = version === '1.1' ? /\r[\n\x85]?|[\x85\u2028]/g : /\r\n?/g;
  const decoder = new Decoder(undefined);
  let text = '';
  let heldReturn = '';
  for (let start = 0, last = false; !last; ) {
    const end = typeof content === 'string' ? pieceEnd(content, start + CHUNK_LENGTH) : start + CHUNK_LENGTH;
    last = start >= content.length;
    let piece = heldReturn;
    if (typeof content === 'string') piece += content.slice(start, end);
    else piece += last ? decoder.end() : decoder.write(content.subarray(start, end));
    heldReturn = !last && decoder.fault === undefined && piece.endsWith('\r') ? '\r' : '';
    text += piece.slice(0, piece.length - heldReturn.length).replace(lineEnd, '\n');
    if (decoder.fault !== undefined) {
      throw encodingError(decoder.fault, placeInExternal(locate(), systemId, text, text.length));
    }
    start = end;
    yield;
  }
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}

/** Gives undefined if there is no resolver, or it declines. `version` is that of the document. */
export function* loadExternal(request: DtdRequest, version: string, locate: Locate): Work<ExternalText | undefined> {
  const content = yield request;
  if (content === undefined || content === null) return undefined;
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) {
    throw invalidArgument(`The dtd resolver must give a string, bytes or undefined; got ${typeof content}.`);
  }
  if (content.length > inputLimits.externalEntityBytes) throw entityTooLarge(locate());
  const text = yield* decode(content, version, request.systemId, locate);
  if (!/^<\?xml[ \t\n]/.test(text)) return { text, start: 0 };
  const declaration = TEXT_DECLARATION.exec(text);
  const place = placeInExternal(locate(), request.systemId, text, 0);
  if (declaration === null)
    throw syntaxError('a text declaration must read <?xml version="1.0" encoding="..."?>', place);
  if (declaration[2] === '1.1' && version !== '1.1') throw syntaxError('XML 1.0 cannot use an XML 1.1 entity', place);
  return { text, start: declaration[0].length };
}
