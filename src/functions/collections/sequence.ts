/** `sequence`, over integers, dates and timestamps. */

import type { Expr } from "../../model/expr.ts";
import { arrayOf, BIGINT, countsMonths, isIntegral } from "../../model/types.ts";
import { calendarSequence } from "../datetime/calendar-sequence.ts";
import { isDatetime } from "../core/coercion.ts";
import { type CallSite, placeOf, scalar } from "../core/entry.ts";
import { knownNumber } from "../core/fold.ts";
import { ANYTHING, mismatch, optional, unify } from "../core/parameters.ts";
import type { SqlContext } from "../core/sql-context.ts";
import { MICROS_PER_DAY } from "../values/calendar.ts";
import { ELEMENT_BYTES, FEW_COPIES, isFew, withinSizeLimit } from "../values/size-limit.ts";
import { castSql, ifSql, unlessNull } from "../values/sql.ts";

/** Spark's limit, which is the JVM's. */
const MAX_ARRAY_LENGTH = 2_147_483_632;

function coerceBounds([start, stop, ...steps]: readonly Expr[], site: CallSite): Expr[] {
  if ([start, stop].some(({ type }) => isDatetime(type))) {
    if (steps.every(({ type }) => type.kind === "interval")) return [...unify([start, stop], site), ...steps];
  } else {
    const numbers = unify([start, stop, ...steps], site);
    if (isIntegral(numbers[0].type)) return numbers;
  }
  throw mismatch(
    site,
    "SEQUENCE_WRONG_INPUT_TYPES",
    "needs integers, or dates or timestamps and an interval as the step",
  );
}

/** How far it is from the start to the stop in the step's unit, and the value that many units after the start. */
function scaleOf(
  [start, stop]: readonly string[],
  { args }: SqlContext,
): { span: string; after(units: string): string } {
  const distance = (measure: (value: string) => string) => `(CAST(${measure(stop)} AS HUGEINT) - ${measure(start)})`;
  if (isIntegral(args[0].type)) return { span: distance((value) => value), after: (units) => `${start} + ${units}` };
  if (args[2]?.type.kind === "interval" && countsMonths(args[2].type)) {
    return {
      span: distance((value) => `(year(${value}) * 12 + month(${value}))`),
      after: (months) => `${start} + to_months(CAST(${months} AS INTEGER))`,
    };
  }
  return {
    span: distance((value) => `epoch_us(${value})`),
    after: (micros) => `${start} + to_microseconds(CAST(${micros} AS BIGINT))`,
  };
}

/** A sequence that is not built: its number of elements, and the SQL of the element at an index from 0. */
export interface SequenceTerms {
  readonly count: string;
  nth(index: string): string;
}

function stepsByMonths({ args: [, , step] }: SqlContext): boolean {
  return step?.type.kind === "interval" && countsMonths(step.type);
}

function stepSql([start, stop, step]: readonly string[], call: SqlContext): string {
  const unit = isIntegral(call.args[0].type) ? 1 : MICROS_PER_DAY;
  return step ?? `(CASE WHEN ${start} <= ${stop} THEN ${unit} ELSE -${unit} END)`;
}

/** With a step of months, the last term may lie beyond the stop. */
function termsOf(args: readonly string[], call: SqlContext): SequenceTerms {
  const { type } = call.args[0];
  const [start, stop] = args;
  const step = stepSql(args, call);
  const { span, after } = scaleOf(args, call);
  const tooFine = type.kind === "date" && !stepsByMonths(call) ? ` OR abs(${step}) < ${MICROS_PER_DAY}` : "";
  const problem = "The step of `sequence` does not lead from {} to {}.";
  const tooLong = call.fail("COLLECTION_SIZE_LIMIT_EXCEEDED", "The sequence from {} to {} is too long.", start, stop);
  const count = `CASE WHEN ${start} = ${stop} THEN 1
    WHEN ${step} = 0 OR (${start} < ${stop}) <> (${step} > 0)${tooFine}
    THEN ${call.fail("INVALID_PARAMETER_VALUE", problem, start, stop)}
    WHEN ${span} // ${step} >= ${MAX_ARRAY_LENGTH} THEN ${tooLong}
    ELSE ${span} // ${step} + 1 END`;
  // Only a step of 64 bits can take a product beyond them while the term itself stays within.
  const isWide = type.kind === "bigint" && args.length > 2 && !(Math.abs(knownNumber(call.args[2]) ?? NaN) < 2 ** 31);
  return {
    count: castSql(unlessNull(args, count), BIGINT),
    nth: (index) => castSql(after(`CAST(${index} AS ${isWide ? "HUGEINT" : "BIGINT"}) * ${step}`), type),
  };
}

/** For a caller that streams the elements, and so needs no limit on memory. Gives nothing for a step of months. */
export function sequenceTerms(args: readonly string[], call: SqlContext): SequenceTerms | undefined {
  return stepsByMonths(call) ? undefined : termsOf(args, call);
}

function sequenceSql(args: readonly string[], call: SqlContext): string {
  const [start, stop] = args;
  const step = stepSql(args, call);
  const { count, nth } = termsOf(args, call);
  const checked = call.let(count, (n) => withinSizeLimit("sequence", n, `(${n} * ${ELEMENT_BYTES}e0)`, call));
  if (isIntegral(call.args[0].type)) {
    const [from, to, by] = [start, stop, step].map((value) => castSql(value, BIGINT));
    // A sequence of one element may have any step, even zero.
    return `generate_series(${from}, ${to}, ${ifSql(`${checked} > CAST(${start} = ${stop} AS INTEGER)`, by, "1")})`;
  }
  const all = `list_transform(range(${checked}), ${call.lambda(nth)})`;
  if (!stepsByMonths(call)) return all;
  const reached = call.lambda((value) => `CASE WHEN ${step} > 0 THEN ${value} <= ${stop} ELSE ${value} >= ${stop} END`);
  return `list_filter(${all}, ${reached})`;
}

/** Whether it is a sequence of integers with no step of its own, and bounds that are cheap to repeat. */
function countsUp(args: readonly Expr[]): boolean {
  return args.length === 2 &&
    args.every(({ kind, type }) => isIntegral(type) && (kind === "column" || kind === "literal"));
}

function hasFewTermsSql([start, stop]: readonly string[]): string {
  return `${start} <= ${stop} AND CAST(${stop} AS DOUBLE) - ${start} < ${FEW_COPIES}`;
}

export const sequence = scalar({
  name: "sequence",
  signature: "sequence(start, stop[, step])",
  summary:
    "The integers, dates or timestamps from `start` to `stop`, both included. The step is 1 or a day, up or down.",
  takes: [ANYTHING, ANYTHING, optional(ANYTHING)],
  rewrite(written, site) {
    const byCalendar = calendarSequence(written, site);
    if (byCalendar) return byCalendar;
    const args = coerceBounds(written, site);
    return { kind: "call", name: "sequence", args, type: arrayOf(args[0].type), ...placeOf(site) };
  },
  expands: ([start, stop]) => !isFew(start) || !isFew(stop),
  isSmallSql: (args, call) => countsUp(call.args) ? hasFewTermsSql(args) : undefined,
  sql: (args, call) => unlessNull(args, sequenceSql(args, call)),
  fastPath(_, call) {
    if (!countsUp(call.args)) return undefined;
    const bounds = call.args.map(call.sqlOf);
    return { when: hasFewTermsSql(bounds), sql: `generate_series(${bounds.join(", ")})` };
  },
});
