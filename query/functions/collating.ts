/** The functions that compare strings, or find one in another, under a collation. */
import { labelBetween } from '../../dewey/between.ts';
import type { Label } from '../../dewey/label.ts';
import type { Run } from '../runtime/run.ts';
import { Binary, type Textual } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { type Collation, collationFor } from '../values/collation.ts';
import type { Stream } from '../values/stream.ts';
import { tickFor, wordsOf } from '../values/text.ts';
import { type TextTree, textTree } from '../values/text-tree.ts';
import { resolveUri } from '../values/uri.ts';
import { trimSpace } from '../values/whitespace.ts';
import { type BuiltIn, builtIn, omissible, optional, streamed } from './definition.ts';
import { atomic, BOOLEAN, INTEGER, STRING, textOf } from './shapes.ts';

const TEXT = optional(STRING);
const COLLATION = omissible(STRING);

function containsToken(texts: Stream<string | Textual>, padded: string, collation: Collation, run: Run): boolean {
  const token = trimSpace(padded);
  if (token === '') return false;
  for (let text = texts.next(); text !== undefined; text = texts.next()) {
    const words = wordsOf(textOf(text), run);
    for (let word = words.next(); word !== undefined; word = words.next()) {
      tickFor(token, run);
      if (collation.equals(word, token)) return true;
    }
  }
  return false;
}

const newRankings = (): Map<string, TextTree<Label>> => new Map();

/**
 * `Intl` makes no sort keys. So each new text gets a label between those of its neighbours among the texts so far,
 * as a new node does among its siblings. Such keys compare rightly within one run, which is all that is promised.
 */
function rankOf(text: string, uri: string, collation: Collation, run: Run): Label {
  const rankings = run.memo(newRankings);
  const ranking = rankings.get(uri) ?? textTree<Label>(collation);
  rankings.set(uri, ranking);
  let label = ranking.get(text);
  if (label === undefined) {
    label = labelBetween('', ranking.nextLowerPair(text)?.[1], ranking.nextHigherPair(text)?.[1]);
    ranking.set(text, label);
  }
  run.tick(1 + label.length);
  return label;
}

export const COLLATING_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:compare', [TEXT, TEXT, COLLATION], optional(INTEGER), (a, b, uri, run, context) => {
    const collation = collationFor(uri, context);
    if (a === undefined || b === undefined) return undefined;
    tickFor(a, run);
    tickFor(b, run);
    return Math.sign(collation.compare(a, b));
  }),
  builtIn('fn:codepoint-equal', [TEXT, TEXT], optional(BOOLEAN), (a, b, run) => {
    if (a === undefined || b === undefined) return undefined;
    tickFor(a, run);
    return a === b;
  }),
  builtIn('fn:collation-key', [STRING, COLLATION], atomic<Binary>(XS.base64Binary), (text, uri, run, context) => {
    const collation = collationFor(uri, context);
    tickFor(text, run);
    if (collation.hasExactKeys) return new Binary(XS.base64Binary, Buffer.from(collation.key(text)));
    const absolute = resolveUri(uri ?? context.defaultCollation, context.baseUri);
    return new Binary(XS.base64Binary, Buffer.from(rankOf(text, absolute, collation, run), 'latin1'));
  }),
  builtIn(
    'fn:contains-token',
    [streamed<string | Textual>(STRING), STRING, COLLATION],
    BOOLEAN,
    (texts, token, uri, run, context) => containsToken(texts, token, collationFor(uri, context), run),
  ),
  builtIn(
    'fn:contains',
    [TEXT, TEXT, COLLATION],
    BOOLEAN,
    (text = '', part = '', uri, run, context) => collationFor(uri, context).find(text, part, run) !== undefined,
  ),
  builtIn('fn:starts-with', [TEXT, TEXT, COLLATION], BOOLEAN, (text = '', part = '', uri, run, context) =>
    collationFor(uri, context).startsWith(text, part, run),
  ),
  builtIn('fn:ends-with', [TEXT, TEXT, COLLATION], BOOLEAN, (text = '', part = '', uri, run, context) =>
    collationFor(uri, context).endsWith(text, part, run),
  ),
  builtIn('fn:substring-before', [TEXT, TEXT, COLLATION], STRING, (text = '', part = '', uri, run, context) => {
    const span = collationFor(uri, context).find(text, part, run);
    return span === undefined ? '' : text.slice(0, span[0]);
  }),
  builtIn('fn:substring-after', [TEXT, TEXT, COLLATION], STRING, (text = '', part = '', uri, run, context) => {
    const span = collationFor(uri, context).find(text, part, run);
    return span === undefined ? '' : text.slice(span[1]);
  }),
];
