import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { openStore } from "../../src/store/mod.ts";
import { startCluster } from "../rigs/cluster.ts";
import { startS3Proxy } from "../rigs/s3-proxy.ts";
import { needsS3, startS3 } from "../rigs/s3.ts";

const ROWS = 400_000;
const SUM = { steps: [{ op: "read", path: "n.csv" }, { op: "groupBy", keys: [], aggregates: ["sum(n)"] }] };

for (const [name, workerFlags] of [["with its cache", []], ["with --input-cache 0", ["--input-cache", "0"]]] as const) {
  test(`a worker ${name} reads a file twice, and then the file that replaced it`, needsS3(), async () => {
    const s3 = await startS3();
    const [data, proxy] = [s3.newUrl(), await startS3Proxy(s3)];
    const bucket = await openStore(data);
    await using cluster = await startCluster({ data, env: proxy.env, workers: 1, workerFlags: [...workerFlags] });
    const write = (n: number) => bucket.write("n.csv", Buffer.from(`n\n${`${n}\n`.repeat(ROWS)}`));
    const run = async () => {
      proxy.resetCounts();
      const { rows } = await cluster.run(SUM);
      return [Number(rows[0][0]) / ROWS, proxy.counts.bytesRead >= 2 * ROWS];
    };
    await write(1);
    assert.deepEqual([await run(), await run()], [[1, true], [1, workerFlags.length > 0]]);
    await write(2);
    assert.deepEqual(await run(), [2, true]);
  });
}
