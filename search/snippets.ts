/** Cuts a hit's text down to the few stretches that show the most terms. */
import type { Snippet } from './results.ts';
import { ELLIPSIS, type MarkedText, type Span } from './snippet-text.ts';

const STRETCHES_MAX = 3;
/** Only so many matches of the same terms are tried as the start of a stretch. */
const TRIED_MAX = 32;
/** How far a cut moves to fall between words. */
const WORD_LENGTH_MAX = 24;
/** Of the room that matches leave, this share goes before them. */
const SHARE_BEFORE = 1 / 3;

interface Stretch {
  start: number;
  end: number;
}

export function snippetOf({ text, spans }: MarkedText, length: number): Snippet {
  const stretches = text.length <= length ? [{ start: 0, end: text.length }] : choose(text, spans, length);
  const matches: Snippet['matches'] = [];
  let shown = '';
  const addGap = (next: string): void => {
    if (!shown.endsWith(ELLIPSIS) && !next.startsWith(ELLIPSIS)) shown += shown === '' ? ELLIPSIS : ` ${ELLIPSIS}`;
  };
  for (const { start, end } of stretches) {
    const part = text.slice(start, end);
    if (start > 0) addGap(part);
    if (shown !== '') shown += ' ';
    const shift = shown.length - start;
    for (const span of spans) {
      if (span.end <= start || span.start >= end) continue;
      matches.push({ start: Math.max(span.start, start) + shift, end: Math.min(span.end, end) + shift });
    }
    shown += part;
  }
  if (stretches[stretches.length - 1].end < text.length) addGap('');
  return { text: shown, matches };
}

function choose(text: string, spans: readonly Span[], length: number): Stretch[] {
  const seen = new Map<number, number>();
  const tried = spans.filter(({ terms }) => (seen.set(terms, (seen.get(terms) ?? 0) + 1).get(terms) ?? 0) <= TRIED_MAX);
  for (let count = 1; ; count++) {
    const size = Math.floor(length / count);
    const cores: Stretch[] = [];
    let wanted = tried.reduce((terms, span) => terms | span.terms, 0);
    while (wanted !== 0 && cores.length < count) {
      const core = bestCore(tried, wanted, size);
      cores.push(core);
      wanted &= ~core.terms;
    }
    if (wanted !== 0 && count < STRETCHES_MAX) continue;
    if (cores.length === 0) cores.push({ start: 0, end: 0 });
    const share = Math.floor(length / cores.length);
    return merged(cores.map((core) => widened(text, core, share)));
  }
}

/** The run of matches within `size` that has the most of the terms wanted. Of equals, the shortest and then the first. */
function bestCore(spans: readonly Span[], wanted: number, size: number): Span {
  let best: Span = { start: 0, end: 0, terms: 0 };
  let bestCount = 0;
  for (const [first, { start, terms: own }] of spans.entries()) {
    if ((own & wanted) === 0) continue;
    const core = { start, end: start, terms: 0 };
    for (let at = first; at < spans.length && (at === first || spans[at].end - start <= size); at++) {
      if ((spans[at].terms & wanted & ~core.terms) === 0) continue;
      core.terms |= spans[at].terms & wanted;
      core.end = spans[at].end;
    }
    const count = core.terms.toString(2).replaceAll('0', '').length;
    if (count < bestCount || (count === bestCount && core.end - start >= best.end - best.start)) continue;
    best = core;
    bestCount = count;
  }
  return best;
}

function widened(text: string, core: Stretch, size: number): Stretch {
  const room = Math.max(0, size - (core.end - core.start));
  let start = Math.max(0, Math.min(core.start - Math.floor(room * SHARE_BEFORE), text.length - size));
  let end = Math.min(text.length, start + size);
  if (start > 0) {
    const space = text.indexOf(' ', start - 1);
    if (space >= 0 && space < Math.min(core.start, start + WORD_LENGTH_MAX)) start = space + 1;
  }
  if (end < text.length) {
    const space = text.lastIndexOf(' ', end);
    if (space > start && space >= Math.max(core.end, end - WORD_LENGTH_MAX)) end = space;
  }
  if (isSecondHalf(text, start)) start--;
  if (isSecondHalf(text, end)) end++;
  return { start, end };
}

function isSecondHalf(text: string, at: number): boolean {
  return (text.charCodeAt(at) & 0xfc00) === 0xdc00;
}

function merged(stretches: Stretch[]): Stretch[] {
  const apart: Stretch[] = [];
  for (const stretch of stretches.sort((left, right) => left.start - right.start)) {
    const last = apart.at(-1);
    if (last === undefined || stretch.start > last.end + 1) apart.push(stretch);
    else last.end = Math.max(last.end, stretch.end);
  }
  return apart;
}
