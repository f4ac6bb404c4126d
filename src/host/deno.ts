/** How to start Deno, from Deno, Bun or Node. */

import { createRequire } from "node:module";
import process from "node:process";

/** For running Pavesa's command with its packages installed, whatever configuration the current folder has. */
export const DENO_FLAGS = [
  "--allow-all",
  "--no-lock",
  "--node-modules-dir=manual",
  "--unstable-no-legacy-abort",
  // By default V8 lets a busy process's heap grow to four times its live data before it collects. And it starts with
  // a heap so small that it collects all of it again and again while large buffers pass through.
  "--v8-flags=--heap-growing-percent=60,--initial-old-space-size=64,--min-semi-space-size=16",
  ...import.meta.url.endsWith(".ts") ? [] : ["--no-config"],
];

/** This process's own, or the one that came as a dependency, even if npm did not run that package's install script. */
export function denoBinary(): string {
  if ("deno" in process.versions) return process.execPath;
  return createRequire(import.meta.url)("deno/install_api.cjs").runInstall();
}

/** The program and the arguments that run a script: on Bun if this process is, and otherwise on Deno. */
export function commandFor(script: string, denoFlags: readonly string[] = DENO_FLAGS): string[] {
  return "bun" in process.versions ? [process.execPath, script] : [denoBinary(), "run", ...denoFlags, script];
}
