import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assemble, BINARY_FILE } from "../../scripts/assemble.ts";

test("the committed WebAssembly is what assembly/ compiles to", async () => {
  assert.ok(readFileSync(BINARY_FILE, "utf8") === await assemble(), "Run `npx -y deno@2 task assemble`.");
});
