/** Judges an outcome. The engine is asked only about what JavaScript values cannot show, which is their exact types. */
import type { Database } from '../../../api/index.ts';
import { canonicalFragment } from './canonical.ts';
import { type CatalogElement, contentOf } from './elements.ts';
import { type PreparedQuery, withOurCollations } from './environment.ts';
import { splitQuery } from './prolog.ts';

/** A query that has run, and either its items or its error. */
export interface Outcome {
  readonly db: Database;
  readonly query: PreparedQuery;
  readonly items?: readonly unknown[];
  readonly error?: unknown;
}

/** A query may bind the usual prefixes, and the default namespace of functions, to anything. */
const FN = 'Q{http://www.w3.org/2005/xpath-functions}';
const PLAIN_XML = { method: 'xml', indent: 'no', 'omit-xml-declaration': 'yes' };

function hasCode(error: unknown, expected: string): boolean {
  const code = (error as { code?: unknown } | undefined)?.code;
  if (typeof code !== 'string') return false;
  // A crash, a timeout or a refusal by the API is no error of the query.
  if (expected === '*') return /^([A-Z]{4}\d{4}$|Q\{)/.test(code);
  return code === expected.replace('Q{http://www.w3.org/2005/xqt-errors}', '');
}

/** The value of an expression in which `$result` is the query's result. */
function evaluate({ db, query }: Outcome, expression: string): Promise<unknown[]> {
  const { version, prolog, body } = splitQuery(query.text);
  return db.query(`${version}${prolog} let $result := (${body}\n) return (${expression}\n)`, query.options);
}

/** A condition is XPath: it has no entity references, and the query's default namespace does not hold in it. */
async function holds(outcome: Outcome, condition: string): Promise<boolean> {
  const test = `${FN}boolean((${withOurCollations(condition).replaceAll('&', '&amp;')}\n))`;
  const focused = outcome.items?.length === 1 ? `$result ! ${test}` : test;
  return isOnly(await evaluate(outcome, `${FN}string(<verdict xmlns="">{${focused}}</verdict>)`), 'true');
}

function isOnly(items: readonly unknown[], value: unknown): boolean {
  return items.length === 1 && items[0] === value;
}

export function serialized({ db, query }: Outcome, asPlainXml: boolean): Promise<string> {
  return db.serialize(query.text, asPlainXml ? { ...query.options, output: PLAIN_XML } : query.options);
}

function failsToSerialize(outcome: Outcome, code: string): Promise<boolean> {
  return serialized(outcome, false).then(
    () => false,
    (error) => hasCode(error, code),
  );
}

/** An item's string value, unless it depends on a numeric type that JavaScript does not show. */
function plainString(item: unknown): string | undefined {
  if (typeof item === 'number') {
    return Number.isInteger(item) && Math.abs(item) < 1e6 && !Object.is(item, -0) ? String(item) : undefined;
  }
  return typeof item === 'object' ? (item as { value?: string }).value : String(item);
}

async function hasStringValue(outcome: Outcome, items: readonly unknown[], expected: CatalogElement): Promise<boolean> {
  const plain = items.map(plainString);
  const strings = plain.includes(undefined) ? await evaluate(outcome, `$result ! ${FN}string(.)`) : plain;
  const normalizes = ['true', '1'].includes(expected.attributes['normalize-space']);
  const tidy = (text: string): string => (normalizes ? text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, '') : text);
  return tidy(strings.join(' ')) === tidy(contentOf(expected));
}

async function equals(outcome: Outcome, items: readonly unknown[], expected: string): Promise<boolean> {
  if (items.length !== 1) return false;
  const [item] = items;
  if (typeof item === 'number' && /^\s*-?\d+\s*$/.test(expected)) return item === Number(expected);
  const literal = /^\s*(?:"([^"&\r]*)"|'([^'&\r]*)')\s*$/.exec(expected);
  if (typeof item === 'string' && literal !== null && item !== (literal[1] ?? literal[2])) return false;
  const same = '$result = $expected or ($result != $result and $expected != $expected)';
  return holds(outcome, `let $expected := (${expected}\n) return ${FN}count($expected) eq 1 and (${same})`);
}

function isPermutation(outcome: Outcome, expected: string): Promise<boolean> {
  const copiesIn = (sequence: string): string => `${FN}count(${sequence}[${FN}deep-equal(., $item)])`;
  return holds(
    outcome,
    `let $expected := (${expected}\n) return ${FN}count($result) eq ${FN}count($expected) and
      (every $item in $expected satisfies ${copiesIn('$result')} eq ${copiesIn('$expected')})`,
  );
}

async function isXml(outcome: Outcome, expected: CatalogElement): Promise<boolean> {
  const withPrefixes = !['true', '1'].includes(expected.attributes['ignore-prefixes']);
  const actual = canonicalFragment(await serialized(outcome, true), withPrefixes);
  const text = contentOf(expected);
  // White space around a document's element is no part of the document.
  const forms = /^\s*<.*>\s*$/s.test(text) ? [text, text.trim()] : [text];
  return forms.some((form) => canonicalFragment(form, withPrefixes) === actual);
}

function patternOf(expected: CatalogElement): RegExp {
  const { flags = '' } = expected.attributes;
  let source = contentOf(expected);
  if (flags.includes('q')) source = source.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  else if (flags.includes('x')) source = source.replace(/(\[(?:\\.|[^\]])*\]|\\\S)|\s/g, '$1');
  return new RegExp(source, flags.replace(/[qx]/g, ''));
}

async function judgeItems(assertion: CatalogElement, outcome: Outcome, items: readonly unknown[]): Promise<boolean> {
  const { name, text, attributes } = assertion;
  switch (name) {
    case 'assert-true':
    case 'assert-false':
      return isOnly(items, name === 'assert-true');
    case 'assert-empty':
      return items.length === 0;
    case 'assert-count':
      return items.length === Number(text);
    case 'assert-string-value':
      return hasStringValue(outcome, items, assertion);
    case 'assert-eq':
      return equals(outcome, items, text);
    case 'assert-deep-eq':
      return holds(outcome, `${FN}deep-equal($result, (${text}\n))`);
    case 'assert-permutation':
      return isPermutation(outcome, text);
    case 'assert-type':
      return holds(outcome, `$result instance of ${text}`);
    case 'assert':
      return holds(outcome, text);
    case 'assert-xml':
      return isXml(outcome, assertion);
    case 'serialization-matches':
      return patternOf(assertion).test(await serialized(outcome, false));
    case 'assert-serialization-error':
      return failsToSerialize(outcome, attributes.code);
    case 'error':
      return attributes.code.startsWith('SE') && failsToSerialize(outcome, attributes.code);
    case 'not':
      return !(await judge(assertion.children[0], outcome));
    default:
      throw new Error(`The runner does not know the assertion "${name}".`);
  }
}

/** Rejects if the judging itself fails, so that `not` cannot turn such a failure into a pass. */
export async function judge(assertion: CatalogElement, outcome: Outcome): Promise<boolean> {
  const { name, children, attributes } = assertion;
  if (name === 'all-of') {
    for (const child of children) if (!(await judge(child, outcome))) return false;
    return true;
  }
  if (name === 'any-of') {
    for (const child of children) if (await judge(child, outcome).catch(() => false)) return true;
    return false;
  }
  if (outcome.items !== undefined) return judgeItems(assertion, outcome, outcome.items);
  return (name === 'error' || name === 'assert-serialization-error') && hasCode(outcome.error, attributes.code);
}
