/**
 * Decimal arithmetic. DuckDB does it where the operands are short enough, and JavaScript otherwise. A division in 128
 * bits is left to JavaScript as well, which is several times as fast at it.
 */

import { stringSql } from "../../duckdb/quote.ts";
import { PipelineError } from "../../model/errors.ts";
import { decimal, type DecimalType, MAX_PRECISION } from "../../model/types.ts";
import { callWasm, naturalOf } from "../../wasm/mod.ts";
import { sqlTypeName } from "../core/coercion.ts";
import { type PackedCells, type Vector, vectorized } from "../core/javascript.ts";
import type { SqlContext } from "../core/sql-context.ts";
import { formatExact, NARROW_PRECISION, pow10 } from "../values/decimal.ts";
import { castSql, ifSql, isShortSql, unitSql } from "../values/sql.ts";
import { decimalCalculator, type Operator, unboundedType } from "./decimal-rules.ts";

export interface Operand {
  readonly sql: string;
  readonly type: DecimalType;
}

export interface Calculation {
  readonly operator: Operator;
  readonly type: DecimalType;
  /** The function that gives null in place of an overflow, or nothing if this is it. */
  readonly alternative?: string;
}

/** The divisor, if there is one, is known not to be zero. */
export function decimalSql(calculation: Calculation, a: Operand, b: Operand, call: SqlContext): string {
  const { operator, type } = calculation;
  const [wholeA, wholeB] = wholeDigitsThatFit(calculation, a.type, b.type);
  const inJavaScript = (invoke: SqlContext["js"]) => {
    const description = stringSql(JSON.stringify([calculation, a.type.scale, b.type.scale]));
    return castSql(withPointSql(invoke(CALCULATE, a.sql, b.sql, description), type.scale), type);
  };
  if (wholeA < 0 || wholeB < 0) return inJavaScript(call.js);
  const native = castSql(nativeSql(operator, narrowed(a, wholeA), narrowed(b, wholeB), type), type);
  const guards = [...isBelow(a, wholeA), ...isBelow(b, wholeB)];
  return guards.length === 0 ? native : ifSql(guards.join(" AND "), native, inJavaScript(call.fallback));
}

const NEVER: [number, number] = [-1, -1];

/** How many digits each operand may have before its point, for `nativeSql` to be both exact and fast. */
function wholeDigitsThatFit({ operator, type }: Calculation, a: DecimalType, b: DecimalType): [number, number] {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  if (operator === "/" || operator === "div") {
    const room = NARROW_PRECISION - 1 - type.scale - b.scale;
    const isShiftedUp = type.scale + b.scale >= a.scale;
    if (!isShiftedUp || room < 1 || 2 * Math.max(a.scale, b.scale) >= NARROW_PRECISION) return NEVER;
    return [Math.min(wholeA, room), Math.min(wholeB, NARROW_PRECISION - 1 - b.scale)];
  }
  // Dropping decimals is a division, too.
  if (unboundedType(operator, a, b).scale > type.scale) return NEVER;
  if (operator === "*") {
    const room = MAX_PRECISION - a.scale - b.scale;
    if (room <= 0) return NEVER;
    const forB = Math.min(wholeB, Math.max(room - wholeA, Math.floor(room / 2)));
    return [Math.min(wholeA, room - forB), forB];
  }
  const digits = operator === "+" || operator === "-" ? MAX_PRECISION : NARROW_PRECISION;
  const room = digits - 1 - Math.max(a.scale, b.scale);
  return [Math.min(wholeA, room), Math.min(wholeB, room)];
}

function narrowed({ sql, type }: Operand, whole: number): Operand {
  return { sql, type: decimal(Math.max(1, whole + type.scale), type.scale) };
}

function isBelow({ sql, type }: Operand, whole: number): string[] {
  return whole < type.precision - type.scale ? [isShortSql(sql, type, whole)] : [];
}

