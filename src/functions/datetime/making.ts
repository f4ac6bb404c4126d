/** Dates, timestamps and intervals from their fields. */

import { literal } from "../../model/expr.ts";
import { type DataType, DATE, decimal, INT, STRING, TIMESTAMP, TIMESTAMP_NTZ } from "../../model/types.ts";
import { cast } from "../casts/check.ts";
import { secondsToMicrosSql } from "../casts/sql.ts";
import { FROM_WALL_CLOCK } from "../casts/wall-clock.ts";
import { scalar, type ScalarFunction } from "../core/entry.ts";
import { exactly, optional } from "../core/parameters.ts";
import { sessionZone } from "../core/session.ts";
import { MAX_DATE_YEAR, MAX_TIMESTAMP_YEAR } from "../values/calendar.ts";
import { unlessNull } from "../values/sql.ts";
import { checkingZones, hasUnknownZone, shiftSql } from "./instants.ts";
import { zoned } from "./zoned.ts";

const OUT_OF_BOUNDS = "DATETIME_FIELD_OUT_OF_BOUNDS";
const SECONDS = decimal(18, 6);

export const OPTIONAL_COUNT = optional(INT, literal(0, INT));
export const OPTIONAL_SECONDS = optional(SECONDS, literal("0.000000", SECONDS));

/** The date with these fields, or null if the calendar has no such day. */
function dateSql([year, month, day]: readonly string[], maxYear: number): string {
  const first = `make_date(${year}, ${month}, 1)`;
  return `CASE WHEN ${year} BETWEEN -${maxYear} AND ${maxYear} AND ${month} BETWEEN 1 AND 12
    THEN CASE WHEN ${day} BETWEEN 1 AND day(last_day(${first})) THEN ${first} + (${day} - 1) END END`;
}

/** `integer` is a type of DuckDB's that is wide enough for the result. */
export function microsSql(days: string, hours: string, minutes: string, seconds: string, integer = "HUGEINT"): string {
  const wholeMinutes = `(CAST(${days} AS BIGINT) * 24 + ${hours}) * 60 + ${minutes}`;
  return `CAST(${wholeMinutes} AS ${integer}) * 60000000 + ${secondsToMicrosSql(seconds, SECONDS)}`;
}

function timestampMaker(name: string, type: DataType): ScalarFunction {
  const lenient = name.startsWith("try_");
  const zone = type === TIMESTAMP ? [optional(STRING)] : [];
  const entry = scalar({
    name,
    aliases: type === TIMESTAMP ? [`${name}_ltz`] : [],
    signature: `${name}(year, month, day, hour, minute, second${type === TIMESTAMP ? "[, zone]" : ""})`,
    summary: `A timestamp from its fields${lenient ? ", or null if there is no such time" : ""}.`,
    takes: (args) =>
      args.length === 1 && type === TIMESTAMP ? [exactly(DATE)] : [INT, INT, INT, INT, INT, decimal(16, 6), ...zone],
    rewrite([date, month]) {
      if (month !== undefined) return undefined;
      // If the clocks skip that midnight, Spark adds the gap's length here, where a cast gives the gap's end.
      return cast(sessionZone() === undefined ? date : cast(date, TIMESTAMP_NTZ), type);
    },
    gives: checkingZones(type),
    fails: (args) => !lenient || hasUnknownZone(args),
    sql(args, call) {
      const [hour, minute, second, zone] = args.slice(3);
      const time = `CASE WHEN ${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60
        THEN to_microseconds(${microsSql("0", hour, minute, second, "BIGINT")}) END`;
      let shown = `(${dateSql(args, MAX_TIMESTAMP_YEAR)} + ${time})`;
      if (!lenient) {
        const problem = "There is no time {}-{}-{} {}:{}:{}. Use try_make_timestamp to get null instead.";
        const [inLeapSecond, other] = ["INVALID_FRACTION_OF_SECOND", OUT_OF_BOUNDS]
          .map((code) => call.fail(code, problem, ...args.slice(0, 6)));
        const failure = `CASE WHEN ${second} > 60 AND ${second} < 61 THEN ${inLeapSecond} ELSE ${other} END`;
        shown = `coalesce(${shown}, ${unlessNull(args, failure)})`;
      }
      return zone === undefined ? shown : shiftSql(FROM_WALL_CLOCK, shown, args, call, 6);
    },
  });
  return zoned(entry, { applies: (args) => type === TIMESTAMP && args.length === 6 });
}

function intervalSql(count: string, duckdbType: string, args: readonly string[], failure: string): string {
  return `coalesce(TRY_CAST(${count} AS ${duckdbType}), ${unlessNull(args, failure)})`;
}

export const makingFunctions = [
  scalar({
    name: "make_date",
    signature: "make_date(year, month, day)",
    summary: "A date from its fields.",
    takes: [INT, INT, INT],
    gives: DATE,
    sql(args, call) {
      const failure = call.fail(OUT_OF_BOUNDS, "There is no date {}-{}-{}.", ...args);
      return `coalesce(${dateSql(args, MAX_DATE_YEAR)}, ${unlessNull(args, failure)})`;
    },
  }),
  timestampMaker("make_timestamp", TIMESTAMP),
  timestampMaker("try_make_timestamp", TIMESTAMP),
  timestampMaker("make_timestamp_ntz", TIMESTAMP_NTZ),
  timestampMaker("try_make_timestamp_ntz", TIMESTAMP_NTZ),
  scalar({
    name: "make_ym_interval",
    signature: "make_ym_interval([years[, months]])",
    summary: "An interval of years and months.",
    takes: [OPTIONAL_COUNT, OPTIONAL_COUNT],
    gives: { kind: "interval", from: "year", to: "month" },
    sql(args, call) {
      const failure = call.fail("INTERVAL_ARITHMETIC_OVERFLOW", "{} years and {} months are too long.", ...args);
      return intervalSql(`CAST(${args[0]} AS BIGINT) * 12 + ${args[1]}`, "INTEGER", args, failure);
    },
  }),
  scalar({
    name: "make_dt_interval",
    signature: "make_dt_interval([days[, hours[, minutes[, seconds]]]])",
    summary: "An interval of days and less.",
    takes: [OPTIONAL_COUNT, OPTIONAL_COUNT, OPTIONAL_COUNT, OPTIONAL_SECONDS],
    gives: { kind: "interval", from: "day", to: "second" },
    sql(args, call) {
      const [days, hours, minutes, seconds] = args;
      const failure = call.fail("INTERVAL_ARITHMETIC_OVERFLOW", "{} days and {}:{}:{} are too long.", ...args);
      return intervalSql(microsSql(days, hours, minutes, seconds), "BIGINT", args, failure);
    },
  }),
];
