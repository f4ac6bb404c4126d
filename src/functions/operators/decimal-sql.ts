/** Decimal arithmetic. DuckDB does it where the operands are short enough, except that it cannot divide exactly. */

import { stringSql } from "../../duckdb/quote.ts";
import { decimal, type DecimalType, MAX_PRECISION } from "../../model/types.ts";
import type { SqlContext } from "../core/sql-context.ts";
import { NARROW_PRECISION } from "../values/decimal.ts";
import { castSql, ifSql, isShortSql } from "../values/sql.ts";
import { CALCULATE, type Calculation } from "./decimal-batches.ts";
import { type Operator, unboundedType } from "./decimal-rules.ts";

export interface Operand {
  readonly sql: string;
  readonly type: DecimalType;
}

/** The divisor of a remainder is known not to be zero. */
export function decimalSql(calculation: Calculation, a: Operand, b: Operand, call: SqlContext): string {
  const { operator, type } = calculation;
  const [wholeA, wholeB] = wholeDigitsThatFit(calculation, a.type, b.type);
  const inJavaScript = (invoke: SqlContext["js"]) => {
    const description = stringSql(JSON.stringify([calculation, a.type.scale, b.type.scale]));
    return castSql(invoke(CALCULATE[type.scale], a.sql, b.sql, description), type);
  };
  if (wholeA < 0 || wholeB < 0) return inJavaScript(call.js);
  const native = castSql(nativeSql(operator, narrowed(a, wholeA), narrowed(b, wholeB)), type);
  const guards = [...isBelow(a, wholeA), ...isBelow(b, wholeB)];
  return guards.length === 0 ? native : ifSql(guards.join(" AND "), native, inJavaScript(call.fallback));
}

const NEVER: [number, number] = [-1, -1];

/** How many digits each operand may have before its point, for `nativeSql` to be both exact and fast. */
function wholeDigitsThatFit({ operator, type }: Calculation, a: DecimalType, b: DecimalType): [number, number] {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  if (operator === "/" || operator === "div") return NEVER;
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

function nativeSql(operator: Operator, a: Operand, b: Operand): string {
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
