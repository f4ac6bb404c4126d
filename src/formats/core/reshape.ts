/** SQL that rebuilds a nested value, since files know a struct's fields by name, and our SQL by position. */

import { fieldSql, nameSql } from "../../duckdb/quote.ts";
import { castSql } from "../../functions/values/sql.ts";
import type { DataType } from "../../model/types.ts";
import { matchNames } from "./merge-fields.ts";

export interface Reshaping {
  /** Whether the result's fields get their own names, to be saved, or positional ones, to be computed with. */
  readonly named: boolean;
  /** Converts a value that is not nested. */
  leaf(sql: string, from: DataType, to: DataType): string;
  /** Whether the input has this struct's only field in place of the struct, which is then never null. */
  isFlattened?(struct: DataType): boolean;
}

/** Struct fields match by name, and one that `from` lacks is null. */
export function reshapeSql(sql: string, from: DataType, to: DataType, how: Reshaping, depth = 0): string {
  const item = `item${depth}`;
  const inner = (sql: string, from: DataType, to: DataType) => reshapeSql(sql, from, to, how, depth + 1);
  // DuckDB drops a cast that changes nothing, but would rebuild every list for a lambda.
  const isCast = (converted: string, sql: string, type: DataType) => converted === castSql(sql, type);
  if (from.kind === "array" && to.kind === "array") {
    const element = inner(item, from.element, to.element);
    if (isCast(element, item, to.element)) return castSql(sql, to);
    return element === item ? sql : `list_transform(${sql}, lambda ${item}: ${element})`;
  }
  if (from.kind === "map" && to.kind === "map") {
    const [key, value] = [inner(`${item}.key`, from.key, to.key), inner(`${item}.value`, from.value, to.value)];
    if (key === `${item}.key` && value === `${item}.value`) return sql;
    if (isCast(key, `${item}.key`, to.key) && isCast(value, `${item}.value`, to.value)) return castSql(sql, to);
    return `map_from_entries(list_transform(map_entries(${sql}), lambda ${item}: {'key': ${key}, 'value': ${value}}))`;
  }
  if (from.kind === "struct" && to.kind === "struct") {
    const matches = matchNames(to.fields, from.fields);
    const isFlattened = how.isFlattened?.(from);
    const fields = to.fields.map(({ name, type }, at) => {
      const match = matches[at];
      const value = match === undefined
        ? nullSql(type)
        : inner(isFlattened ? sql : `struct_extract_at(${sql}, ${match + 1})`, from.fields[match].type, type);
      return `${how.named ? nameSql(name) : fieldSql(at)} := ${value}`;
    });
    const struct = `struct_pack(${fields.join(", ")})`;
    return isFlattened ? struct : `CASE WHEN ${sql} IS NOT NULL THEN ${struct} END`;
  }
  return how.leaf(sql, from, to);
}

export function nullSql(type: DataType): string {
  return castSql("NULL", type);
}
