/**
 * Writes dist/types.d.ts, with the declarations that the entry points export and those that these mention. The compiler
 * alone would leave hundreds of files, since public types share their modules with the engine.
 */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { DIST, LIBRARIES, runOrExit } from './project.js';

/** Types are checked by `npm run typecheck` and not here, which shortens the wait before a run. */
function declaredProgram() {
  const folder = mkdtempSync(join(tmpdir(), 'deweydb-types-'));
  try {
    const settings = ['--project', 'tsconfig.json', '--noCheck', '--emitDeclarationOnly', '--outDir', folder];
    runOrExit(process.execPath, ['node_modules/typescript/bin/tsc', ...settings]);
    const entries = LIBRARIES.map((entry) => join(folder, `${entry}.d.ts`));
    return ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const program = declaredProgram();
const checker = program.getTypeChecker();
/** @type {Map<string, ts.Symbol>} */
const included = new Map();
/** @type {Set<string>} */
const imports = new Set();

/** @param {ts.Node} declaration */
function statementOf(declaration) {
  const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return node.parent !== undefined && ts.isSourceFile(node.parent) ? node : undefined;
}

/** @param {ts.Symbol} symbol */
function statementsOf(symbol) {
  return symbol.declarations?.flatMap((declaration) => statementOf(declaration) ?? []) ?? [];
}

/**
 * Notes an import from outside the project, and says whether `symbol` is one.
 * @param {ts.Symbol} symbol
 */
function includeImport(symbol) {
  const from = ts.findAncestor(symbol.declarations?.[0], ts.isImportDeclaration)?.moduleSpecifier.getText();
  if (from === undefined || from[1] === '.') return false;
  if (!from.startsWith('node:', 1)) throw new Error(`A public type mentions ${symbol.name} of ${from}.`);
  imports.add(`import type { ${symbol.name} } from ${from};`);
  return true;
}

/** @param {ts.Symbol} named */
function include(named) {
  if (includeImport(named)) return;
  const symbol = named.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(named) : named;
  const statements = statementsOf(symbol);
  if (statements.length === 0 || included.get(named.name) === symbol) return;
  if (named.name !== symbol.name || included.has(named.name)) {
    throw new Error(`Each public type needs one name of its own, and ${named.name} has two or stands for two.`);
  }
  included.set(symbol.name, symbol);
  for (const statement of statements) includeMentions(statement);
}

/** @param {ts.Node} node */
function includeMentions(node) {
  if (ts.isImportTypeNode(node)) throw new Error(`Write out the type that is inferred as ${node.getText()}.`);
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  if (symbol !== undefined) include(symbol);
  ts.forEachChild(node, includeMentions);
}

for (const [index, path] of program.getRootFileNames().entries()) {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
  for (const symbol of exported) include(symbol);
  const lines = exported.map(({ name, declarations }) => {
    return `  ${ts.isTypeOnlyExportDeclaration(declarations[0]) ? 'type ' : ''}${name},\n`;
  });
  const target = join(DIST, LIBRARIES[index]);
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(`${target}.d.ts`, `export {\n${lines.sort().join('')}} from '../types.js';\n`);
  writeFileSync(`${target}.d.mts`, "export * from './index.js';\n");
}

const declarations = [...included.keys()].sort().flatMap((name) => statementsOf(included.get(name)));
// With no `export {}` in the file, every declaration counts as exported.
const texts = declarations.map((statement) => statement.getFullText().trim());
writeFileSync(join(DIST, 'types.d.ts'), `${[[...imports].sort().join('\n'), ...texts].join('\n\n')}\n`);
