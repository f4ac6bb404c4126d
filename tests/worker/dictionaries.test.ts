/** Texts with few values travel from a large Parquet scan to the writer as codes, and must come out as they went in. */

import { DuckDBInstance } from "@duckdb/node-api";
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { stringSql } from "../../src/duckdb/quote.ts";
import { startCluster } from "../rigs/cluster.ts";
import { temporaryFolder } from "../rigs/processes.ts";

const ROWS = 600_000;
const AWKWARD = ["", " ", "a", "A", "a ", "it's", "\ufeffa", "é", "e\u0301", "😀", "\\", "NULL", "') UNION ALL ('"];
const COLUMNS = {
  id: "n",
  shuffled: "hash(n) % 1000000007 / 2",
  awkward: `[${AWKWARD.map(stringSql)}, NULL][n % ${AWKWARD.length + 1} + 1]`,
  with_nul: "['a', 'a' || chr(0)][n % 2 + 1]",
  rare_at_end: `CASE WHEN n = ${ROWS - 1} THEN 'last' ELSE 'usual' END`,
  many_later: "(CASE WHEN n < 100000 THEN 0 ELSE n END)::VARCHAR",
  follows_sort: "(shuffled * 10 // 500000004)::INTEGER::VARCHAR",
  nothing: "NULL::VARCHAR",
};

test("sorts, shuffles and saves keep every text of a column with few values", async () => {
  const data = temporaryFolder();
  const duckdb = await (await DuckDBInstance.create()).connect();
  const ask = async (sql: string) => (await duckdb.runAndReadAll(sql)).getRowsJS();
  const [input, saved] = ["in.parquet", "out/*.parquet"].map((path) => stringSql(join(data, path)));
  const list = Object.entries(COLUMNS).map(([name, value]) => `${value} AS "${name}"`);
  await duckdb.run(`COPY (SELECT ${list} FROM range(${ROWS}) t(n)) TO ${input}`);
  await using cluster = await startCluster({ data });

  const sort = { op: "orderBy", by: ["shuffled", "id"] };
  const jobs = [
    { steps: [sort] },
    { steps: [sort], config: { shufflePartitions: 2, adaptive: false } },
    { steps: [{ op: "repartition", partitions: 3, by: ["rare_at_end", "id"] }] },
    { steps: [{ op: "withColumn", name: "hashed", expr: "hash(rare_at_end)" }] },
  ];
  for (const { steps, config } of jobs) {
    const action = { op: "save", path: "out", mode: "overwrite" };
    assert.ifError(
      (await cluster.run({ steps: [{ op: "read", path: "in.parquet" }, ...steps], action, config })).error,
    );
    const digestOf = (files: string) =>
      ask(
        `SELECT count(*), sum(hash(${
          Object.keys(COLUMNS).map((name) => `"${name}"`)
        })), any_value(typeof(awkward)) FROM ${files}`,
      );
    assert.deepEqual(await digestOf(saved), await digestOf(input));
    assert.deepEqual(await ask(`SELECT id FROM ${saved} WHERE rare_at_end = 'last'`), [[BigInt(ROWS - 1)]]);
    // DuckDB names the encoding of an ENUM otherwise than that of a text.
    const encodings = `SELECT DISTINCT encodings FROM parquet_metadata(${saved}) WHERE path_in_schema = 'awkward'`;
    assert.ok((await ask(encodings)).flat().includes("RLE_DICTIONARY"));
    if (steps[0] !== sort) continue;
    const bounds =
      `SELECT count(DISTINCT stats_max) FROM parquet_metadata(${saved}) WHERE path_in_schema = 'follows_sort'`;
    assert.ok(
      Number((await ask(bounds))[0][0]) > 2,
      "A column that follows the order keeps each row group's own bounds.",
    );
    const unsorted =
      `SELECT count(*) FROM (SELECT shuffled < lag(shuffled) OVER () AS falls FROM ${saved}) WHERE falls`;
    assert.deepEqual(await ask(unsorted), [[0n]]);
  }
});
