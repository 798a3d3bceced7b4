// A TypeScript program that was written against a release still compiles.

import assert from "node:assert/strict";
import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { PACKAGE } from "./files.js";
import { breaks } from "./released/compare.js";

const RELEASED = join(PACKAGE, "test/released");
const FIRST = join(RELEASED, "0.1.0");

test("the package breaks no release's declarations", () => {
  const releases = readdirSync(RELEASED, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  assert.ok(releases.length > 0);
  for (const { name } of releases) assert.deepEqual(breaks(join(RELEASED, name), join(PACKAGE, "dist")), [], name);
});

/** The breaks that some edits make in the first release's declarations. Each is a file, its text and the new text. */
function breaksAfter(edits) {
  const folder = mkdtempSync(join(tmpdir(), "hubring-"));
  try {
    cpSync(FIRST, folder, { recursive: true });
    for (const [name, old, replacement] of edits) {
      const file = join(folder, `${name}.d.ts`);
      const text = readFileSync(file, "utf8");
      assert.ok(text.includes(old), old);
      writeFileSync(file, text.replace(old, replacement));
    }
    return breaks(FIRST, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("additions are no breaks", () => {
  const found = breaksAfter([
    ["cards", "export { Clock }", "export declare const more: number;\nexport { Clock }"],
    ["cards/disk", "static blank(medium: FloppyMedium)", "more(): void;\nstatic blank(medium: FloppyMedium, more?: 1)"],
    ["containers", "interface LoadOptions {", "interface LoadOptions { more?: number;"],
    ["containers", "interface Saved {", "interface Saved { more: number;"],
    ["containers", '"five-inch"', '"five-inch" | "more"'],
    ["error", '"gone"', '"gone" | "more"'],
  ]);
  assert.deepEqual(found, []);
});

test("each kind of break is found", () => {
  const cases = [
    ["cards", "export { Clock }", "export {}", "Clock is not exported from cards"],
    ["cards/disk", "static blank(", "static empty(", "Disk.blank has gone"],
    ["cards/disk", "options?: LoadOptions", "options: LoadOptions", "Disk.load needs more arguments"],
    ["cards/card", "reset(cycle: number)", "reset(cycle: 0)", "Card.reset(cycle) was number"],
    ["containers", "interface SaveOptions {", "interface SaveOptions { more: number;", "Disk.save(options)"],
    ["containers", ' | "apple"', "", 'FloppyMedium no longer has "apple"'],
    ["error", "readonly code: ErrorCode", "readonly code?: ErrorCode", "HubringError.code can now be"],
    ["error", "what: string", "what: number", "Loss.what was string"],
  ];
  const found = breaksAfter(cases).join("\n");
  for (const [, , , words] of cases) assert.ok(found.includes(words), `${words} is not in:\n${found}`);
});
