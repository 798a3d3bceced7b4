// A folder of the package's declarations, as TypeScript sees it.

import { join } from "node:path";
import ts from "typescript";

/** What a user can import: `hubring`, `hubring/cards` and `hubring/images`. */
export const ENTRIES = ["index", "cards", "images"];

/** Loads some folders together, so that their types can be compared. */
export function load(folders) {
  const file = (folder, entry) => join(folder, `${entry}.d.ts`);
  const roots = folders.flatMap((folder) => ENTRIES.map((entry) => file(folder, entry)));
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2022.d.ts"], types: [] };
  const program = ts.createProgram(roots, { ...options, skipDefaultLibCheck: true });
  // A name that cannot be found would count as `any`.
  const [error] = ts.getPreEmitDiagnostics(program);
  if (error) throw new Error(`${error.file?.fileName}: ${ts.flattenDiagnosticMessageText(error.messageText, " ")}`);

  const checker = program.getTypeChecker();
  return {
    checker,
    files: program.getSourceFiles().filter((source) => !program.isSourceFileDefaultLibrary(source)),
    exports: (folder, entry) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file(folder, entry)))),
    resolve: (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol),
  };
}
