/**
 * `from_json` in DuckDB's SQL. DuckDB only takes objects and arrays apart, because its own conversions are looser than
 * Spark's. As in `conversion.ts`, a value that does not fit is null, and so are the arrays and maps around it.
 */

import { stringSql } from "../../duckdb/quote.ts";
import { containsType, type DataType, DOUBLE, isIntegral, type MapType } from "../../model/types.ts";
import { BIGINT, STRING, type StructType } from "../../model/types.ts";
import { tryCast } from "../casts/fallback.ts";
import type { FormatOptions } from "../records/options.ts";
import { readTimeSql } from "../records/values.ts";
import { javascript } from "../core/javascript.ts";
import { once, type SqlContext } from "../core/sql-context.ts";
import { ifSql, structSql } from "../values/sql.ts";
import { readJson, writeJson } from "./document.ts";
import { isStrictSql, PLAIN_NAME, plainJsonSql, repeatPatterns, unquotedSql } from "./sql-checks.ts";

/** DuckDB reads a fraction as a double, which holds 15 digits. */
const LONG_NUMBER = String.raw`[\d.]{17}`;
const NON_FINITE = `'"NaN"', '"Infinity"', '"+Infinity"', '"-Infinity"', '"+INF"', '"-INF"'`;

/** DuckDB takes twice as long to plan each further level of lambdas. */
const MAX_DEPTH = 4;
const CONVERTED_KINDS = "string boolean float double decimal date timestamp timestamp_ntz".split(" ");

const REWRITE = javascript("json_text", "VARCHAR", (json: string) => writeJson(readJson(json, "non-finite numbers")!));

export function convertsInSql(type: DataType, depth = 0): boolean {
  if (depth > MAX_DEPTH) return false;
  if (type.kind === "array") return convertsInSql(type.element, depth + 1);
  if (type.kind === "map") return convertsInSql(type.value, depth + 1);
  if (type.kind !== "struct") return isIntegral(type) || CONVERTED_KINDS.includes(type.kind);
  const names = new Set(type.fields.map(({ name }) => name.toLowerCase()));
  return names.size === type.fields.length &&
    type.fields.every(({ name, type }) => PLAIN_NAME.test(name) && convertsInSql(type, depth + 1));
}

/** The value of a type that `convertsInSql`, or null for a row that needs the exact reader. */
export function convertJsonSql(text: string, type: DataType, options: FormatOptions, call: SqlContext): string {
  const suspects = repeatPatterns(namesIn(type));
  if (containsType(type, ({ kind }) => kind === "decimal")) suspects.push(LONG_NUMBER);
  return ifSql(isStrictSql(text, suspects), new Conversion(options, call).of(text, type));
}

function namesIn(type: DataType): string[] {
  if (type.kind === "array") return namesIn(type.element);
  if (type.kind === "map") return namesIn(type.value);
  return type.kind === "struct" ? type.fields.flatMap((field) => [field.name, ...namesIn(field.type)]) : [];
}

/** Each method takes SQL for a JSON value, which it repeats. JSON's null is SQL's. */
class Conversion {
  constructor(private readonly options: FormatOptions, private readonly call: SqlContext) {}

  of(json: string, type: DataType): string {
    if (type.kind === "struct") return this.#struct(json, type);
    if (type.kind === "array") return this.#list(`from_json(${json}, '["JSON"]')`, type.element);
    return type.kind === "map" ? this.#map(json, type) : this.#scalar(`CAST(${json} AS VARCHAR)`, type);
  }

  #struct(json: string, { fields }: StructType): string {
    // An array comes apart with its object, which saves parsing it again.
    const shape = fields.map(({ name, type }) => `"${name}": ${type.kind === "array" ? '["JSON"]' : '"JSON"'}`);
    const struct = (members: string) =>
      structSql(fields.map(({ name, type }) => {
        const member = `${members}[${stringSql(name)}]`;
        return type.kind === "array" ? this.#converted(member, type.element) : this.of(member, type);
      }));
    const members = `from_json(${json}, ${stringSql(`{${shape.join(", ")}}`)})`;
    return ifSql(`prefix(CAST(${json} AS VARCHAR), '{')`, once(members, this.call, struct));
  }

  #list(items: string, element: DataType): string {
    return once(items, this.call, (named) => this.#converted(named, element));
  }

  #converted(items: string, element: DataType): string {
    const converted = `list_transform(${items}, ${this.call.lambda((item) => this.of(item, element))})`;
    // Any value can be read as text.
    if (element.kind === "string") return converted;
    return once(converted, this.call, (values) => ifSql(`list_count(${values}) = list_count(${items})`, values));
  }

  /** A repeated key keeps its first place and takes its last value. */
  #map(json: string, type: MapType): string {
    const { call } = this;
    const build = (members: string) => {
      const keys = `map_keys(${members})`;
      const isFirst = call.lambda((key, at) => `list_position(${keys}, ${key}) = ${at}`);
      return once(this.#converted(`map_values(${members})`, type.value), call, (values) => {
        const lastValue = call.lambda((key) => `list_reverse(${values})[list_position(list_reverse(${keys}), ${key})]`);
        const distinct = `list_filter(${keys}, ${isFirst})`;
        const merged = `map(${distinct}, list_transform(${distinct}, ${lastValue}))`;
        return `CASE WHEN ${values} IS NULL THEN NULL
          WHEN list_unique(${keys}) = len(${keys}) THEN map(${keys}, ${values}) ELSE ${merged} END`;
      });
    };
    const members = `from_json(${json}, '"MAP(VARCHAR, JSON)"')`;
    return ifSql(`prefix(CAST(${json} AS VARCHAR), '{')`, once(members, call, build));
  }

  #scalar(json: string, type: DataType): string {
    const { call, options } = this;
    const isString = `prefix(${json}, '"')`;
    const withText = (read: (text: string) => string) => once(unquotedSql(json), call, read);
    const integer = (type: DataType) =>
      ifSql(`NOT contains(${json}, '.') AND NOT contains(${json}, 'e')`, tryCast(json, type));
    switch (type.kind) {
      case "string":
        return plainJsonSql(json, call.fallback(REWRITE, json));
      case "boolean":
        return `CASE ${json} WHEN 'true' THEN true WHEN 'false' THEN false END`;
      case "double":
        return ifSql(`${json} IN (${NON_FINITE})`, `CAST(trim(${json}, '"+') AS DOUBLE)`, tryCast(json, type));
      case "float":
        return call.cast(this.#scalar(json, DOUBLE), DOUBLE, type);
      case "decimal": {
        const read = (text: string) => call.cast(text, STRING, type, { lenient: true });
        return ifSql(isString, withText((text) => read(`replace(${text}, ',', '')`)), read(json));
      }
      case "date":
      case "timestamp":
      case "timestamp_ntz": {
        const seconds = () => call.cast(integer(BIGINT), BIGINT, type, { lenient: true });
        const time = withText((text) => readTimeSql(text, type, options, call));
        return ifSql(isString, time, type.kind === "timestamp" ? seconds() : "NULL");
      }
      default:
        return integer(type);
    }
  }
}
