/** Colours XQuery. It has no reserved words, so a word is a keyword only where a path cannot have put it. */
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';

const KEYWORDS = new Set(
  `after allowing and array as ascending at before by case cast castable catch collation copy count declare default
  delete descending div else empty eq every except external first for function ge greatest group gt idiv if import in
  insert instance intersect into is last le least let lt map mod modify module namespace ne node nodes of option or
  order rename replace return satisfies sliding some stable switch then to treat try tumbling typeswitch union updating
  value variable version when where window with xquery`.split(/\s+/),
);
/** These stay keywords before a parenthesis, where the others are functions or tests. */
const NEVER_CALLED = /^(?:and|or|if|then|else|in|return|where|satisfies|switch|typeswitch|function|with|into|by|to)$/;
const NAME = /^(?:Q\{[^}]*\})?[\p{L}_][\p{L}\p{N}_.-]*(?::[\p{L}_][\p{L}\p{N}_.-]*)?/u;

/** A quote stands for a string, and the same after `=` for an attribute's value. */
type Context = 'code' | 'comment' | 'tag' | 'content' | '"' | "'" | '="' | "='";

interface State {
  /** Innermost last. */
  readonly open: Context[];
  /** What the last token leads one to expect. */
  expects: 'operand' | 'operator' | 'step';
}

function tokenInCode(stream: StringStream, state: State): string | null {
  const { open, expects } = state;
  if (stream.eatSpace()) return null;
  if (stream.match('(:')) return enter(open, 'comment', 'comment');
  state.expects = 'operator';
  if (stream.match(/^["']/)) return enter(open, stream.current() as Context, 'string');
  if (stream.match(/^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i)) return 'number';
  if (stream.match(/^[$@]/)) {
    stream.match(NAME);
    return stream.current().startsWith('$') ? 'variableName' : 'attributeName';
  }
  if (expects === 'operand' && stream.match(/^<(?=[\p{L}_])/u)) return startTag(stream, open);
  if (stream.match(NAME)) {
    const word = stream.current();
    if (stream.match(/^\s*\((?!:)/, false) && !NEVER_CALLED.test(word)) return 'macroName';
    if (expects === 'step' || !KEYWORDS.has(word) || stream.match(/^[/[\]),]|^::/, false)) return 'tagName';
    state.expects = 'operand';
    return 'keyword';
  }
  const sign = stream.match('::') ? '/' : (stream.next() as string);
  if (sign === '{') open.push('code');
  if (sign === '}' && open.length > 1) open.pop();
  if (!')]}.'.includes(sign)) state.expects = sign === '/' ? 'step' : 'operand';
  return null;
}

function enter(open: Context[], context: Context, style: string): string {
  open.push(context);
  return style;
}

function startTag(stream: StringStream, open: Context[]): string {
  stream.match(NAME);
  return enter(open, 'tag', 'tagName');
}

function token(stream: StringStream, state: State): string | null {
  const { open } = state;
  const context = open[open.length - 1];
  if (context === 'code') return tokenInCode(stream, state);
  if (context === 'comment') {
    if (stream.match('(:')) open.push('comment');
    else if (stream.match(':)')) open.pop();
    else stream.next();
    return 'comment';
  }
  if (context === 'tag') {
    if (stream.match(/^["']/)) return enter(open, `=${stream.current()}` as Context, 'string');
    if (stream.match(/^\/?>/)) {
      open.splice(-1, 1, ...(stream.current() === '>' ? (['content'] as const) : []));
      return 'tagName';
    }
    stream.next();
    return 'attributeName';
  }
  if (context.length > 1 && !stream.match('{{') && stream.eat('{')) {
    state.expects = 'operand';
    open.push('code');
    return null;
  }
  if (context !== 'content') {
    if (stream.pos === stream.start && stream.next() === context.at(-1)) open.pop();
    return 'string';
  }
  if (stream.match(/^<\/[^>]*>?/)) {
    open.pop();
    state.expects = 'operator';
    return 'tagName';
  }
  if (stream.match(/^<(?=[\p{L}_])/u)) return startTag(stream, open);
  if (stream.pos === stream.start) stream.next();
  return null;
}

export const xqueryLanguage = StreamLanguage.define<State>({
  name: 'xquery',
  startState: () => ({ open: ['code'], expects: 'operand' }),
  token,
  languageData: { commentTokens: { block: { open: '(:', close: ':)' } } },
});

export const xquery: Extension = [
  xqueryLanguage,
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.keyword, class: 'syntax-keyword' },
      { tag: tags.string, class: 'syntax-string' },
      { tag: tags.number, class: 'syntax-number' },
      { tag: tags.comment, class: 'syntax-comment' },
      { tag: tags.tagName, class: 'syntax-tag' },
      { tag: tags.attributeName, class: 'syntax-attribute' },
      { tag: tags.variableName, class: 'syntax-variable' },
      { tag: tags.macroName, class: 'syntax-function' },
    ]),
  ),
];
