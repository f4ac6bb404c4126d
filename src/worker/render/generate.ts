/** The SQL of a generator, and how large arrays are kept from filling the memory. */

import { canOutgrowArguments, isSmallSql, scalarSql, sequenceTermsSql } from "../../functions/mod.ts";
import { ifSql } from "../../functions/values/sql.ts";
import { columnSql } from "../../duckdb/quote.ts";
import { type Call, type Column, type Expr, someExpr } from "../../model/expr.ts";
import type { Generate } from "../../model/nodes.ts";
import { outputOf } from "../../model/tree.ts";
import { containsType } from "../../model/types.ts";
import { columnList, named, type Row, spareColumn } from "./relation.ts";

/** A sequence is counted out in blocks, and blocks of blocks, so that no list is much longer than this. */
const BLOCK = 1024;
/** How many rows DuckDB computes an expression for at once. */
const BATCH_ROWS = 2048;

export function generateSql(node: Generate, source: string, row: Row): string {
  const { array } = node;
  const streamed = array.kind === "call" && array.name === "sequence" && streamedSequenceSql(node, array, source, row);
  if (streamed) return streamed;
  const passed = outputOf(node.input);
  const each = (list: string) =>
    `unnest(${node.outer ? `CASE WHEN len(elements) > 0 THEN ${list} ELSE [NULL] END` : list})`;
  const position = node.position ? [named(`${each("range(len(elements))")}::INTEGER`, node.position)] : [];
  const arrays = inSmallBatches(source, [array], row);
  return `SELECT ${columnList(passed, ...position, named(each("elements"), node.element))}
    FROM (SELECT ${columnList(passed, `${scalarSql(array, row)} AS elements`)} FROM ${arrays})`;
}

/** Gives a row for each term without ever building the array. Nothing, if the terms have no formula. */
function streamedSequenceSql(node: Generate, sequence: Call, source: string, row: Row): string | undefined {
  const args = sequence.args.map((arg, index): Expr => arg.kind === "literal" ? arg : spareColumn(index, arg.type));
  const terms = sequenceTermsSql({ ...sequence, args }, row);
  if (!terms) return undefined;
  const bounds = args.flatMap((arg, index) =>
    arg.kind === "column" ? [`${scalarSql(sequence.args[index], row)} AS ${columnSql(arg)}`] : []
  );
  const passed: readonly Column[] = outputOf(node.input);
  const counted = `SELECT *, ${terms.count} AS terms FROM (SELECT ${columnList(passed, ...bounds)} FROM ${source})`;
  const rows = node.outer ? "coalesce(terms, 1)" : "terms";
  const counting = (from: string, length: number, step: number) =>
    `unnest(range(${from}, least(${from} + ${length}, ${rows}), ${step}))`;
  const indexes = `SELECT *, ${counting("block", BLOCK, 1)} AS term FROM (
    SELECT *, ${counting("blocks", BLOCK ** 2, BLOCK)} AS block FROM (
    SELECT *, unnest(range(0, ${rows}, ${BLOCK ** 2})) AS blocks FROM (${counted})))`;
  const unlessNull = (sql: string) => node.outer ? `CASE WHEN terms IS NOT NULL THEN ${sql} END` : sql;
  const position = node.position ? [named(unlessNull("term::INTEGER"), node.position)] : [];
  return `SELECT ${columnList(passed, ...position, named(unlessNull(terms.nth("term")), node.element))}
    FROM (${indexes})`;
}

/**
 * The same `FROM` item, in batches of `row.batchRows` if one of `exprs` may build a large array from small values.
 * DuckDB has no setting for that. So each such row is repeated until few fill a batch, and the repeats are dropped again.
 * The list among the columns keeps DuckDB from joining the small batches up.
 */
export function inSmallBatches(source: string, exprs: readonly Expr[], row: Row): string {
  const isArray = (expr: Expr) => containsType(expr.type, ({ kind }) => kind === "array");
  const mayBeLarge = (expr: Expr) => isArray(expr) && someExpr(expr, canOutgrowArguments);
  if (!exprs.some((expr) => someExpr(expr, mayBeLarge))) return source;
  const copies = Array.from({ length: BATCH_ROWS / row.batchRows }, (_, copy) => copy === 0 ? "[0]" : "NULL");
  const repeats = ifSql(exprs.map((expr) => allSmallSql(expr, row)).join(" AND "), "[[0]]", `[${copies.join(", ")}]`);
  return `(SELECT * FROM (SELECT *, unnest(${repeats}) AS first_copy FROM ${source})
    WHERE first_copy IS NOT NULL)`;
}

/** Whether no call in `expr` builds a large value for the row. */
function allSmallSql(expr: Expr, row: Row): string {
  if (!someExpr(expr, canOutgrowArguments)) return "true";
  if (expr.kind === "cast") return allSmallSql(expr.arg, row);
  if (expr.kind !== "call") return "false";
  if (canOutgrowArguments(expr)) return isSmallSql(expr, row) ?? "false";
  return expr.args.map((arg) => allSmallSql(arg, row)).join(" AND ");
}
