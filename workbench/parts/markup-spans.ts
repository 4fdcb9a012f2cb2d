/** Colours and indents XML that the server has written. It may be cut off anywhere. */

export interface Span {
  readonly style: 'tag' | 'attribute' | 'string' | 'comment' | 'text';
  readonly text: string;
}

interface Token {
  readonly kind: 'start' | 'end' | 'single' | 'comment' | 'text';
  readonly text: string;
  /** Set on a start tag whose content stays as it is: it has text, or white space alone. */
  isVerbatim?: boolean;
}

const TOKEN = /<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>|<(?:"[^"]*"?|[^">])*>?|[^<]+/gs;
const ATTRIBUTE = /([^\s=<]+=)("[^"]*"?)/;
const BLANK = /^[ \t\r\n]*$/;

export function markupSpans(markup: string): Span[] {
  if (!markup.startsWith('<')) return tagSpans(markup);
  const spans: Span[] = [];
  let depth = 0;
  let verbatimDepth = Number.POSITIVE_INFINITY;
  for (const { kind, text, isVerbatim } of tokensOf(markup)) {
    const isInside = depth >= verbatimDepth;
    if (kind === 'text' && !isInside && BLANK.test(text)) continue;
    if (kind === 'end' && depth-- === verbatimDepth) verbatimDepth = Number.POSITIVE_INFINITY;
    if (!isInside && spans.length > 0) spans.push({ style: 'text', text: `\n${'  '.repeat(depth)}` });
    if (kind === 'text' || kind === 'comment') spans.push({ style: kind, text });
    else spans.push(...tagSpans(text));
    if (kind === 'start') depth++;
    if (isVerbatim && !isInside) verbatimDepth = depth;
  }
  return spans;
}

function tokensOf(markup: string): Token[] {
  const tokens: Token[] = [];
  const open: Token[] = [];
  for (const [text] of markup.matchAll(TOKEN)) {
    const token: Token = { kind: kindOf(text), text };
    const parent = open.at(-1);
    const isAllBlank = token.kind === 'end' && tokens.at(-2) === parent && tokens.at(-1)?.kind === 'text';
    if (parent !== undefined && (isAllBlank || (token.kind === 'text' && !BLANK.test(text)))) parent.isVerbatim = true;
    if (token.kind === 'end') open.pop();
    if (token.kind === 'start') {
      token.isVerbatim = text.includes(' xml:space="preserve"');
      open.push(token);
    }
    tokens.push(token);
  }
  return tokens;
}

function kindOf(text: string): Token['kind'] {
  if (!text.startsWith('<')) return 'text';
  if (/^<[!?]/.test(text)) return 'comment';
  return text.startsWith('</') ? 'end' : text.endsWith('/>') ? 'single' : 'start';
}

function tagSpans(tag: string): Span[] {
  const styles = ['tag', 'attribute', 'string'] as const;
  return tag.split(ATTRIBUTE).flatMap((text, index) => (text === '' ? [] : { style: styles[index % 3], text }));
}
