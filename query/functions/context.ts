/** Errors, tracing, and what the static context says. */
import { xmlName } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { QueryError } from '../errors.ts';
import { outputParameters } from '../output/parameters.ts';
import { serialize } from '../output/serialize.ts';
import { XS } from '../values/atomic-types.ts';
import { streamOf } from '../values/stream.ts';
import { type BuiltIn, builtIn, many, omissible, optional } from './definition.ts';
import { ITEM, QNAME, STRING, textual, URI } from './shapes.ts';

const UNIDENTIFIED = xmlName(NAMESPACE.err, 'err', 'FOER0000');
const AS_TRACED = new Map([
  ['method', 'adaptive'],
  ['item-separator', ', '],
]);

export const CONTEXT_FUNCTIONS: readonly BuiltIn[] = [
  builtIn(
    'fn:error',
    [omissible(optional(QNAME)), omissible(STRING), omissible(many(ITEM))],
    many(ITEM),
    (name = UNIDENTIFIED, description = 'The query called fn:error.', value = []) => {
      throw new QueryError(name, description, value);
    },
  ),
  builtIn(
    'fn:trace',
    [many(ITEM), omissible(STRING)],
    many(ITEM),
    (items, label, run, context) => {
      run.host.onTrace?.(
        serialize(streamOf(items), outputParameters(AS_TRACED, context, undefined, run), run),
        label ?? '',
      );
      return items;
    },
    { isImpure: true },
  ),
  builtIn('fn:default-collation', [], STRING, (_, context) => context.defaultCollation),
  builtIn('fn:default-language', [], textual(XS.language), () => 'en'),
  builtIn('fn:static-base-uri', [], optional(URI), (_, context) => context.baseUri),
];
