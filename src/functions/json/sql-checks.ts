/** DuckDB's JSON parser is far faster than a callback. These conditions pick the rows on which it agrees with Spark's. */

import { stringSql } from "../../duckdb/quote.ts";

/** The names that can be written into a path and into a pattern as they are. */
export const PLAIN_NAME = /^[\p{L}\d_@ -]+$/u;

/** What DuckDB's parser takes and Spark's does not: a trailing comma, NaN and infinity. */
const ONLY_DUCKDB_READS = String.raw`,\s*[\]}]|(?:^|[:,\[])\s*-?(?i:nan|inf)`;

const SHORT_FRACTION = String.raw`-?(?:[1-9]\d{0,6}\.(?:\d{0,7}[1-9]|0)|0\.0{0,2}[1-9](?:\d{0,10}[1-9])?|0\.0)`;
const SCALAR_WRITTEN_ALIKE = String.raw`true|false|null|0|-?[1-9]\d{0,17}|${SHORT_FRACTION}|"(?:[^"\\]|\\["\\nrt])*"`;
const WRITTEN_ALIKE = String.raw`${SCALAR_WRITTEN_ALIKE}|(?:[\[{]|(?:${SCALAR_WRITTEN_ALIKE})?[\]}:,])+`;

/** Members of one object. Beyond the third level of nesting it matches anything, and so errs towards a repeat. */
const MEMBERS = [1, 2, 3].reduce((inner) => String.raw`(?:[^{}"]|"(?:[^"\\]|\\.)*"|\{${inner}\})*`, "(?s:.*)");

/** The automaton of many more would outgrow RE2's memory, and RE2 would then run far slower. */
const PATTERNS_PER_REGEX = 12;

function matchesAny(text: string, patterns: readonly string[]): string {
  const tests = Array.from({ length: Math.ceil(patterns.length / PATTERNS_PER_REGEX) }, (_, index) => {
    const group = patterns.slice(index * PATTERNS_PER_REGEX, (index + 1) * PATTERNS_PER_REGEX);
    return `regexp_matches(${text}, ${stringSql(group.join("|"))})`;
  });
  return `(${tests.join(" OR ")})`;
}

/** Whether both parsers take the text, and it has none of the `suspects`, which are regular expressions. */
export function isStrictSql(text: string, suspects: readonly string[] = []): string {
  return `json_valid(${text}) AND NOT ${matchesAny(text, [ONLY_DUCKDB_READS, ...suspects])}`;
}

/** Of two members with one name, DuckDB takes the first and Spark may take the last. An escape could hide such a pair. */
export function repeatPatterns(names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const escape = names.every((name) => /^[ -~]*$/.test(name)) ? String.raw`\\u00[2-7]` : String.raw`\\u`;
  return [escape, ...[...new Set(names)].map((name) => `"${name}"\\s*:${MEMBERS}"${name}"\\s*:`)];
}

export function mayRepeatSql(text: string, names: readonly string[]): string {
  return names.length === 0 ? "false" : matchesAny(text, repeatPatterns(names));
}

/** Whether a JSON text that DuckDB wrote is also how Spark writes that value. */
export function isWrittenAlikeSql(json: string): string {
  return `regexp_full_match(${json}, ${stringSql(WRITTEN_ALIKE)})`;
}

/** A string's own text, and any other value's JSON. */
export function plainJsonSql(json: string, otherwise: string): string {
  return `CASE WHEN prefix(${json}, '"') THEN ${unquotedSql(json)}
    WHEN ${isWrittenAlikeSql(json)} THEN CAST(${json} AS VARCHAR) ELSE ${otherwise} END`;
}

/** The text of a JSON string. Only one with an escape has to be parsed. */
export function unquotedSql(json: string): string {
  const text = `CAST(${json} AS VARCHAR)`;
  return `CASE WHEN contains(${text}, '\\') THEN json_extract_string(${json}, '$') ELSE replace(${text}, '"', '') END`;
}
