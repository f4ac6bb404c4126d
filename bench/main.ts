/** `npx -y deno@2 task bench`: times Pavesa beside each peer that is installed, and checks that their answers agree. */

import { Command } from "commander";
import { availableParallelism, cpus, totalmem } from "node:os";
import process from "node:process";
import { Comparison } from "./comparison.ts";
import { dataFolder, makeData, makeTpch } from "./data.ts";
import { coldStarts, warmJobSeconds, workerStartSeconds } from "./latency.ts";
import { startPavesa } from "./pavesa.ts";
import { findPython, startDuckDb, startDuckDbOnS3, startPythonPeer } from "./peers.ts";
import { distributedWorkloads, TABLES, TPCH_FILES, tpchWorkloads, WORKLOADS } from "./workloads.ts";

const flags = new Command("npx -y deno@2 task bench")
  .option("--install", "install Spark, Sail and the TPC-H generator into .rigs/ first (needs Python and Java 17)")
  .option("--scale <n>", "1 is 10M sales and TPC-H at scale factor 1", Number, 1)
  .option("--runs <n>", "timed runs after a warm-up; the best counts", Number, 3)
  .option("--only <pattern>", "just the workloads whose name matches")
  .option("--peers <names>", "which of spark, sail and duckdb to run", "spark,sail,duckdb")
  .option("--memory <size>", "the limit for each of Pavesa's workers")
  .option("--s3", "keep the data, and Pavesa's store, on a local S3 server with a cloud's latency")
  .option("--distributed", "also time a wide shuffle, and the sort and TPC-H with 4 partitions forced")
  .option("--input-cache <size>", "how much input from S3 each of Pavesa's workers keeps")
  .option("--each", "list the TPC-H queries one by one")
  .parse(process.argv.slice(2), { from: "user" })
  .opts<
    {
      install?: true;
      scale: number;
      runs: number;
      only?: string;
      peers: string;
      memory?: string;
      inputCache?: string;
      s3?: true;
      distributed?: true;
      each?: true;
    }
  >();

const folder = dataFolder(flags.scale);
const isChosen = (name: string) => new RegExp(flags.only ?? "", "i").test(name);
const pythonOf = (peer: "spark" | "sail") => flags.peers.includes(peer) ? findPython(peer, !!flags.install) : undefined;

await makeData(flags.scale);
const tpchPython = findPython("tpch", !!flags.install);
if (!tpchPython) console.error("TPC-H is left out: its generator is not installed. Add --install.");
const common = [...WORKLOADS, ...tpchPython ? tpchWorkloads(makeTpch(flags.scale, tpchPython)) : []];
const [workloads, distributed] = [common, flags.distributed ? distributedWorkloads(common, flags.scale) : []]
  .map((some) => some.filter(({ name }) => isChosen(name)));
const tables = { ...TABLES, ...tpchPython && TPCH_FILES };
const slowStore = flags.s3 && await (await import("./s3.ts")).putOnSlowStore(folder);
const [data, env] = [slowStore?.data ?? folder, slowStore?.proxy.env];
const comparison = new Comparison({ folder, slowStore, ...flags });

const pavesa = await startPavesa({
  data,
  store: slowStore?.store,
  env,
  memory: flags.memory,
  inputCache: flags.inputCache,
});
if (isChosen("warm trivial job")) comparison.record("warm trivial job", "Pavesa", await warmJobSeconds(pavesa));
await comparison.measure(pavesa, [...workloads, ...distributed], () => {
  if (process.platform !== "linux") return;
  const { coordinator, worker } = pavesa.peakBytes();
  const [own, largest] = [coordinator, worker].map((bytes) => Math.round(bytes / 2 ** 20));
  comparison.notes.push(`Peak resident memory: coordinator ${own} MiB, largest worker ${largest} MiB.`);
});
for (const [peer, name] of [["spark", "Spark"], ["sail", "Sail"]] as const) {
  const python = pythonOf(peer);
  if (python) await comparison.measure(startPythonPeer(name, python, data, tables, env), workloads);
  else if (flags.peers.includes(peer)) {
    comparison.notes.push(`${name} is left out: it is not installed. Add --install.`);
  }
}
if (flags.peers.includes("duckdb")) {
  await comparison.measure(env ? startDuckDbOnS3(data, tables, env) : await startDuckDb(folder, tables), workloads);
}
if (isChosen("cold start") && !slowStore) {
  const starts = await coldStarts(folder, flags.runs, pythonOf("spark"));
  for (const [engine, seconds] of Object.entries(starts)) comparison.record("cold start", engine, seconds);
  comparison.record("a worker's cold start", "Pavesa", await workerStartSeconds(flags.runs));
}

const memory = Math.round(totalmem() / 2 ** 30);
console.log(`${availableParallelism()} cores (${cpus()[0].model}), ${memory} GiB, scale ${flags.scale}\n`);
comparison.print();
process.exit();
