/** Describes a failed case in a few lines. */
import { inspect } from 'node:util';
import { DeweyError } from '../../../api/index.ts';
import { type Outcome, serialized } from './assertions.ts';
import type { QueryCase } from './catalog.ts';
import { type CatalogElement, contentOf } from './elements.ts';

function brief(text: string, length: number): string {
  const line = text.trim().replace(/\s*\n\s*/g, ' ');
  return line.length > length ? `${line.slice(0, length)}…` : line;
}

function describeAssertion(assertion: CatalogElement): string {
  const { name, children, attributes } = assertion;
  if (children.length > 0) return `${name}(${children.map(describeAssertion).join(' | ')})`;
  return `${name} ${attributes.code ?? contentOf(assertion)}`.trim();
}

export function describeError(error: unknown): string {
  if (error instanceof DeweyError) return `${error.code}: ${error.message}`;
  return `a crash: ${error instanceof Error ? error.stack?.split('\n').slice(0, 3).join(' ') : error}`;
}

function describeItem(item: unknown): string {
  const isNode = typeof item === 'object' && item !== null && 'kind' in item;
  return isNode ? String(item) : inspect(item, { breakLength: Number.POSITIVE_INFINITY, depth: 4 });
}

export async function describeOutcome(test: QueryCase, outcome: Outcome): Promise<string> {
  if (outcome.items === undefined) return describeError(outcome.error);
  const expected = describeAssertion(test.assertion);
  if (!/assert-xml|serialization-/.test(expected))
    return `(${outcome.items.slice(0, 50).map(describeItem).join(', ')})`;
  return serialized(outcome, expected.includes('assert-xml')).catch(describeError);
}

export function describeFailure(test: QueryCase, happened: string): string {
  return [
    ...test.steps.map((step) => `  query    ${brief(contentOf(step), 600)}`),
    `  expected ${brief(describeAssertion(test.assertion), 400)}`,
    `  got      ${brief(happened, 400)}`,
  ].join('\n');
}
