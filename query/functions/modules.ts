/** The functions that load code: `fn:load-xquery-module` and `fn:transform`. */
import { expandedName } from '../../xml/model.ts';
import type { Global } from '../core/program.ts';
import { queryError } from '../errors.ts';
import type { Numeric, QName } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { typeToString } from '../values/describe.ts';
import type { Item, Sequence } from '../values/items.ts';
import type { XMap } from '../values/map.ts';
import { matches } from '../values/matching.ts';
import { toNumber } from '../values/numeric.ts';
import { ANY_SEQUENCE, type SequenceType } from '../values/sequence-type.ts';
import { type BuiltIn, builtIn, many, omissible, one, optional } from './definition.ts';
import { atomic, ITEM, STRING, textOf } from './shapes.ts';
import { MAP, optionOf } from './structure-shapes.ts';

const BY_QNAME = one<XMap>({ kind: 'map', key: XS.QName, value: ANY_SEQUENCE });
const VERSION_MAX = 3.1;

function requireType(items: Sequence, type: SequenceType | undefined, what: string): void {
  if (type === undefined || matches(items, type)) return;
  throw queryError('FOQM0005', `The value given for ${what} is not of the module's type, ${typeToString(type)}.`);
}

export const MODULE_FUNCTIONS: readonly BuiltIn[] = [
  builtIn(
    'fn:load-xquery-module',
    [STRING, omissible(MAP)],
    MAP,
    (uri, options, run, { baseUri }) => {
      const version = optionOf(options, 'xquery-version', atomic<Numeric>(XS.decimal));
      if (version !== undefined && toNumber(version) > VERSION_MAX) {
        throw queryError('FOQM0006', `Only XQuery up to version ${VERSION_MAX} can be loaded.`);
      }
      const hints = optionOf(options, 'location-hints', many(STRING)) ?? [];
      const contextItem = optionOf<Item | undefined>(options, 'context-item', optional(ITEM));
      const given = [...(optionOf(options, 'variables', BY_QNAME)?.entries() ?? [])];
      optionOf(options, 'vendor-options', BY_QNAME);
      const names = given.map(([name]) => expandedName((name as QName).value));
      const library = run.loadLibrary(uri, hints.map(textOf), baseUri, names);
      const { globals, contextItem: declared } = library.program;
      for (const { name, type } of globals.filter(({ isExternal }: Global) => isExternal)) {
        const index = names.indexOf(expandedName(name));
        if (index !== -1) requireType(given[index][1], type, `$${name.qualified}`);
      }
      if (contextItem !== undefined)
        for (const type of declared.types) requireType([contextItem], type, 'the context item');
      return library.all(run, { contextItem, variables: given.map(([, value]) => value) })[0] as XMap;
    },
    { isImpure: true },
  ),
  builtIn('fn:transform', [MAP], MAP, () => {
    throw queryError('FOXT0004', 'XSLT is not supported. Write the transformation in XQuery.');
  }),
];
