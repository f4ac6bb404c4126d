/** The requests that jobs on a lake make, counted on S3 with real coordinators and workers. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DuckDBInstance } from "@duckdb/node-api";
import { stringSql } from "../../../src/duckdb/quote.ts";
import { mapInParallel } from "../../../src/formats/core/parallel.ts";
import { openStore } from "../../../src/store/mod.ts";
import { startCluster } from "../../rigs/cluster.ts";
import { temporaryFolder } from "../../rigs/processes.ts";
import { startS3Proxy } from "../../rigs/s3-proxy.ts";
import { needsS3, startS3 } from "../../rigs/s3.ts";

const [DAYS, SLOTS] = [42, 24];
const FILES = DAYS * SLOTS;

test("a lake's files are opened once by planning and once by the job", needsS3(), async () => {
  const s3 = await startS3();
  const [data, local] = [s3.newUrl(), join(temporaryFolder(), "a.parquet")];
  const duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(`COPY (SELECT range AS n FROM range(10)) TO ${stringSql(local)}`);
  const [bucket, content] = [await openStore(data), readFileSync(local)];
  const put = (at: number) => bucket.write(`lake/day=${Math.floor(at / SLOTS)}/slot=${at % SLOTS}/a.parquet`, content);
  await mapInParallel([...Array(FILES).keys()], put);

  const proxy = await startS3Proxy(s3);
  // With their cache, the workers that read the footers would not fetch the files again.
  await using cluster = await startCluster({ store: "s3", data, env: proxy.env, workerFlags: ["--input-cache", "0"] });
  /** On a coordinator that remembers nothing. */
  const run = async (query: string, action?: object) => {
    await cluster.coordinator.kill("SIGTERM");
    await cluster.coordinator.start();
    const before = proxy.log.length;
    const { rows, error } = await cluster.run({
      datasets: { t: [{ op: "read", path: "lake" }] },
      steps: [{ op: "sql", query }],
      action,
    });
    assert.ifError(error);
    const requests = proxy.log.slice(before).filter(({ key }) => key.startsWith(data.split("/").at(-1)!));
    const count = (wanted: string) => requests.filter(({ operation }) => operation === wanted).length;
    return { rows, count };
  };
  /** A slow read may be sent a second time. */
  const assertAbout = (actual: number, expected: number) =>
    assert.ok(actual >= expected && actual <= expected * 1.2 + 5, `${actual} for ${expected}`);

  const day = await run(
    "SELECT sum(n), min(_metadata.row_index), count(DISTINCT input_file_name()) FROM t WHERE day = 7",
  );
  assert.deepEqual(day.rows, [[45 * SLOTS, 0, SLOTS]]);
  assertAbout(day.count("get"), 1 + 2 * SLOTS);
  assert.ok(day.count("list") <= 12, `${day.count("list")} listings`);

  const all = await run("SELECT sum(n) FROM t");
  assert.deepEqual(all.rows, [[45 * FILES]]);
  assertAbout(all.count("get"), 2 * FILES);

  await put(FILES);
  const first = await run("SELECT * FROM t LIMIT 5");
  assert.equal(first.rows.length, 5);
  assertAbout(first.count("get"), 3);

  const saved = await run("SELECT n, slot FROM t WHERE day = 7", { op: "save", path: "out", partitionBy: ["slot"] });
  const [[, files]] = saved.rows;
  assert.deepEqual([saved.count("copy"), saved.count("put")], [files, files + 1]);
  assert.ok(saved.count("head") + saved.count("delete") < 12);
});
