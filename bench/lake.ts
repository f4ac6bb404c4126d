/**
 * A lake of 4,380 small Parquet files on a distant object store, beside DuckDB with httpfs. Each job runs on a
 * coordinator that has just started, and all share one store.
 *
 *     npx -y deno@2 run -A bench/lake.ts [--no-duckdb] [--only day,save]
 */

import { DuckDBInstance } from "@duckdb/node-api";
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { stringSql } from "../src/duckdb/quote.ts";
import { mapInParallel } from "../src/formats/core/parallel.ts";
import { openStore } from "../src/store/mod.ts";
import { temporaryFolder } from "../tests/rigs/processes.ts";
import { CLOUD_LATENCY, startS3Proxy } from "../tests/rigs/s3-proxy.ts";
import { startS3 } from "../tests/rigs/s3.ts";
import { type Rows, timed } from "./engine.ts";
import { startPavesa } from "./pavesa.ts";
import { startDuckDbOnS3 } from "./peers.ts";

const [DAYS, SLOTS, ROWS_PER_FILE, SAVED_ROWS] = [365, 12, 1000, 2_000_000];

const { values: flags } = parseArgs({ options: { "no-duckdb": { type: "boolean" }, only: { type: "string" } } });
const s3 = await startS3();
const [data, store] = [s3.newUrl(), s3.newUrl()];

const read = (path: string) => ({ op: "read", path });
const SUM = { op: "groupBy", keys: [], aggregates: ["sum(cents)", "count(*)"] };
const LAKE = `read_parquet('${data}/lake/*/*/*.parquet', hive_partitioning = true)`;
const SUM_SQL = `SELECT sum(cents)::BIGINT, count(*) FROM ${LAKE}`;

/** `check` gives the part of an answer on which both engines must agree. */
const WORKLOADS = {
  day: {
    title: "sum one day",
    pipeline: { steps: [read("lake"), { op: "filter", where: "day = '2025-06-15'" }, SUM] },
    sql: `${SUM_SQL} WHERE day = '2025-06-15'`,
    check: (rows: Rows) => rows,
  },
  all: {
    title: "sum all of it",
    pipeline: { steps: [read("lake"), SUM] },
    sql: SUM_SQL,
    check: (rows: Rows) => rows,
  },
  first: {
    title: "its first five rows",
    pipeline: { steps: [read("lake")], action: { op: "take", n: 5 } },
    sql: `FROM ${LAKE} LIMIT 5`,
    check: (rows: Rows) => [rows.length, rows[0].length],
  },
  again: {
    title: "sum all of it again",
    pipeline: { steps: [read("lake"), SUM] },
    sql: SUM_SQL,
    check: (rows: Rows) => rows,
  },
  save: {
    title: `save 2M rows into ${DAYS} folders`,
    pipeline: { steps: [read("flat.parquet")], action: { op: "save", path: "by-pavesa", partitionBy: ["day"] } },
    sql: `COPY (FROM '${data}/flat.parquet') TO '${data}/by-duckdb' (FORMAT parquet, PARTITION_BY (day))`,
    check: (rows: Rows) => rows[0][0],
  },
};

async function makeLake(): Promise<void> {
  const folder = temporaryFolder();
  const duckdb = await (await DuckDBInstance.create()).connect();
  const events = (rows: number, day: string) =>
    `SELECT range AS id, (hash(range) % 100000)::BIGINT AS cents, 'user ' || hash(range, 1) % 5000 AS who,
      DATE '2025-01-01' + (${day})::INTEGER AS day FROM range(${rows})`;
  const lake = `SELECT *, id // ${ROWS_PER_FILE} % ${SLOTS} AS slot FROM (${
    events(DAYS * SLOTS * ROWS_PER_FILE, `range // ${SLOTS * ROWS_PER_FILE}`)
  })`;
  await duckdb.run(
    `SET threads = 1; COPY (${lake}) TO ${stringSql(join(folder, "lake"))} (FORMAT parquet, PARTITION_BY (day, slot))`,
  );
  await duckdb.run(
    `COPY (${events(SAVED_ROWS, `hash(range, 2) % ${DAYS}`)}) TO ${stringSql(join(folder, "flat.parquet"))}`,
  );
  duckdb.closeSync();

  const bucket = await openStore(data);
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  await mapInParallel(paths, (path) => bucket.upload(relative(folder, path), path));
}

await makeLake();
const proxy = await startS3Proxy(s3, { ...CLOUD_LATENCY });

async function onPavesa(pipeline: object) {
  const pavesa = await startPavesa({ data, store, env: proxy.env });
  try {
    proxy.resetCounts();
    return { ...await timed(() => pavesa.ask(pipeline)), ...proxy.counts };
  } finally {
    await pavesa.stop();
  }
}

async function onDuckDb(title: string, sql: string) {
  const duckdb = startDuckDbOnS3(data, {}, proxy.env);
  proxy.resetCounts();
  const run = await duckdb.run({ name: title, pipeline: { steps: [] }, duckdb: sql }).finally(duckdb.stop);
  return { ...run!, ...proxy.counts };
}

console.log("| work | Pavesa | requests | of which | DuckDB | requests |\n| --- | --- | --- | --- | --- | --- |");
for (const [name, { title, pipeline, sql, check }] of Object.entries(WORKLOADS)) {
  if (flags.only && !flags.only.split(",").includes(name)) continue;
  const ours = await onPavesa(pipeline);
  const theirs = flags["no-duckdb"] ? undefined : await onDuckDb(title, sql);
  if (theirs) assert.deepEqual(check(ours.rows), check(theirs.rows), title);
  const kinds = (["list", "head", "get", "put", "copy", "delete"] as const).filter((kind) => ours[kind] > 0)
    .map((kind) => `${ours[kind]} ${kind}`);
  const cells = [title, `${ours.seconds.toFixed(2)} s`, ours.requests, kinds.join(", ")];
  console.log(`| ${[...cells, theirs ? `${theirs.seconds.toFixed(2)} s` : "", theirs?.requests ?? ""].join(" | ")} |`);
}
process.exit();
