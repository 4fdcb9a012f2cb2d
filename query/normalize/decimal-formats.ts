import { excerpt } from '../../xml/faults.ts';
import { DEFAULT_DECIMAL_FORMAT, type DecimalFormat } from '../core/static-context.ts';
import type * as Syntax from '../syntax/tree.ts';
import { type Scope, written } from './scope.ts';

/** These and the ten digits have a meaning in a picture, so no two can be the same. */
const PICTURE_SIGNS = [
  'decimal-separator',
  'grouping-separator',
  'exponent-separator',
  'percent',
  'per-mille',
  'digit',
  'pattern-separator',
] as const;

export function decimalFormats(declarations: readonly Syntax.Declaration[], scope: Scope): Map<string, DecimalFormat> {
  const formats = new Map<string, DecimalFormat>();
  for (const declaration of declarations) {
    if (declaration.kind !== 'decimal-format') continue;
    const { name } = declaration;
    const key = name === undefined ? '' : scope.keyOf(name);
    if (formats.has(key)) {
      const what = name === undefined ? 'The default decimal format' : `The decimal format ${written(name)}`;
      throw scope.error('XQST0111', `${what} is declared twice.`, declaration);
    }
    formats.set(key, decimalFormat(declaration, scope));
  }
  return formats.set('', formats.get('') ?? DEFAULT_DECIMAL_FORMAT);
}

function decimalFormat(declaration: Syntax.Declaration<'decimal-format'>, scope: Scope): DecimalFormat {
  const given = new Map<string, string>();
  for (const { name, value } of declaration.properties) {
    if (given.has(name.local)) throw scope.error('XQST0114', `The format has ${name.local} twice.`, name);
    given.set(name.local, value);
    if (name.local === 'infinity' || name.local === 'NaN') continue;
    const isZeroDigit = name.local === 'zero-digit';
    if (!/^.$/su.test(value) || (isZeroDigit && !isZero(value))) {
      const wanted = isZeroDigit ? 'a digit whose value is zero' : 'one character';
      throw scope.error('XQST0097', `${name.local} must be ${wanted}, not "${excerpt(value)}".`, name);
    }
  }
  const format: DecimalFormat = { ...DEFAULT_DECIMAL_FORMAT, ...Object.fromEntries(given) };
  const zero = format['zero-digit'].codePointAt(0) as number;
  const taken = new Set(Array.from({ length: 10 }, (_, value) => String.fromCodePoint(zero + value)));
  for (const property of PICTURE_SIGNS) {
    const sign = format[property];
    if (taken.has(sign)) {
      throw scope.error(
        'XQST0098',
        `"${sign}" cannot be ${property}: it has another meaning in this format.`,
        declaration,
      );
    }
    taken.add(sign);
  }
  return format;
}

/** Unicode keeps each family of digits together, from zero to nine, but some families adjoin. */
function isZero(character: string): boolean {
  const codePoint = character.codePointAt(0) as number;
  let count = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(codePoint - count))) count++;
  return count % 10 === 1;
}
