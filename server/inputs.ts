/** Turns the JSON of a request into the values that the library takes. Nothing about its shape is trusted. */
import { UntypedText } from '../api/query/untyped-text.ts';
import { decodeNode } from '../api/wire/nodes.ts';
import { decodeDouble, type WireNode } from '../api/wire/values.ts';
import { invalidArgument } from '../base/errors.ts';
import { A_STRING, checkArgument, type Rule, wrongArgument } from '../base/options.ts';
import { queryLimits } from '../query/limits.ts';
import { xml } from '../xml/fragment.ts';
import type { Session } from './session.ts';

type Members = Readonly<Record<string, unknown>>;

const NODE_KINDS = ['document', 'element', 'attribute', 'text', 'comment', 'processing-instruction', 'namespace'];

function matching(pattern: RegExp, expected: string): Rule {
  return { expected, accepts: (value) => typeof value === 'string' && pattern.test(value) };
}

const ATOMICS = new Map<unknown, readonly [Rule, (text: string) => unknown]>([
  ['integer', [matching(/^-?\d{1,100000}$/, 'up to 100,000 digits, as a string'), BigInt]],
  ['double', [matching(/^(?:NaN|-?INF|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)$/i, 'a number, as a string'), decodeDouble]],
  [
    'dateTime',
    [matching(/^[-+]?\d+-\d\d-\d\dT[\d:.]+(?:Z|[-+][\d:]+)$/, 'a time with a zone'), (text) => new Date(text)],
  ],
  ['base64Binary', [matching(/^[A-Za-z\d+/]*={0,2}$/, 'base 64'), (text) => Buffer.from(text, 'base64')]],
  ['untyped', [A_STRING, (text) => new UntypedText(text)]],
]);

export function decodeInput(value: unknown, session: Session | undefined, depth = 0): unknown {
  if (typeof value !== 'object' || value === null) return value;
  // Each level of a map is three of JSON.
  if (depth > 3 * queryLimits.nesting) throw invalidArgument('A value in the request is nested too deeply.');
  const decode = (member: unknown): unknown => decodeInput(member, session, depth + 1);
  if (Array.isArray(value)) return value.map(decode);
  if ('$type' in value) return decodeTagged(value, session, decode);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, decode(member)]));
}

function decodeTagged(value: Members, session: Session | undefined, decode: (member: unknown) => unknown): unknown {
  const { $type } = value;
  const atomic = ATOMICS.get($type);
  if (atomic !== undefined) {
    checkArgument(`The value of the $type ${$type}`, value.value, atomic[0]);
    return atomic[1](value.value as string);
  }
  if ($type === 'xml') return xml.parse(value.xml as string);
  if ($type === 'node') return decodeNode(checkedNode(value));
  if ($type === 'handle' && session !== undefined && value.handle !== undefined) return session.handle(value.handle);
  if ($type === 'handle') return decodeNode(checkedNode(value));
  if ($type !== 'map')
    throw wrongArgument('A $type', `map, xml, node, handle or ${[...ATOMICS.keys()].join(', ')}`, $type);
  const entries = decode(value.entries);
  if (Array.isArray(entries) && entries.every((entry) => Array.isArray(entry) && entry.length === 2))
    return new Map(entries);
  throw wrongArgument('The entries of a map', 'an array of pairs', entries);
}

/** A stored node needs only its document and ref, unless it is to be copied. */
function checkedNode(node: Members): WireNode {
  const {
    document = null,
    ref = null,
    kind = 'element',
    name = null,
    value = '',
    xml = '',
    namespace = '',
    content = xml,
  } = node;
  const texts = { value, xml, namespace, content, ...(ref === null ? {} : { document, ref }) };
  for (const [member, text] of Object.entries(texts)) checkArgument(`The ${member} of a node`, text, A_STRING);
  if (name !== null || (ref === null && kind === 'attribute')) checkArgument('The name of a node', name, A_STRING);
  if (!NODE_KINDS.includes(kind as string)) throw wrongArgument('The kind of a node', NODE_KINDS.join(', '), kind);
  return { $type: 'node', document, nodeId: null, ref, kind, name, value, xml, namespace, content } as WireNode;
}
