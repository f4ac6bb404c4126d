/** Compiles `assembly/` into `src/wasm/binary.ts`, which is committed so that running Pavesa needs no compiler. */

import asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname!, "..");
const FLAGS = ["-O3", "--converge", "--runtime", "stub", "--use", "abort=", "--enable", "simd", "--importMemory"];
const LINE_LENGTH = 116;

export const BINARY_FILE = join(ROOT, "src/wasm/binary.ts");

/** What `BINARY_FILE` should hold. */
export async function assemble(): Promise<string> {
  let binary = "";
  const { error, stderr } = await asc.main(["assembly/index.ts", "--baseDir", ROOT, "--outFile", "wasm", ...FLAGS], {
    writeFile: (_name, contents) => void (binary = Buffer.from(contents).toString("base64")),
  });
  if (error) throw new Error(String(stderr));
  return [
    "// Made from `assembly/` by `npx -y deno@2 task assemble`.",
    "export const BASE64 = `",
    ...binary.match(new RegExp(`.{1,${LINE_LENGTH}}`, "g"))!,
    "`;\n",
  ].join("\n");
}

if (import.meta.main) writeFileSync(BINARY_FILE, await assemble());
