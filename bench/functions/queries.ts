/** Turns each call into a query that computes it for every row and returns one small row. */

import { AGGREGATE_CALLS, type Calls, ETL_QUERIES, GENERATOR_CALLS, SCALAR_CALLS, WINDOW_CALLS } from "./calls.ts";
import { TABLE } from "./data.ts";

/** Gives the type of the column `v` of a query. */
export type TypeFinder = (rows: string) => Promise<string>;

function selecting(calls: Calls, select: (call: string) => string): [string, string][] {
  return Object.entries(calls).map(([name, call]) => [name, select(call)]);
}

const ROWS = new Map([
  ...selecting(SCALAR_CALLS, (call) => `SELECT ${call} AS v FROM ${TABLE}`),
  ...selecting(AGGREGATE_CALLS, (call) => `SELECT ${call} AS v FROM ${TABLE} GROUP BY n % 1000`),
  ...selecting(WINDOW_CALLS, (call) => `SELECT ${call} OVER (PARTITION BY n % 1000 ORDER BY id) AS v FROM ${TABLE}`),
  ...selecting(GENERATOR_CALLS, (call) => `SELECT ${call} FROM ${TABLE}`),
  ["window_time", `SELECT window_time(window) AS v FROM ${TABLE} GROUP BY window(ts, '1 hour')`],
  ["session_window", `SELECT session_window.end AS v FROM ${TABLE} GROUP BY n, session_window(ts, '30 minutes')`],
]);

export const QUERY_NAMES = [...Object.keys(ETL_QUERIES), ...ROWS.keys()];

export async function queryNamed(name: string, typeOf: TypeFinder): Promise<string> {
  const rows = ROWS.get(name);
  if (rows === undefined) return ETL_QUERIES[name];
  return `SELECT ${summaryOf(await typeOf(rows))} FROM (${rows})`;
}

/** A plain `count(v)` would let an engine skip a call that it knows is never null. */
function summaryOf(type: string): string {
  if (/^(array|map)/.test(type)) return "sum(size(v))";
  if (type === "float") return "double(max(v))";
  if (type === "binary") return "sum(length(v))";
  if (type.startsWith("timestamp")) return "string(max(v))";
  return type === "boolean" ? "count_if(v)" : "max(v)";
}
