import type { Scope } from '../../xml/model.ts';

/** The properties of `declare decimal-format`, by their own names. Each is one character, but for infinity and NaN. */
export type DecimalFormat = Readonly<Record<keyof typeof DEFAULT_DECIMAL_FORMAT, string>>;

export const DEFAULT_DECIMAL_FORMAT = {
  'decimal-separator': '.',
  'grouping-separator': ',',
  'exponent-separator': 'e',
  infinity: 'Infinity',
  'minus-sign': '-',
  NaN: 'NaN',
  percent: '%',
  'per-mille': '\u2030',
  'zero-digit': '0',
  digit: '#',
  'pattern-separator': ';',
} as const;

/** The part of the static context that is still needed when a query runs. Expressions share one until it changes. */
export interface StaticContext {
  /** The prefix '' gives the default namespace of elements and types. `xml` is listed. */
  readonly namespaces: Scope;
  readonly baseUri: string | undefined;
  /** An absolute URI that `findCollation` knows. */
  readonly defaultCollation: string;
  /** By `expandedName`, and the default one by ''. That one is always there. */
  readonly decimalFormats: ReadonlyMap<string, DecimalFormat>;
  readonly preservesTypes: boolean;
  readonly preservesNamespaces: boolean;
  readonly inheritsNamespaces: boolean;
}
