/** The engines that Pavesa is compared with. */

import { DuckDBInstance } from "@duckdb/node-api";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { stringSql } from "../src/duckdb/quote.ts";
import { pythonTool } from "../tests/rigs/tools.ts";
import { type Engine, type Rows, type Run, timed } from "./engine.ts";
import { OUTPUT, type Workload } from "./workloads.ts";

/** Sail needs an older client than Spark's, so each has an environment of its own. */
const PACKAGES = {
  // With Arrow and pandas, Spark runs a Python function in batches.
  spark: ["pyspark==4.3.0", "pyarrow", "pandas<3"],
  sail: ["pysail", "pyspark-client==4.2.0"],
  tpch: ["tpchgen-cli", "duckdb==1.5.5", "duckdb-extensions==1.5.5", "duckdb-extension-tpch==1.5.5"],
};

const HTTPFS_PACKAGES = ["duckdb==1.5.5", "duckdb-extensions==1.5.5", "duckdb-extension-httpfs==1.5.5"];

type Env = Record<string, string>;
type Environment = keyof typeof PACKAGES;

/** The Python that `BENCH_SPARK_PYTHON` or its like names, or the one in `.rigs/`. */
export function findPython(name: Environment, install: boolean): string | undefined {
  const folder = join(import.meta.dirname!, "../.rigs", `bench-${name}`);
  const python = process.env[`BENCH_${name.toUpperCase()}_PYTHON`] ?? join(folder, "bin/python");
  if (install && !existsSync(python)) {
    execFileSync("python3", ["-m", "venv", folder]);
    execFileSync(python, ["-m", "pip", "install", "--quiet", ...PACKAGES[name]], { stdio: "inherit" });
  }
  return existsSync(python) ? python : undefined;
}

/** `folder` may be on the S3 server that `env` points to. */
export function startPythonPeer(
  name: "Spark" | "Sail",
  python: string,
  folder: string,
  tables: object,
  env?: Env,
): Engine {
  const { ask, stop } = startScript(python, ["peer.py", name.toLowerCase(), folder, JSON.stringify(tables)], env);
  return {
    name,
    async run({ spark: sql, check, pipeline }: Workload) {
      if (sql === undefined && name === "Sail") return undefined;
      const repartition = pipeline.steps.find((step) => step.op === "repartition");
      return await ask({ sql, repartition, output: check && `${folder}/${OUTPUT}/` });
    },
    stop,
  };
}

export async function startDuckDb(folder: string, tables: Record<string, string>): Promise<Engine> {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(viewsSql(folder, tables));
  return {
    name: "DuckDB",
    async run(workload: Workload) {
      if (workload.duckdb === undefined) return undefined;
      if (workload.check) mkdirSync(join(folder, OUTPUT));
      return await timed(async () => (await connection.runAndReadAll(statementOf(workload, folder))).getRowsJson());
    },
    stop: () => Promise.resolve(connection.closeSync()).then(() => instance.closeSync()),
  };
}

/** DuckDB's package for JavaScript has no S3 reader, so this one runs in Python. */
export function startDuckDbOnS3(folder: string, tables: Record<string, string>, env: Env): Engine {
  const [python] = HTTPFS_PACKAGES.map((requirement) => pythonTool("python", requirement));
  const { ask, stop } = startScript(python, ["httpfs.py", viewsSql(folder, tables)], env);
  return {
    name: "DuckDB",
    run: async (workload) =>
      workload.duckdb === undefined ? undefined : await ask({ sql: statementOf(workload, folder) }),
    stop,
  };
}

/** The script answers each line of JSON with one. */
function startScript(python: string, [script, ...args]: readonly string[], env?: Env) {
  const child = spawn(python, [join(import.meta.dirname!, script), ...args], { env: { ...process.env, ...env } });
  let complaints = "";
  child.stderr.on("data", (text) => complaints = (complaints + text).slice(-2000));
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(request: object): Promise<Run> {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { done, value } = await answers.next();
      if (done) throw new Error(`${script} stopped:\n${complaints}`);
      return JSON.parse(value);
    },
    async stop(): Promise<void> {
      child.stdin.end();
      if (child.exitCode === null) await once(child, "exit");
    },
  };
}

function viewsSql(folder: string, tables: Record<string, string>): string {
  return Object.entries(tables).map(([name, path]) => `CREATE VIEW ${name} AS FROM ${readerOf(`${folder}/${path}`)};`)
    .join("");
}

function statementOf({ duckdb: sql, check, duckdbSaveOptions }: Workload, folder: string): string {
  if (!check) return sql!;
  const target = duckdbSaveOptions
    ? `${stringSql(`${folder}/${OUTPUT}`)} (FORMAT parquet, ${duckdbSaveOptions})`
    : stringSql(`${folder}/${OUTPUT}/all.parquet`);
  return `COPY (${sql}) TO ${target}`;
}

/** Runs a workload's `check` on the files that an engine has saved. */
export async function checkSaved(folder: string, check: string): Promise<Rows> {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const files = stringSql(join(folder, OUTPUT, "**/*.parquet"));
  const reader = await connection.runAndReadAll(
    `WITH saved AS (FROM read_parquet(${files})) ${check}`,
  );
  connection.closeSync();
  instance.closeSync();
  return reader.getRowsJson();
}

function readerOf(path: string): string {
  if (path.endsWith(".txt")) {
    return `read_csv(${stringSql(path)}, columns = {value: 'VARCHAR'}, header = false, auto_detect = false)`;
  }
  return stringSql(/\.(csv|parquet)$/.test(path) ? path : `${path}/*.parquet`);
}
