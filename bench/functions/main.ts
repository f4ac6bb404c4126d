/** `npx -y deno@2 task bench:functions`: times every function of the catalogue beside Spark, and lists the worst. */

import { Command } from "commander";
import process from "node:process";
import { sections } from "../../src/functions/catalogue.ts";
import { messageOf } from "../../src/model/errors.ts";
import { agree, type Engine, type Run } from "../engine.ts";
import { startPavesa } from "../pavesa.ts";
import { findPython, startPythonPeer } from "../peers.ts";
import { report, type Times } from "../report.ts";
import type { Workload } from "../workloads.ts";
import { ETL_QUERIES } from "./calls.ts";
import { makeOrders, TABLE } from "./data.ts";
import { QUERY_NAMES, queryNamed } from "./queries.ts";

/** Their answers depend on chance, the machine, the partitions or the order of the rows, or are estimates in Spark. */
const UNREPEATABLE = new Set(
  ("rand randn uuid uniform randstr spark_partition_id monotonically_increasing_id current_timestamp localtimestamp " +
    "current_timezone first last any_value listagg mode percentile_approx").split(" "),
);

const flags = new Command("npx -y deno@2 task bench:functions")
  .option("--install", "install the peers into .rigs/ first (needs Python and Java 17)")
  .option("--rows <n>", "rows in the table", Number, 2_000_000)
  .option("--runs <n>", "timed runs after a warm-up; the best counts", Number, 1)
  .option("--only <pattern>", "just the calls whose name matches", "")
  .option("--peers <names>", "which of spark and sail to run", "spark")
  .option("--worst <n>", "how many calls to list", Number, 40)
  .parse(process.argv.slice(2), { from: "user" })
  .opts<{ install?: true; rows: number; runs: number; only: string; peers: string; worst: number }>();

const folder = await makeOrders(flags.rows);
const times: Times = new Map();
const answers = new Map<string, Run["rows"]>();
const notes = untimedFunctions().map((name) => `NOT TIMED: bench/functions/calls.ts has no call of ${name}.`);

const pavesa = await startPavesa({ data: folder });
const workloads: Workload[] = [];
for (const name of QUERY_NAMES.filter((name) => new RegExp(flags.only, "i").test(name))) {
  await noting(`Pavesa cannot plan ${name}`, async () => {
    const query = await queryNamed(name, typeOfColumn);
    workloads.push({ name, pipeline: pipelineOf(query), spark: query });
  });
}
await measureAll(() => pavesa);
for (const [peer, name] of [["spark", "Spark"], ["sail", "Sail"]] as const) {
  if (!flags.peers.includes(peer)) continue;
  const python = findPython(peer, flags.install === true);
  if (python) await measureAll(() => startPythonPeer(name, python, folder, { [TABLE]: TABLE }));
  else notes.push(`${name} is left out: it is not installed. Add --install.`);
}

const isEtl = ([name]: [string, unknown]) => Object.hasOwn(ETL_QUERIES, name);
const calls = [...times].filter((row) => !isEtl(row)).sort(([, a], [, b]) => slowness(b) - slowness(a));
console.log(`Seconds for ${flags.rows} rows. The everyday queries, then the worst of ${calls.length} calls.\n`);
console.log(report(new Map([...[...times].filter(isEtl), ...calls.slice(0, flags.worst)]), Object.keys(ETL_QUERIES)));
const compared = calls.filter(([, cells]) => cells.has("Spark"));
const slower = compared.filter(([, cells]) => slowness(cells) > 1);
console.log([`${slower.length} of ${compared.length} calls are slower than in Spark.`, ...notes].join("\n"));
process.exit(notes.some((note) => /^(DISAGREEMENT|NOT TIMED|Pavesa)/.test(note)) ? 1 : 0);

function untimedFunctions(): string[] {
  const entries = Object.values(sections()).flat();
  return entries.filter(({ name, internal }) => !internal && !QUERY_NAMES.includes(name)).map(({ name }) => name);
}

function pipelineOf(query: string): Workload["pipeline"] {
  return { datasets: { [TABLE]: [{ op: "read", path: TABLE, format: "parquet" }] }, steps: [{ op: "sql", query }] };
}

async function typeOfColumn(rows: string): Promise<string> {
  return String((await pavesa.ask(pipelineOf(`SELECT typeof(first(v)), count(*) FROM (${rows} LIMIT 0)`)))[0][0]);
}

/** A peer stops at a query that it refuses, and is then started again. */
async function measureAll(start: () => Engine): Promise<void> {
  let engine = start();
  for (const workload of workloads) {
    if (!await noting(`${engine.name} fails on ${workload.name}`, () => measure(engine, workload))) engine = start();
  }
  await engine.stop();
}

async function measure(engine: Engine, workload: Workload): Promise<void> {
  const { name } = workload;
  const runs: Run[] = [];
  for (let run = 0; run <= flags.runs; run++) runs.push((await engine.run(workload))!);
  const seconds = Math.min(...runs.map((run) => run.seconds));
  console.error(`${engine.name}: ${name}: ${seconds.toFixed(3)} s`);
  times.set(name, (times.get(name) ?? new Map()).set(engine.name, seconds));
  if (engine === pavesa) answers.set(name, runs[0].rows);
  else if (engine.name === "Spark" && !UNREPEATABLE.has(name) && !agree(answers.get(name), runs[0].rows)) {
    notes.push(`DISAGREEMENT on ${name}: ${answers.get(name)} in Pavesa, and ${runs[0].rows} in Spark.`);
  }
}

/** Says whether the work succeeded. */
function noting(failure: string, work: () => Promise<void>): Promise<boolean> {
  return work().then(() => true, (error) => {
    notes.push(`${failure}: ${messageOf(error).trim().split("\n").at(-1)}`);
    return false;
  });
}

/** Pavesa's time as a multiple of Spark's, or in seconds when Spark has not run. */
function slowness(cells: ReadonlyMap<string, number>): number {
  return (cells.get("Pavesa") ?? 0) / (cells.get("Spark") ?? 1);
}
