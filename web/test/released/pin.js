// Keeps a release's declarations, less all that a user cannot reach. In `web`, after `npm run build`:
//
//   node test/released/pin.js dist test/released/VERSION && npx prettier --write test/released

import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import ts from "typescript";
import { ENTRIES, load } from "./program.js";

const [from, to] = process.argv.slice(2).map((folder) => resolve(folder));
const program = load([from]);
/** The declarations that are needed, and the imports that lead to them. */
const reached = new Set();

function reach(symbol) {
  for (const node of [symbol, program.resolve(symbol)].flatMap((each) => each.declarations ?? [])) {
    if (reached.has(node) || ts.isSourceFile(node) || !program.files.includes(node.getSourceFile())) continue;
    reached.add(node);
    reachNamesIn(node);
  }
}

function reachNamesIn(node) {
  const symbol = ts.isIdentifier(node) && program.checker.getSymbolAtLocation(node);
  if (symbol) reach(symbol);
  ts.forEachChild(node, reachNamesIn);
}

/** What is needed of a statement, if anything is. */
function needed(statement) {
  if (ts.isExportDeclaration(statement)) return [statement];
  if (ts.isVariableStatement(statement)) {
    return statement.declarationList.declarations.some((node) => reached.has(node)) ? [statement] : [];
  }
  if (!ts.isImportDeclaration(statement)) return reached.has(statement) ? [statement] : [];

  const { importClause, moduleSpecifier } = statement;
  const bindings = importClause?.namedBindings;
  if (!bindings || !ts.isNamedImports(bindings)) return reached.has(bindings) ? [statement] : [];
  const names = bindings.elements.filter((name) => reached.has(name));
  const clause = ts.factory.createImportClause(
    importClause.isTypeOnly,
    undefined,
    ts.factory.createNamedImports(names),
  );
  return names.length > 0 ? [ts.factory.createImportDeclaration(undefined, clause, moduleSpecifier)] : [];
}

for (const entry of ENTRIES) program.exports(from, entry).forEach(reach);
const printer = ts.createPrinter({ removeComments: true });
for (const source of program.files) {
  const statements = source.statements.flatMap(needed);
  if (statements.every((statement) => ts.isExportDeclaration(statement) && !statement.moduleSpecifier)) continue;
  const file = join(to, relative(from, source.fileName));
  mkdirSync(dirname(file), { recursive: true });
  const text = printer.printFile(ts.factory.updateSourceFile(source, statements));
  writeFileSync(file, text.replaceAll(/^ *#private;\n/gm, ""));
}