function nativeSql(operator: Operator, a: Operand, b: Operand, type: DecimalType): string {
  if (operator === "/" || operator === "div") return quotientSql(a, b, type.scale, operator === "/");
  if (operator === "*") {
    const isNarrow = a.type.precision + b.type.precision <= NARROW_PRECISION;
    const widened = castSql(a.sql, decimal(Math.max(NARROW_PRECISION + 1, a.type.precision), a.type.scale));
    return `${isNarrow ? a.sql : widened} * ${b.sql}`;
  }
  const both = unboundedType("+", a.type, b.type);
  const [x, y] = [castSql(a.sql, both), castSql(b.sql, both)];
  if (operator !== "pmod") return `${x} ${operator} ${y}`;
  return `CASE WHEN ${x} % ${y} < 0 THEN (${x} % ${y} + ${y}) % ${y} ELSE ${x} % ${y} END`;
}

/** `a / b` to `scale` decimals, from their digits in 64 bits. DuckDB's own decimal division gives a double. */
function quotientSql(a: Operand, b: Operand, scale: number, rounds: boolean): string {
  const dividend = `${digitsSql(a)} * CAST('${pow10(scale + b.type.scale - a.type.scale)}' AS BIGINT)`;
  const half = rounds ? ` + sign(${a.sql}) * (abs(${digitsSql(b)}) >> 1)` : "";
  return withPointSql(castSql(`(${dividend}${half}) // ${digitsSql(b)}`, decimal(NARROW_PRECISION, 0)), scale);
}

/** A decimal of at most 17 digits, without its point. */
function digitsSql({ sql, type }: Operand): string {
  const { scale } = type;
  if (scale === 0) return `CAST(${sql} AS BIGINT)`;
  const value = castSql(sql, type);
  const fraction = castSql(`${value} - trunc(${value})`, decimal(scale, scale));
  return `(CAST(trunc(${value}) AS BIGINT) * ${pow10(scale)} + CAST(${fraction} * ${pow10(scale)} AS BIGINT))`;
}

function withPointSql(digits: string, scale: number): string {
  return scale === 0 ? digits : `${digits} * ${unitSql(scale)}`;
}

const CALCULATE = vectorized("decimal_arithmetic", "DECIMAL(38,0)", ([left, right, description], rowCount) => {
  const [{ operator, type, alternative }, scaleA, scaleB]: [Calculation, number, number] = JSON.parse(
    String(description.first()),
  );
  const shift = operator === "*" ? scaleA + scaleB - type.scale : type.scale + scaleB - scaleA;
  const packed = (operator === "*" || operator === "/") && shift >= 0 &&
    multiplyOrDivide(operator, left, right, rowCount, shift, type.precision);
  if (packed) return packed;
  const calculate = decimalCalculator(operator, scaleA, scaleB, type);
  const rights = right.values() as (bigint | null)[];
  return (left.values() as (bigint | null)[]).map((a, row) => {
    const b = rights[row];
    const digits = a === null || b === null ? null : calculate(a, b);
    if (digits !== undefined || alternative === undefined) return digits ?? null;
    const [x, y] = [formatExact({ digits: a!, scale: scaleA }), formatExact({ digits: b!, scale: scaleB })];
    throw new PipelineError(
      "NUMERIC_VALUE_OUT_OF_RANGE",
      `${x} ${operator} ${y} does not fit in ${sqlTypeName(type)}. Use \`${alternative}\` to get NULL instead.`,
    );
  });
});

/** `a * b / 10^shift` or `a * 10^shift / b` for a whole batch, unless a result has too many digits. */
function multiplyOrDivide(
  operator: "*" | "/",
  left: Vector,
  right: Vector,
  rowCount: number,
  shift: number,
  precision: number,
): PackedCells | undefined {
  const [a, b] = [left.bytes(), right.bytes()];
  const nulls = a.nulls.map((isNull, row) => isNull | b.nulls[row]);
  const cells = new BigInt64Array(2 * rowCount);
  const operands = [a.data, a.offsets[1], b.data, b.offsets[1], nulls, rowCount] as const;
  const [power, limit] = [naturalOf(pow10(shift)), naturalOf(pow10(precision))];
  const fits = callWasm("multiplyOrDivide", operator === "*", ...operands, power, limit, { output: cells });
  return fits ? { cells, nulls } : undefined;
}
