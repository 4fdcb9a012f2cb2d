/**
 * Runs and type-checks the JavaScript and TypeScript of the docs. A comment that follows a statement and begins like a
 * value is what that statement must give, or print. `...` ends an array that has more.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect } from 'vitest';
import { outcomeOf, startProgram } from '../cli/command.ts';
import { ROOT } from './pages.ts';

const EXPORTS = { open: 'deweydb', xml: 'deweydb', connect: 'deweydb/client' };

const COMPARING = `
  import { deepStrictEqual } from 'node:assert';
  const MORE = Symbol();
  function shown(actual, expected) {
    if (Array.isArray(expected) && expected.at(-1) === MORE) {
      return deepStrictEqual(actual.slice(0, expected.length - 1), expected.slice(0, -1));
    }
    deepStrictEqual(actual, expected);
  }`;

const parse = (code) => ts.createSourceFile('block.ts', code, ts.ScriptTarget.Latest, true);

/** The names that `code` reads and does not declare. */
function freeNames(code) {
  const [used, declared] = [new Set(), new Set()];
  (function visit(node) {
    const { parent } = node;
    if (ts.isIdentifier(node)) {
      if (parent.name !== node || ts.isShorthandPropertyAssignment(parent)) used.add(node.text);
      else if (!ts.isPropertyAccessExpression(parent) && !ts.isPropertyAssignment(parent)) declared.add(node.text);
    }
    ts.forEachChild(node, visit);
  })(parse(code));
  return [...used].filter((name) => !declared.has(name));
}

/** A block that imports from the package is whole. An excerpt gets the imports, `db` and the given names that it lacks. */
function completed(code, given, db = "await open('./data')") {
  const values = { db, ...given };
  const names = Object.keys(values).filter((name) => freeNames(code).includes(name));
  if (names.some((name) => /\bdb\b/.test(values[name])) && !names.includes('db')) names.unshift('db');
  const body = names.map((name) => `let ${name} = ${values[name]};`).join(' ') + code;
  const imports = /from 'deweydb'/.test(code) ? [] : freeNames(body).filter((name) => name in EXPORTS);
  return `${imports.map((name) => `import { ${name} } from '${EXPORTS[name]}';`).join(' ')}${body}export {};`;
}

/** What a statement gives or prints, or the name that it declares. */
function comparison(statement, value) {
  if (ts.isExpressionStatement(statement)) {
    return `shown(${statement.expression.getText().replace(/^console\.log/, '')}, ${value});`;
  }
  const [name] = /\w+/.exec(statement.declarationList.declarations[0].name.getText());
  return `${statement.getText()} shown(${name}, ${value});`;
}

function withComparisons(code) {
  let result = code;
  for (const statement of parse(code).statements.toReversed()) {
    const comments = /^\s*(\/\/.*\n)+/.exec(code.slice(statement.end))?.[0] ?? '';
    const value = comments.replace(/^\s*\/\//gm, '').trim();
    if (!/^[[{'\d]/.test(value)) continue;
    const compared = comparison(statement, value.replace(/\.\.\.]$/, 'MORE]'));
    result = result.slice(0, statement.getStart()) + compared + result.slice(statement.end);
  }
  return result;
}

export async function runScript({ code, place }, { folder, given, db, environment, localize }) {
  const program = completed(withComparisons(localize(code)), given, db);
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext };
  const { outputText } = ts.transpileModule(program, { compilerOptions });
  writeFileSync(join(folder, 'block.js'), `${COMPARING}\n${outputText}\nif (typeof db === 'object') await db.close();`);
  const settings = Object.entries(environment).map((entry) => entry.join('='));
  const { status, stderr } = await outcomeOf(startProgram(folder, 'env', [...settings, process.execPath, 'block.js']));
  expect.soft({ status, stderr }, place).toEqual({ status: 0, stderr: '' });
}

/** Under `strict`, against the declarations of the built package. A block has the fields `given` and `db` of its page. */
export function typeErrors(blocks, folder) {
  const places = new Map(
    blocks.map(({ code, place, given, db }, index) => {
      const file = join(folder, `${index}.ts`);
      writeFileSync(file, completed(code, given, db));
      return [file, place];
    }),
  );
  const program = ts.createProgram([...places.keys()], {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2022.d.ts'],
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  });
  return ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, messageText }) => `${places.get(file?.fileName)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}
