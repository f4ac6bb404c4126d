/** Times the 99 queries of TPC-DS beside DuckDB. The tables and queries come from DuckDB's extension, and are never committed. */

import { Command } from "commander";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { pythonTool } from "../tests/rigs/tools.ts";
import { Comparison } from "./comparison.ts";
import { dataFolder } from "./data.ts";
import { startPavesa } from "./pavesa.ts";
import { startDuckDb } from "./peers.ts";
import type { Workload } from "./workloads.ts";

const PACKAGES = ["duckdb==1.5.5", "duckdb-extensions==1.5.5", "duckdb-extension-tpcds==1.5.5"];

const flags = new Command("bench/tpcds.ts")
  .option("--scale <n>", "the scale factor", Number, 1)
  .option("--runs <n>", "timed runs after a warm-up; the best counts", Number, 3)
  .option("--only <numbers>", "just these queries, such as 4,47")
  .option("--each", "list the queries one by one")
  .parse(process.argv.slice(2), { from: "user" })
  .opts<{ scale: number; runs: number; only?: string; each?: true }>();

const folder = join(dataFolder(flags.scale), "tpcds");
if (!existsSync(join(folder, "queries.json"))) {
  console.error(`Making TPC-DS in ${folder}…`);
  mkdirSync(folder, { recursive: true });
  const [python] = PACKAGES.map((requirement) => pythonTool("python", requirement));
  execFileSync(python, [join(import.meta.dirname!, "tpcds_data.py"), String(flags.scale), folder]);
}

const files = readdirSync(folder).filter((name) => name.endsWith(".parquet"));
const tables = Object.fromEntries(files.map((file) => [basename(file, ".parquet"), file]));
const queries: string[] = JSON.parse(readFileSync(join(folder, "queries.json"), "utf8"));
const workloads = queries.map(workloadOf).filter((_, index) => flags.only?.split(",").includes(`${index + 1}`) ?? true);

const comparison = new Comparison({ folder, ...flags });
await comparison.measure(await startPavesa({ data: folder }), workloads);
await comparison.measure(await startDuckDb(folder, tables), workloads);
comparison.print();
process.exit();

function workloadOf(text: string, index: number): Workload {
  const query = text.trim().replace(/;$/, "");
  const datasets = Object.fromEntries(
    Object.entries(tables).map(([name, path]) => [name, [{ op: "read", path } as const]]),
  );
  return {
    name: `TPC-DS ${index + 1}`,
    group: "TPC-DS, together",
    // Spark quotes names with backticks, and by default sorts nulls as the smallest values.
    pipeline: { datasets, steps: [{ op: "sql", query: query.replaceAll('"', "`") }] },
    duckdb: `SET default_null_order = 'nulls_first_on_asc_last_on_desc'; ${query}`,
  };
}
