import { existsSync } from 'node:fs';
import type { QueryCase } from './catalog.ts';
import { type CatalogElement, childrenOf, contentOf, fileOf } from './elements.ts';

/** What deweydb claims, by the type of dependency. */
const CLAIMS: Readonly<Record<string, readonly string[]>> = {
  spec: ['XQ10+', 'XQ30+', 'XQ31+', 'XQ31'],
  feature: [
    ...['higherOrderFunctions', 'moduleImport', 'serialization', 'XQUpdate', 'infoset-dtd', 'fn-load-xquery-module'],
    ...['non_unicode_codepoint_collation', 'simple-uca-fallback', 'advanced-uca-fallback', 'olson-timezone'],
    ...['arbitraryPrecisionDecimal', 'collection-stability', 'non_empty_sequence_collection'],
  ],
  'xml-version': ['1.0', '1.0:5+'],
  'xsd-version': ['1.1'],
  language: ['en', 'de'],
  'default-language': ['en'],
  calendar: ['AD', 'ISO'],
  limits: ['year_lt_0'],
  'format-integer-sequence': ['Α', 'α', '١', '①', '⑴', '⒈', '一'],
  'unicode-normalization-form': ['NFC', 'NFD', 'NFKC', 'NFKD'],
  'unicode-version': [process.versions.unicode ?? ''],
  revalidation: ['skip'],
  put: ['document', 'element'],
};

const USES_SCHEMA = /import\s+schema|declare\s+revalidation\s+(?:strict|lax)/;

function unmet({ attributes: { type, value, satisfied } }: CatalogElement): string | undefined {
  const isClaimed = value.split(' ').some((choice) => CLAIMS[type]?.includes(choice));
  if (isClaimed === (satisfied !== 'false')) return undefined;
  if (type === 'spec') return value.includes('XQ') ? 'for an earlier XQuery' : 'for XPath alone';
  return `needs ${isClaimed ? 'the lack of ' : ''}${type} ${value}`;
}

function lacksFile(element: CatalogElement): boolean {
  return (element.attributes.file !== undefined && !existsSync(fileOf(element))) || element.children.some(lacksFile);
}

/** Why a case does not apply, if it does not. Only what the case asks for counts, never how the case turns out. */
export function whyNotApplicable(test: QueryCase): string | undefined {
  const reason = test.dependencies.map(unmet).find((found) => found !== undefined);
  if (reason !== undefined) return reason;
  const parts = [...test.steps, ...test.modules, test.assertion, ...(test.environment?.children ?? [])];
  if (parts.some(lacksFile)) return 'lacks a file';
  // Not every such case declares its dependency. One that only has a validated document is run on the plain one.
  const hasSchema = childrenOf(test.environment, 'schema').length > 0;
  const usesIt = hasSchema && [...test.steps, ...test.modules].some((part) => USES_SCHEMA.test(contentOf(part)));
  return usesIt ? 'imports a schema, or revalidates' : undefined;
}
