/** The JSON Schemas of bodies and answers. They describe; the library's own rules are what check. */
import type { Content, Parameter, Schema } from './route.ts';

export const STRING: Schema = { type: 'string' };
export const INTEGER: Schema = { type: 'integer' };
export const BOOLEAN: Schema = { type: 'boolean' };
export const BYTES: Schema = { type: 'string', contentMediaType: 'application/octet-stream' };
export const STRING_OR_NULL: Schema = { type: ['string', 'null'] };
export const INTEGER_OR_NULL: Schema = { type: ['integer', 'null'] };

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

/** A member whose name ends in `?` may be missing. */
export function objectOf(members: Readonly<Record<string, Schema>>): Schema {
  const properties = Object.entries(members).map(([name, schema]) => [name.replace(/\?$/, ''), schema]);
  const required = Object.keys(members).filter((name) => !name.endsWith('?'));
  return { type: 'object', properties: Object.fromEntries(properties), required };
}

export function json(members: Readonly<Record<string, Schema>>): Content {
  return { 'application/json': objectOf(members) };
}

export function named(name: 'Value' | 'Node' | 'Problem'): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

const VALUE = named('Value');

export const NAMED_SCHEMAS: Readonly<Record<Parameters<typeof named>[0], Schema>> = {
  Value: {
    anyOf: [
      { type: ['string', 'number', 'boolean', 'null'] },
      arrayOf(VALUE),
      named('Node'),
      objectOf({
        $type: { const: 'handle' },
        'handle?': INTEGER,
        document: STRING,
        nodeId: STRING,
        ref: STRING,
        kind: STRING,
      }),
      objectOf({ $type: { enum: ['integer', 'double', 'dateTime', 'base64Binary', 'untyped'] }, value: STRING }),
      objectOf({ $type: { const: 'map' }, entries: arrayOf({ ...arrayOf(VALUE), minItems: 2, maxItems: 2 }) }),
      objectOf({ $type: { const: 'function' }, name: STRING_OR_NULL, arity: INTEGER }),
      objectOf({ $type: { const: 'xml' }, xml: STRING }),
      { type: 'object', not: { required: ['$type'] }, additionalProperties: VALUE },
    ],
  },
  Node: objectOf({
    $type: { const: 'node' },
    document: STRING_OR_NULL,
    nodeId: STRING_OR_NULL,
    ref: STRING_OR_NULL,
    kind: STRING,
    name: STRING_OR_NULL,
    value: STRING,
    xml: STRING,
    'namespace?': STRING,
    'content?': STRING,
  }),
  Problem: objectOf({
    title: STRING,
    status: INTEGER,
    code: STRING,
    detail: STRING,
    'line?': INTEGER,
    'column?': INTEGER,
    'module?': STRING,
    'primary?': STRING_OR_NULL,
  }),
};

/** In a transaction there is no sequence yet. */
export const COMMITTED = json({ 'sequence?': INTEGER });

export const TRANSACTION_MEMBERS = {
  'isolation?': { enum: ['serializable', 'repeatable-read', 'read-committed'] },
  'lockTimeoutMs?': INTEGER,
  'lockDepth?': INTEGER,
};

export const IN_TRANSACTION: Parameter = { type: 'string', description: 'The id of an open transaction to do it in.' };

export function queryBody(members: Readonly<Record<string, Schema>>): Content {
  const common = {
    query: STRING,
    'document?': STRING,
    'contextItem?': VALUE,
    'variables?': { type: 'object', additionalProperties: VALUE },
    'namespaces?': { type: 'object', additionalProperties: STRING },
    'baseUri?': STRING,
    'timezone?': INTEGER,
    'timeoutMs?': INTEGER,
    'memoryBytes?': INTEGER,
    'optimize?': BOOLEAN,
  };
  return { ...json({ ...common, ...members }), 'application/xquery': STRING };
}
