/** The route table as OpenAPI 3.1. */
import { createRequire } from 'node:module';
import type { Content, Route } from './route.ts';
import { NAMED_SCHEMAS, named, STRING } from './schemas.ts';

const PATH_PARAMETERS = {
  name: 'The name of a document. Its slashes may be percent-encoded or not.',
  request: 'A Request-Id, which should be random.',
  transaction: 'The id of a transaction.',
};

const CONDITIONS = { 'If-Match': 'Entity tags, or *.', 'If-None-Match': 'Entity tags, or *.' };
const READ_HEADERS = { 'Deweydb-Min-Sequence': 'The read waits until the database has this commit.' };
const COMMIT_HEADERS = {
  'Idempotency-Key': 'If a commit has had this key, nothing is done, and its sequence is given.',
};
const COMMITS = /^\/(documents|nodes|rename|update)|\/commit$/;

export function describe(routes: readonly Route[]): object {
  const { version } = createRequire(import.meta.url)('../package.json') as { version: string };
  const paths: Record<string, object> = {};
  for (const route of routes.filter(({ hidden }) => !hidden)) {
    const path = route.path.replace('*', '{name}').replace(/:(\w+)/, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, path) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'deweydb', version },
    paths,
    security: [{ token: [] }, {}],
    components: { schemas: NAMED_SCHEMAS, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}

function operationOf({ method, summary, access, parameters = {}, body, response }: Route, path: string): object {
  const words = path
    .replace(/\/\{\w+\}|\.json/, '')
    .split('/')
    .slice(1);
  const inPath = Object.entries(PATH_PARAMETERS)
    .filter(([name]) => path.includes(`{${name}}`))
    .map(([name, description]) => ({ name, in: 'path', required: true, description, schema: STRING }));
  const inQuery = Object.entries(parameters).map(([name, { type, description, required, repeats }]) => {
    const schema = repeats ? { type: 'array', items: { type } } : { type };
    return { name, in: 'query', required, description, schema };
  });
  const headers = {
    ...(path.includes('{name}') && CONDITIONS),
    ...(access === 'read' && READ_HEADERS),
    ...(access === 'write' && COMMITS.test(path) && COMMIT_HEADERS),
  };
  const inHeaders = Object.entries(headers).map(([name, description]) => ({
    name,
    in: 'header',
    description,
    schema: STRING,
  }));
  return {
    operationId: method.toLowerCase() + words.map((word) => word[0].toUpperCase() + word.slice(1)).join(''),
    summary,
    security: access === 'public' ? [] : undefined,
    parameters: [...inPath, ...inQuery, ...inHeaders],
    requestBody: body && { content: contentOf(body) },
    responses: {
      '2XX': { description: 'Success.', content: response && contentOf(response) },
      default: { description: 'A failure.', content: contentOf({ 'application/problem+json': named('Problem') }) },
    },
  };
}

function contentOf(content: Content): object {
  return Object.fromEntries(Object.entries(content).map(([type, schema]) => [type, { schema }]));
}
