/** Values as DuckDB's SQL. Only text is quoted; all else is parsed first, so that no literal can inject SQL. */

import { duckdbType } from "../../duckdb/types.ts";
import { fieldSql, stringSql } from "../../duckdb/quote.ts";
import type { Literal } from "../../model/expr.ts";
import type { DataType } from "../../model/types.ts";
import type { Value } from "../core/javascript.ts";
import { formatExact, pow10 } from "./decimal.ts";
import { valueOf } from "./literal.ts";

export function literalSql(literal: Pick<Literal, "value" | "type">): string {
  return valueSql(valueOf(literal), literal.type);
}

/** Computes only the branch that a row takes. */
export function ifSql(condition: string, then: string, otherwise = "NULL"): string {
  return `CASE WHEN ${condition} THEN ${then} ELSE ${otherwise} END`;
}

/** Null if any of `values` is. Many of DuckDB's functions skip a null instead, and no null may raise an error. */
export function unlessNull(values: readonly string[], sql: string): string {
  return `CASE WHEN ${values.map((value) => `${value} IS NOT NULL`).join(" AND ")} THEN ${sql} END`;
}

export function hasNull(list: string): string {
  return `list_count(${list}) < len(${list})`;
}

/** The same value, at next to no cost, in a form that DuckDB's rewrites of expressions do not look into. */
export function opaqueSql(value: string): string {
  return `coalesce(${value}, NULL)`;
}

/** The same value, which DuckDB will neither compute in advance nor share with another expression. */
export function volatileSql(value: string): string {
  return `CASE WHEN random() < 2 THEN ${value} END`;
}

export function castSql(value: string, type: DataType): string {
  return `CAST(${value} AS ${duckdbType(type)})`;
}

/** Whether a number of this type has at most `whole` digits before its point, which the type must have room for. */
export function isShortSql(value: string, type: DataType, whole: number): string {
  // Bounds of another type would have DuckDB widen every value to compare it.
  const most = type.kind === "decimal" ? pow10(whole + type.scale) - 1n : pow10(whole) - 1n;
  return `${value} BETWEEN ${valueSql(-most, type)} AND ${valueSql(most, type)}`;
}

export function structSql(fields: readonly string[]): string {
  return `struct_pack(${fields.map((field, index) => `${fieldSql(index)} := ${field}`).join(", ")})`;
}

function valueSql(value: Value, type: DataType): string {
  if (value === null) return castSql("NULL", type);
  const listSql = (items: readonly Value[], type: DataType) =>
    `[${items.map((item) => valueSql(item, type)).join(", ")}]`;
  switch (type.kind) {
    case "string":
    case "any":
      return castSql(stringSql(value as string), type);
    case "boolean":
      return String(value);
    case "decimal":
      return castSql(`'${formatExact({ digits: value as bigint, scale: type.scale })}'`, type);
    case "date":
      return `(DATE '1970-01-01' + ${value})`;
    case "timestamp":
    case "timestamp_ntz":
      return `make_timestamp(CAST('${value}' AS BIGINT))`;
    case "calendar_interval":
      return castSql(structSql((value as Value[]).map(String)), type);
    case "binary":
      return `unhex('${Array.from(value as Uint8Array, (byte) => byte.toString(16).padStart(2, "0")).join("")}')`;
    case "array":
      return castSql(listSql(value as Value[], type.element), type);
    case "map": {
      const [keys, values] = [0, 1].map((side) => (value as Value[][]).map((entry) => entry[side]));
      return castSql(`map(${listSql(keys, type.key)}, ${listSql(values, type.value)})`, type);
    }
    case "struct":
      return structSql(type.fields.map((field, index) => valueSql((value as Value[])[index], field.type)));
    default:
      return castSql(`'${Object.is(value, -0) ? "-0.0" : value}'`, type);
  }
}
