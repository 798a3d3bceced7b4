// Builds the package in dist.

import { cpSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildCommonJs } from "./commonjs.js";
import { TARGET_FOLDER, run, tsc } from "./run.js";

const TARGET = "wasm32-unknown-unknown";
const MODULES = ["cards", "images"];

/**
 * Each module is built alone, so that the cards get none of the features that the other asks for.
 * @param {string} name
 * @returns {string} the module, before it has its bindings
 */
function compile(name) {
  const options = ["--quiet", "--release", "--package", `hubring-${name}`];
  if (process.platform === "win32") {
    run("cargo", "build", "--target", TARGET, ...options);
  } else {
    run("../tools/cross-cargo", TARGET, "build", ...options);
  }
  return join(TARGET_FOLDER, TARGET, "release", `hubring_${name}.wasm`);
}

/**
 * Puts a copy of a module in a script, for `src/embedded`.
 * @param {string} name
 */
function pack(name) {
  const text = gzipSync(readFileSync(`src/wasm/hubring_${name}_bg.wasm`), { level: 9 }).toString("base64");
  writeFileSync(`src/wasm/hubring_${name}_packed.js`, `export default "${text}";\n`);
  writeFileSync(`src/wasm/hubring_${name}_packed.d.ts`, "declare const text: string;\nexport default text;\n");
}

const modules = MODULES.map(compile);
for (const folder of ["src/wasm", "dist"]) rmSync(folder, { recursive: true, force: true });
run("cargo", "run", "--quiet", "--package", "hubring-bindgen", "--", "src/wasm", ...modules);
for (const name of MODULES) {
  const module = `src/wasm/hubring_${name}_bg.wasm`;
  // Rebuilding the control flow is slow, and saves 1%. That is worth it only for what emulators load.
  // The lowest kilobyte is the far end of the stack, and so is never in use.
  const tighter = ["--flatten", "--rereloop", "-Oz", "-Oz", "--low-memory-unused", "--zero-filled-memory"];
  const passes = name === "cards" ? ["-Oz", ...tighter] : ["-Oz"];
  // The functions that are called most get the shortest numbers.
  const last = ["--reorder-functions", "--strip-producers"];
  run(process.execPath, "node_modules/binaryen/bin/wasm-opt", ...passes, ...last, module, "-o", module);
  pack(name);
}

tsc("src");
cpSync("src/wasm", "dist/wasm", { recursive: true, filter: (file) => !file.endsWith(".d.ts") });
buildCommonJs();
for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) cpSync(`../${licence}`, `dist/${licence}`);

for (const name of MODULES) {
  console.error(`${name}: ${statSync(`dist/wasm/hubring_${name}_bg.wasm`).size} bytes of WebAssembly`);
}
