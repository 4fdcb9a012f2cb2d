import { expandedName } from '../../xml/model.ts';
import type { DecimalFormat, StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import { formatMoment } from '../format/date.ts';
import { formatInteger } from '../format/integer.ts';
import { formatNumber } from '../format/number.ts';
import type { Run } from '../runtime/run.ts';
import type { Moment } from '../values/atomic.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { quote } from '../values/describe.ts';
import { resolveEqName } from '../values/eq-name.ts';
import { tickFor } from '../values/text.ts';
import { trimSpace } from '../values/whitespace.ts';
import { type BuiltIn, builtIn, omissible, optional } from './definition.ts';
import { atomic, INTEGER, NUMERIC, STRING } from './shapes.ts';

const SETTING = omissible(optional(STRING));

function decimalFormatNamed(text: string | undefined, { decimalFormats, namespaces }: StaticContext): DecimalFormat {
  if (text === undefined) return decimalFormats.get('') as DecimalFormat;
  const name = resolveEqName(trimSpace(text), namespaces);
  const format = name && decimalFormats.get(expandedName(name));
  if (format !== undefined) return format;
  throw queryError('FODF1280', `There is no decimal format ${quote(text)}. Declare it with "declare decimal-format".`);
}

function counted(result: string, run: Run): string {
  tickFor(result, run);
  return result;
}

function momentFormatter(type: AtomicType): BuiltIn {
  return builtIn(
    `fn:format-${type.name}`,
    [optional(atomic<Moment>(type)), STRING, SETTING, SETTING, SETTING],
    optional(STRING),
    (value, picture, language = '', calendar = '', place = '', run, { namespaces }) =>
      value && counted(formatMoment(value, picture, { language, calendar, place }, namespaces, run), run),
    { arities: [2, 5] },
  );
}

export const FORMATTING_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:format-integer', [optional(INTEGER), STRING, SETTING], STRING, (value, picture, _language, run) =>
    value === undefined ? '' : counted(formatInteger(value, picture), run),
  ),
  builtIn('fn:format-number', [optional(NUMERIC), STRING, SETTING], STRING, (value, picture, name, run, context) =>
    counted(formatNumber(value, picture, decimalFormatNamed(name, context)), run),
  ),
  ...[XS.date, XS.time, XS.dateTime].map(momentFormatter),
];
