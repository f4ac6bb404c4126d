/**
 * A text column with few values, such as a country, can pass from a Parquet scan to a Parquet writer as an `ENUM`.
 * A sort then moves a byte or two in place of sixteen, and the writer hashes nothing. The file still holds strings.
 */

import { Buffer } from "node:buffer";
import { columnSql, stringSql } from "../../duckdb/quote.ts";
import { settingsOf } from "../../formats/save/settings.ts";
import { isDeterministic, scalarSql } from "../../functions/mod.ts";
import { ifSql } from "../../functions/values/sql.ts";
import { isColumnFunction } from "../../model/column-function.ts";
import { type Column, columnsIn, type Expr, idsOf } from "../../model/expr.ts";
import type { Plan } from "../../model/nodes.ts";
import type { StageOutput } from "../../model/stage.ts";
import { sumOf } from "../../model/sum.ts";
import { exprsOf, outputOf } from "../../model/tree.ts";
import type { Attempt } from "../attempt.ts";
import { rowIn } from "./relation.ts";

/** With less input, finding the values costs more than it saves. */
const LEAST_ROWS = 250_000;
const LEAST_SEGMENT_BYTES = 2 << 20;
/** The first rows that the task would write of a sample stand for a row group. */
const [SAMPLE_ROWS, PROBED_ROWS] = [32_768, 4096];
/** Every row group that is written holds all the values. */
const MAX_VALUES = 1024;
const MAX_DICTIONARY_BYTES = 16 << 10;
const MAX_BUCKETS = 64;

export interface CarriedTexts {
  readonly leaf: Plan;
  readonly columns: readonly Column[];
  /** What picks a row's bucket. */
  readonly keys: readonly Expr[];
}

/** The text columns that go from a large leaf to the output as they are, in every row, and that nothing else reads. */
export function carriedTexts(fragment: Plan, output: StageOutput): CarriedTexts | undefined {
  const keys = keysOfParquet(output);
  const computed = [...keys ?? []];
  let leaf = fragment;
  for (; leaf.kind === "sort" || leaf.kind === "project"; leaf = leaf.input) {
    if (leaf.kind === "sort") computed.push(...exprsOf(leaf));
    else computed.push(...leaf.columns.flatMap(({ column, value }) => isPassedOn(column, value) ? [] : value));
  }
  if (!keys || !isLargeParquet(leaf) || computed.some(isColumnFunction) || !computed.every(isDeterministic)) return;
  const [read, stored] = [idsOf(computed.flatMap(columnsIn)), idsOf(outputOf(leaf))];
  const columns = outputOf(fragment).filter(({ id, type }) =>
    type.kind === "string" && stored.has(id) && !read.has(id)
  );
  return columns.length > 0 ? { leaf, columns, keys } : undefined;
}

function isPassedOn(column: Column, value: Expr): boolean {
  return value.kind === "column" && value.id === column.id;
}

/** What the output computes from the rows, if it writes all of them to a few Parquet files. */
function keysOfParquet(output: StageOutput): readonly Expr[] | undefined {
  if (output.kind === "files") {
    const isDivided = output.sink.partitionBy.length > 0 || settingsOf(output.sink).maxRecordsPerFile > 0;
    return output.sink.format === "parquet" && !isDivided ? [] : undefined;
  }
  if (output.kind !== "exchange" || output.partitioning.buckets > MAX_BUCKETS) return undefined;
  const { partitioning } = output;
  if (partitioning.kind === "range") return partitioning.keys.map(({ expr }) => expr);
  return partitioning.kind === "hash" ? partitioning.keys : [];
}

function isLargeParquet(node: Plan): boolean {
  const sizeOf = ({ start, end }: { start: number; end: number }) => end - start;
  if (node.kind === "segmentScan") return sumOf(node.segments, sizeOf) >= LEAST_SEGMENT_BYTES;
  return node.kind === "splitScan" && node.source.format === "parquet" && sumOf(node.splits, sizeOf) >= LEAST_ROWS;
}

/** The leaf's rows, with an `ENUM` for each text that suits one. `renderOn` gives the fragment's SQL on other rows. */
export async function withDictionaries(
  leaf: string,
  { columns, keys }: CarriedTexts,
  renderOn: (leaf: string) => Promise<string>,
  { duckdb }: Attempt,
): Promise<string> {
  const names = columns.map(columnSql);
  const sample = await renderOn(`SELECT * FROM (${leaf}) LIMIT ${SAMPLE_ROWS}`);
  const order = keys.length > 0 ? `ORDER BY ${keys.map((key) => scalarSql(key, rowIn(0))).join(", ")}` : "";
  // Texts are fetched in hexadecimal, since the bindings would drop a byte-order mark.
  const summaries = names.map((name) => `[count(DISTINCT ${name})::VARCHAR, hex(min(${name})), hex(max(${name}))]`);
  const probed = `SELECT ${names.join(", ")} FROM (${sample}) ${order} LIMIT ${PROBED_ROWS}`;
  const [found] = await duckdb.rows(`SELECT ${summaries.join(", ")} FROM (${probed})`) as string[][][];
  const encoded: string[] = [];
  for (const [at, [count, least, greatest]] of found.entries()) {
    if (Number(count) > MAX_VALUES / 2) continue;
    const name = names[at];
    const distinct = `SELECT hex(${name}) FROM (SELECT DISTINCT ${name} FROM (${leaf})) WHERE ${name} IS NOT NULL`;
    const all = (await duckdb.rows(`${distinct} LIMIT ${MAX_VALUES + 1}`)).map(([hex]) => String(hex)).sort();
    // Every row group gets the bounds of the whole dictionary. A column that follows the rows' order needs its own.
    if (all.length > MAX_VALUES || all[0] !== least || all.at(-1) !== greatest) continue;
    const values = all.map((hex) => Buffer.from(hex, "hex"));
    if (sumOf(values, ({ length }) => length) > MAX_DICTIONARY_BYTES || values.some((one) => one.includes(0))) continue;
    encoded.push(`${enumSql(name, values.map(String))} AS ${name}`);
  }
  return encoded.length === 0 ? leaf : `SELECT * REPLACE (${encoded.join(", ")}) FROM (${leaf})`;
}

/** Where a file has a dictionary, DuckDB computes a function once for each of its entries, but a bare cast for each row. */
function enumSql(text: string, values: readonly string[]): string {
  const found = `list_transform([${text}], lambda text: TRY_CAST(text AS ENUM(${
    values.map(stringSql).join(", ")
  })))[1]`;
  return `coalesce(${found}, ${ifSql(`${text} IS NOT NULL`, "error('A text is missing from its dictionary.')")})`;
}
