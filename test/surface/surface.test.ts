/** Describes all that programs can depend on, from the built package, and compares that with the files beside this one. */
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { deweydb } from '../cli/command.ts';
import { temporaryFolder } from '../support/folder.ts';

const DIST = new URL('../../dist/', import.meta.url);
const require = createRequire(DIST);
const ENTRIES = { deweydb: 'api', 'deweydb/client': 'client', 'deweydb/server': 'server' };
const RULE = `The public surface has changed. A name that was released may not go or change its meaning, and nothing that
was optional may become required: if that is the difference, undo it. If you have added something on purpose, document
it, run \`npm run surface\`, and commit test/surface/.`;

const read = (path) => readFileSync(new URL(path, DIST), 'utf8');
const expectFrozen = (file, lines) => expect(`${lines.flat(9).join('\n')}\n`, RULE).toMatchFileSnapshot(file);
const namesIn = (text, pattern) => [...new Set(Array.from(text.matchAll(pattern), ([, name]) => name))].sort();

function typesWithoutComments() {
  return read('types.d.ts').replace(/^ *\/\*\*.*?\*\/\n|^ *#private;\n/gms, '');
}

test('the exports and their types', async () => {
  const exports = Object.entries(ENTRIES).map(([name, folder]) => [`// ${name}`, read(`${folder}/index.d.ts`)]);
  await expectFrozen('types.txt', [exports, typesWithoutComments().trimEnd()]);
  for (const folder of Object.values(ENTRIES)) {
    const values = namesIn(read(`${folder}/index.d.ts`), /^ +(\w+),$/gm);
    expect(Object.keys(require(`./${folder}/index.js`)).sort()).toEqual(values);
  }
});

test('the error codes, environment variables and diagnostics channels', async () => {
  const [codes] = /type ErrorCode = .*/.exec(read('types.d.ts'));
  const code = readdirSync(new URL('chunks', DIST)).map((name) => read(`chunks/${name}`));
  await expectFrozen('names.txt', [
    ['# Error codes, beside those of queries', namesIn(codes, /'(\w+)'/g)],
    ['\n# Environment variables', namesIn(code.join('\n'), /(?<!")\b(DEWEYDB_\w+)/g)],
    ['\n# Diagnostics channels', namesIn(code.join('\n'), /"(deweydb:[\w-]+)"/g)],
  ]);
});

function commandLines(command, path) {
  const choices = ({ argChoices }) => (argChoices ? ` (${argChoices.join(', ')})` : '');
  return [
    `${path} ${command.usage()}`,
    command.options.map((option) => `  ${option.flags}${choices(option)}`).sort(),
    command.commands.map((each) => commandLines(each, `${path} ${each.name()}`)),
  ];
}

test('the commands, their flags and the exit statuses', async () => {
  const folder = temporaryFolder();
  const endings = { success: ['--version'], failure: ['ls', 'absent'], 'wrong usage': ['ls'] };
  const statuses = Object.entries(endings).map(
    async ([ending, words]) => `${(await deweydb(folder, ...words)).status} ${ending}`,
  );
  await expectFrozen('commands.txt', [
    commandLines(require('./cli/program.js').createProgram(), 'deweydb'),
    ['\n# Exit statuses', await Promise.all(statuses)],
  ]);
});

/** A JSON Schema on one line, much as TypeScript would have it. */
function shapeOf(schema) {
  if (schema.$ref) return schema.$ref.split('/').at(-1);
  const alternatives = schema.oneOf ?? schema.anyOf;
  if (alternatives) return alternatives.map(shapeOf).join(' | ');
  if (schema.const) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  if (schema.items) return `Array<${shapeOf(schema.items)}>`;
  return schema.properties ? `{ ${membersOf(schema).join(', ')} }` : [schema.type ?? 'any'].flat().join(' | ');
}

function membersOf({ properties, required = [] }) {
  return Object.entries(properties).map(
    ([name, each]) => `${name}${required.includes(name) ? '' : '?'}: ${shapeOf(each)}`,
  );
}

function operationLines(method, path, { parameters, requestBody, responses, security }) {
  const content = (verb, given = {}) =>
    Object.entries(given).map(([type, { schema }]) => `  ${verb} ${type}: ${shapeOf(schema)}`);
  return [
    `${method.toUpperCase()} ${path}${security?.length === 0 ? ' (needs no token)' : ''}`,
    parameters.map((each) => `  ${each.in} ${each.name}${each.required ? '' : '?'}: ${shapeOf(each.schema)}`),
    content('takes', requestBody?.content),
    content('gives', responses['2XX'].content),
  ];
}

test('the routes, their parameters and bodies, and the metrics', async () => {
  await using db = await require('./api/index.js').open(':memory:');
  await using server = await require('./server/index.js').serve(db, { port: 0 });
  const { paths, components } = await (await fetch(`${server.url}/openapi.json`)).json();
  const metrics = await (await fetch(`${server.url}/metrics`)).text();
  await expectFrozen('routes.txt', [
    Object.keys(paths)
      .sort()
      .map((path) => Object.entries(paths[path]).map(([method, operation]) => operationLines(method, path, operation))),
    '\n# Schemas',
    Object.entries(components.schemas).map(([name, schema]) =>
      schema.properties ? [name, membersOf(schema).map((member) => `  ${member}`)] : `${name}: ${shapeOf(schema)}`,
    ),
    ['\n# Metrics', namesIn(metrics, /^# TYPE (.*)$/gm)],
  ]);
});
