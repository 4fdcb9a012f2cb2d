/** Finds the parts of a query's text, so that declarations can be added to it and its body can be wrapped. */
import { parseModule } from '../../../query/syntax/modules.ts';
import { Source } from '../../../query/syntax/source.ts';
import type { Declaration, Module } from '../../../query/syntax/tree.ts';

export interface QueryParts {
  readonly version: string;
  readonly prolog: string;
  readonly body: string;
}

function tryParse(text: string): Module | undefined {
  try {
    return parseModule(new Source(text));
  } catch {
    return undefined;
  }
}

/** The offset after the first semicolon from `start` on that a body may follow, and so is in no string or comment. */
function afterSeparator(text: string, start: number): number {
  for (let at = text.indexOf(';', start); at >= 0; at = text.indexOf(';', at + 1)) {
    if (tryParse(`${text.slice(0, at + 1)}()`) !== undefined) return at + 1;
  }
  return 0;
}

function declarationsOf(text: string): readonly Declaration[] {
  return (/declare|import/.test(text) ? tryParse(text)?.declarations : undefined) ?? [];
}

/** The parser's offsets count a line end as one character. */
function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** A query that does not parse is all body. */
export function splitQuery(query: string): QueryParts {
  const text = withPlainLineEnds(query);
  const declarations = declarationsOf(text);
  const last = declarations.at(-1);
  const bodyAt = last !== undefined || text.includes('xquery') ? afterSeparator(text, last?.at ?? 0) : 0;
  const prologAt = declarations[0]?.at ?? bodyAt;
  return { version: text.slice(0, prologAt), prolog: text.slice(prologAt, bodyAt), body: text.slice(bodyAt) };
}

/** Gives a variable, or the context item for '.', the value of an expression, whether the query declares it or not. */
export function withValue(query: string, name: string, expression: string): string {
  const text = withPlainLineEnds(query);
  const local = name.replace(/^.*[:}]/, '');
  const declared = declarationsOf(text).find((found) =>
    name === '.' ? found.kind === 'context-item' : found.kind === 'variable' && found.name.local === local,
  );
  if (declared === undefined) {
    const { version, prolog, body } = splitQuery(text);
    return `${version}${prolog}declare ${name === '.' ? 'context item' : `variable $${name}`} := (${expression});${body}`;
  }
  const end = afterSeparator(text, declared.at);
  const declaration = text.slice(declared.at, end).replace(/\sexternal\s*(:=.*)?;$/s, () => ` := (${expression});`);
  return text.slice(0, declared.at) + declaration + text.slice(end);
}
