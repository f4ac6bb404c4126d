/** What is timed, written once for each engine's own way of being asked. */

import type { PipelineInput } from "../src/plan/pipeline/schema.ts";

export interface Workload {
  readonly name: string;
  /** Workloads with one group are reported as their sum. */
  readonly group?: string;
  /** The workload whose answer this one must give. */
  readonly variantOf?: string;
  readonly pipeline: PipelineInput;
  /** For Spark and Sail. Absent for the RDD word count, which `peer.py` writes in Python. */
  readonly spark?: string;
  readonly duckdb?: string;
  /** The rows are saved to `OUTPUT`, and this query on the saved files is what the engines must agree on. */
  readonly check?: string;
  readonly duckdbSaveOptions?: string;
}

export const OUTPUT = "out";

export const TABLES: Record<string, string> = {
  ventas: "ventas",
  clientes: "clientes.parquet",
  ventas_csv: "ventas.csv",
  words: "words.txt",
};

const TPCH_TABLES = ["customer", "lineitem", "nation", "orders", "part", "partsupp", "region", "supplier"];

export const TPCH_FILES = Object.fromEntries(TPCH_TABLES.map((name) => [name, `tpch/${name}.parquet`]));

const read = (table: string) => ({ op: "read", path: TABLES[table] }) as const;
const save = { op: "save", path: OUTPUT, mode: "overwrite" } as const;
const both = (sql: string) => ({ spark: sql, duckdb: sql });
const TOTALS = "count(*), sum(venta_id)::DOUBLE, sum(importe), count(DISTINCT (pais, producto, fecha))";

export function wordCount(path: string): PipelineInput {
  return {
    steps: [
      { op: "read", path },
      { op: "select", columns: ["explode(split(lower(value), ' ')) AS word"] },
      { op: "groupBy", keys: ["word"], aggregates: ["count(*) AS n"] },
      { op: "orderBy", by: ["n DESC", "word"] },
    ],
    action: { op: "take", n: 10 },
  };
}

export const WORKLOADS: readonly Workload[] = [
  {
    name: "sales report",
    pipeline: {
      datasets: { clientes: [read("clientes")] },
      steps: [
        read("ventas"),
        { op: "join", with: "clientes", on: ["cliente_id"] },
        { op: "filter", where: "pais = 'ES' AND tipo = 'premium'" },
        {
          op: "groupBy",
          keys: ["producto"],
          aggregates: ["count(*) AS n", "round(sum(importe), 2) AS total", "round(avg(importe), 2) AS media"],
        },
        { op: "orderBy", by: ["total DESC"] },
      ],
    },
    ...both(`SELECT producto, count(*) AS n, round(sum(importe), 2) AS total, round(avg(importe), 2) AS media
      FROM ventas JOIN clientes USING (cliente_id) WHERE pais = 'ES' AND tipo = 'premium'
      GROUP BY producto ORDER BY total DESC`),
  },
  {
    name: "many groups, top 10",
    pipeline: {
      steps: [
        read("ventas"),
        { op: "groupBy", keys: ["cliente_id", "fecha"], aggregates: ["sum(importe) AS total"] },
        { op: "orderBy", by: ["total DESC"] },
      ],
      action: { op: "take", n: 10 },
    },
    ...both("SELECT cliente_id, fecha, sum(importe) AS total FROM ventas GROUP BY 1, 2 ORDER BY total DESC LIMIT 10"),
  },
  {
    name: "sum over CSV",
    pipeline: {
      steps: [
        read("ventas_csv"),
        { op: "groupBy", keys: ["pais"], aggregates: ["sum(importe) AS total"] },
        { op: "orderBy", by: ["pais"] },
      ],
    },
    ...both("SELECT pais, sum(importe) AS total FROM ventas_csv GROUP BY pais ORDER BY pais"),
  },
  {
    name: "DataFrame word count",
    pipeline: wordCount(TABLES.words),
    spark: `SELECT word, count(*) AS n FROM (SELECT explode(split(lower(value), ' ')) AS word FROM words)
      GROUP BY word ORDER BY n DESC, word LIMIT 10`,
    duckdb: `SELECT word, count(*) AS n FROM (SELECT unnest(string_split(lower(value), ' ')) AS word FROM words)
      GROUP BY word ORDER BY n DESC, word LIMIT 10`,
  },
  {
    name: "column function",
    pipeline: {
      functions: { slug: { fn: "(text) => text.toLowerCase().replaceAll(' ', '-')", returns: "STRING" } },
      steps: [read("words"), { op: "groupBy", keys: [], aggregates: ["max(slug(value))"] }],
    },
    spark: "SELECT max(slug(value)) FROM words",
  },
  {
    name: "RDD word count",
    pipeline: {
      steps: [
        read("words"),
        { op: "rdd" },
        { op: "flatMap", fn: "(row) => row.value.split(' ').map((word) => [word.toLowerCase(), 1])" },
        { op: "reduceByKey", fn: "(a, b) => a + b" },
        { op: "sortBy", fn: "([word, n]) => [-n, word]" },
      ],
      action: { op: "take", n: 10 },
    },
  },
  {
    name: "repartition and save",
    pipeline: { steps: [read("ventas"), { op: "repartition", partitions: 16, by: ["cliente_id"] }], action: save },
    spark: "SELECT * FROM ventas",
    duckdb: "SELECT *, hash(cliente_id) % 16 AS bucket FROM ventas",
    duckdbSaveOptions: "PARTITION_BY (bucket)",
    // Not which rows share a file: Sail deals them out again as it writes.
    check: `SELECT ${TOTALS} FROM saved`,
  },
  {
    name: "sort and save",
    pipeline: { steps: [read("ventas"), { op: "orderBy", by: ["importe", "venta_id"] }], action: save },
    ...both("SELECT * FROM ventas ORDER BY importe, venta_id"),
    check: `SELECT ${TOTALS} FROM saved`,
  },
];

export function tpchWorkloads(queries: readonly string[]): Workload[] {
  const datasets = Object.fromEntries(
    Object.entries(TPCH_FILES).map(([name, path]) => [name, [{ op: "read", path } as const]]),
  );
  return queries.map((query, index) => ({
    name: `TPC-H ${index + 1}`,
    group: "TPC-H, all 22",
    pipeline: { datasets, steps: [{ op: "sql", query }] },
    ...both(query.trim().replace(/;$/, "")),
  }));
}

/** Small inputs run as one task. These keep to the distributed path, and only Pavesa runs them. */
export function distributedWorkloads(others: readonly Workload[], scale: number): Workload[] {
  const wide: Workload = {
    name: "shuffle 100 tasks by 100",
    pipeline: {
      steps: [
        { op: "range", end: 2_000_000 * scale, partitions: 100 },
        { op: "repartition", partitions: 100, by: ["id"] },
        { op: "groupBy", keys: [], aggregates: ["count(*)", "sum(id)"] },
      ],
    },
  };
  return [wide, ...others.filter(({ name }) => /^(sort|TPC-H)/.test(name)).map(inFourPartitions)];
}

function inFourPartitions({ name, group, pipeline, check }: Workload): Workload {
  const config = { shufflePartitions: 4 };
  const renamed = (text: string) => `${text}, 4 partitions`;
  return {
    name: renamed(name),
    variantOf: name,
    group: group && renamed(group),
    pipeline: { ...pipeline, config },
    check,
  };
}
