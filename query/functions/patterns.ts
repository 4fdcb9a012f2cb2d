/** The functions that use regular expressions. */
import { excerpt } from '../../xml/faults.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { queryError } from '../errors.ts';
import { analyze } from '../regex/analysis.ts';
import { type Pattern, patternFor } from '../regex/pattern.ts';
import { readReplacement } from '../regex/replacement.ts';
import type { Run } from '../runtime/run.ts';
import { NO_ORIGIN } from '../tree/memory-node.ts';
import type { XNode } from '../tree/node.ts';
import { NODE } from '../tree/node.ts';
import { NOTHING, type Stream } from '../values/stream.ts';
import { TextJoiner, tickFor, wordsOf } from '../values/text.ts';
import { type BuiltIn, builtIn, omissible, one, optional, streamed } from './definition.ts';
import { BOOLEAN, STRING } from './shapes.ts';

const INPUT = optional(STRING);
const FLAGS = omissible(STRING);
const ANALYSIS = one<XNode>({
  kind: 'node',
  test: { kind: NODE.element, uri: NAMESPACE.fn, local: 'analyze-string-result' },
});

/** A pattern whose every match moves on in the text. */
function advancingPattern(source: string, flags: string, run: Run): Pattern {
  const pattern = patternFor(source, flags, run);
  if (!pattern.matchesEmpty(run)) return pattern;
  throw queryError(
    'FORX0003',
    `The regular expression "${excerpt(source)}" matches the empty string, which only fn:matches allows.`,
  );
}

function replace(text: string, pattern: Pattern, replacement: string, run: Run): string {
  tickFor(replacement, run);
  const parts = readReplacement(replacement, pattern, run);
  let match = pattern.find(text, 0, run);
  if (match === undefined) return text;
  const result = new TextJoiner(run);
  let position = 0;
  for (; match !== undefined; match = pattern.find(text, position, run)) {
    result.add(text.slice(position, match.index));
    for (const part of parts) result.add(typeof part === 'string' ? part : (match[part] ?? ''));
    position = match.index + match[0].length;
  }
  result.add(text.slice(position));
  return result.finish();
}

function tokenize(text: string, pattern: Pattern, run: Run): Stream<string> {
  if (text === '') return NOTHING;
  let position = 0;
  return {
    next() {
      if (position > text.length) return undefined;
      const match = pattern.find(text, position, run);
      const token = text.slice(position, match?.index);
      position = match === undefined ? text.length + 1 : match.index + match[0].length;
      return token;
    },
  };
}

export const PATTERN_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:matches', [INPUT, STRING, FLAGS], BOOLEAN, (text = '', source, flags = '', run) =>
    patternFor(source, flags, run).test(text, run),
  ),
  builtIn('fn:replace', [INPUT, STRING, STRING, FLAGS], STRING, (text = '', source, replacement, flags = '', run) =>
    replace(text, advancingPattern(source, flags, run), replacement, run),
  ),
  builtIn(
    'fn:tokenize',
    [INPUT, omissible(STRING), FLAGS],
    streamed<string>(STRING),
    (text = '', source, flags = '', run) =>
      source === undefined ? wordsOf(text, run) : tokenize(text, advancingPattern(source, flags, run), run),
  ),
  builtIn(
    'fn:analyze-string',
    [INPUT, STRING, FLAGS],
    ANALYSIS,
    (text = '', source, flags = '', run, { baseUri }) =>
      analyze(text, advancingPattern(source, flags, run), { ...NO_ORIGIN, baseUri }, run),
    { isImpure: true },
  ),
];
