/** Calls that get shorter SQL for plain arguments, held against their general forms on more rows than one batch. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { startCluster } from "../rigs/cluster.ts";

const ROWS = 10_000;
const TABLE = `SELECT id, int(id % 7) AS n, nullif(int(id % 230) - 20, 5) AS stop, int(id - id) AS zero,
  CASE WHEN id % 11 > 0 THEN slice(array(int(id), 2, nullif(int(id % 3), 0), 4), 1, int(id % 5)) END AS xs,
  timestamp_seconds(nullif(id % 13, 0) * 1000 - 5000) AS ts FROM range(${ROWS})`;

const PAIRS = [
  ["aggregate(xs, 0, (t, x) -> t * 2 + x * n)", "aggregate(xs, 0L, (t, x) -> t * 2 + x * n, t -> int(t))"],
  ["aggregate(xs, stop, (t, x) -> nvl(t, 7) + x)", "int(aggregate(xs, bigint(stop), (t, x) -> nvl(t, 7) + x))"],
  [
    "transform(xs, y -> aggregate(xs, 0, (t, x) -> t + nvl(x - y, n)))",
    "transform(xs, y -> int(aggregate(xs, 0L, (t, x) -> t + nvl(x - y, n))))",
  ],
  ["exists(xs, x -> x > n)", "exists(xs, x -> x + zero > n)"],
  ["forall(xs, x -> x > n)", "forall(xs, x -> x + zero > n)"],
  ["sequence(n, stop)", "sequence(n, stop, if(n <= stop, 1, -1))"],
  ["array_repeat(n, stop)", "array_repeat(n, stop + zero)"],
];

test("folds, quantifiers, sequences and tumbling windows give what their general forms give", async () => {
  await using cluster = await startCluster({ workers: 1 });
  const ask = async (query: string) => {
    const { rows, error } = await cluster.run({ steps: [{ op: "sql", query: `WITH t AS (${TABLE}) ${query}` }] });
    return error ?? rows;
  };
  for (const [short, general] of PAIRS) {
    const [ours, expected] = [await ask(`SELECT ${short} FROM t`), await ask(`SELECT ${general} FROM t`)];
    assert.equal(expected.length, ROWS, general);
    assert.deepEqual(ours, expected, short);
  }
  for (const [xs, n, folded] of await ask(`SELECT xs, n, ${PAIRS[0][0]} FROM t`)) {
    assert.equal(folded, xs === null || xs.includes(null) ? null : xs.reduce((t, x) => t * 2 + x * n, 0));
  }
  const windows = (slide: string) =>
    `SELECT id, window FROM (SELECT id, window(ts, '1 hour', '${slide}', '7 minutes') FROM t)`;
  const tumbling = await ask(windows("1 hour"));
  assert.equal(tumbling.length, ROWS - Math.ceil(ROWS / 13));
  assert.deepEqual(tumbling, await ask(`${windows("30 minutes")} WHERE minute(window.start) = 7`));
});
