/** The arithmetic operators. Most have a `try_` variant that gives null in place of an error. */

import { columnsIn, type Expr } from "../../model/expr.ts";
import {
  BIGINT,
  type DataType,
  decimal,
  DOUBLE,
  isFloating,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
} from "../../model/types.ts";
import { tryCast } from "../casts/fallback.ts";
import { asDecimal, commonType, sqlTypeName } from "../core/coercion.ts";
import { negatedInterval } from "../datetime/calendar-intervals.ts";
import { type CallSite, scalar, type ScalarFunction } from "../core/entry.ts";
import { ANYTHING, family, mismatch, QUANTITY } from "../core/parameters.ts";
import type { SqlContext } from "../core/sql-context.ts";
import { NARROW_PRECISION } from "../values/decimal.ts";
import { bitsOf, smallestOf } from "../values/integer.ts";
import { castSql, ifSql, opaqueSql } from "../values/sql.ts";
import { calendarArithmetic, involvesCalendar, operandAs } from "./calendar-arithmetic.ts";
import { isOperator, operandType, type Operator, resultType, TRY_NAMES, unboundedType } from "./decimal-rules.ts";
import { decimalSql } from "./decimal-sql.ts";
import { narrowDecimalSql } from "./narrow-decimals.ts";

const SIGNED = family(QUANTITY.expects, (type) => isNumeric(type) || type.kind.endsWith("interval"), DOUBLE);
const BIGINT_DIGITS = decimal(19, 0);

function operator(symbol: Operator, summary: string, { lenient = false, aliases = [] as string[] } = {}) {
  const name = lenient ? TRY_NAMES[symbol] : symbol;
  return scalar({
    name,
    aliases,
    signature: lenient || symbol === "pmod" ? `${name}(a, b)` : `a ${symbol} b`,
    summary,
    takes: [ANYTHING, ANYTHING],
    rewrite([a, b], site) {
      if (involvesCalendar(a, b)) return calendarArithmetic(symbol, a, b, { ...site, lenient });
      const args = operands(symbol, a, b, site, lenient).map((arg) => lenient ? withoutOverflow(arg) : arg);
      return { kind: "call", name, args, type: typeOfResult(symbol, args), path: site.path };
    },
    sql: ([a, b], call) => arithmeticSql(symbol, a, b, call, lenient),
    stopsAtNull: !divides(symbol),
    fastPath: narrowDecimalSql,
    fails: (args) => !lenient && canFail(symbol, args),
  });
}

function operands(symbol: Operator, a: Expr, b: Expr, site: CallSite, lenient: boolean): Expr[] {
  const types = [a.type, b.type];
  const common = commonType(types);
  const got = `and got ${sqlTypeName(a.type)} and ${sqlTypeName(b.type)}`;
  if (!common) throw mismatch(site, "BINARY_OP_DIFF_TYPES", `needs two numbers, ${got}`);
  // Beside a column, Spark casts a constant while planning, where no `try_` function catches the error.
  const readsColumn = lenient && [a, b].some((value) => columnsIn(value).length > 0);
  const convert = (value: Expr, type: DataType) =>
    operandAs(value, type, { ...site, lenient: lenient && !(readsColumn && value.kind === "literal") });
  if (common.kind === "decimal") {
    return [a, b].map((value) => convert(value, value.type.kind === "void" ? common : operandType(value)));
  }
  const isUntyped = common.kind === "void";
  if (!(isNumeric(common) || isUntyped) || (symbol === "div" && isFloating(common))) {
    const needs = symbol === "div" ? "integers or decimals" : "numbers";
    throw mismatch(site, "BINARY_OP_WRONG_TYPE", `needs ${needs}, ${got}`);
  }
  const usual = symbol === "/" || isUntyped ? DOUBLE : common;
  const type = symbol === "div" ? BIGINT : usual;
  return [a, b].map((value) => convert(value.type.kind === "string" ? convert(value, common) : value, type));
}

/** In Spark, `try_add(a * b, c)` on integers is also null when the product overflows. */
function withoutOverflow(operand: Expr): Expr {
  if (operand.kind !== "call" || !isIntegral(operand.type)) return operand;
  if (!isOperator(operand.name) || divides(operand.name)) return operand;
  return { ...operand, name: TRY_NAMES[operand.name], args: operand.args.map(withoutOverflow) };
}

function typeOfResult(symbol: Operator, [a, b]: readonly Expr[]): DataType {
  if (symbol === "div") return BIGINT;
  return a.type.kind === "decimal" ? resultType(symbol, a.type, asDecimal(b.type)) : a.type;
}

function divides(symbol: Operator): boolean {
  return symbol !== "+" && symbol !== "-" && symbol !== "*";
}

function mayBe(value: Expr, number: number): boolean {
  return value.kind !== "literal" || (value.value !== null && Number(value.value) === number);
}

function canFail(symbol: Operator, [a, b]: readonly Expr[]): boolean {
  if (divides(symbol) && mayBe(b, 0)) return true;
  if (a.type.kind === "decimal") {
    const { precision } = unboundedType(symbol, a.type, asDecimal(b.type));
    return precision > (symbol === "div" ? NARROW_PRECISION : MAX_PRECISION);
  }
  return symbol === "div" ? mayBe(b, -1) : !divides(symbol) && !isFloating(a.type);
}

function arithmeticSql(symbol: Operator, a: string, b: string, call: SqlContext, lenient: boolean): string {
  const value = resultSql(symbol, a, b, call, lenient);
  const checksDivisor = call.args[0].type.kind === "decimal" && (symbol === "/" || symbol === "div");
  if (!divides(symbol) || !mayBe(call.args[1], 0) || checksDivisor) return value;
  const code = symbol === "%" || symbol === "pmod" ? "REMAINDER_BY_ZERO" : "DIVIDE_BY_ZERO";
  const message = `Division by zero in {} ${symbol} 0. Use \`${TRY_NAMES[symbol]}\` to get NULL instead.`;
  const failure = lenient ? "NULL" : call.fail(code, message, a);
  return `CASE WHEN ${b} <> 0 THEN ${value} WHEN ${b} = 0 AND ${a} IS NOT NULL THEN ${failure} END`;
}

/** The result, given that a divisor is not zero. Only a quotient of decimals checks that by itself. */
function resultSql(symbol: Operator, a: string, b: string, call: SqlContext, lenient: boolean): string {
  const [left, right] = call.args.map(({ type }) => type);
  if (left.kind === "decimal" && right.kind === "decimal") {
    const type = call.type.kind === "decimal" ? call.type : BIGINT_DIGITS;
    const calculation = { operator: symbol, type, ...(!lenient && { alternative: TRY_NAMES[symbol] }) };
    return decimalSql(calculation, { sql: a, type: left }, { sql: b, type: right }, call);
  }
  if (divides(symbol)) return divisionSql(symbol, a, b, call);
  if (isFloating(call.type)) return `${a} ${symbol} ${b}`;
  // DuckDB checks integers for overflow by itself, and `rowError` translates the error. The operation is hidden
  // from DuckDB's rewrites, which regroup constants and so change which rows overflow.
  if (!lenient) return opaqueSql(`${a} ${symbol} ${b}`);
  const wider = bitsOf(call.type) < 64 ? "BIGINT" : "HUGEINT";
  return opaqueSql(tryCast(`CAST(${a} AS ${wider}) ${symbol} ${b}`, call.type));
}

function divisionSql(symbol: Operator, a: string, b: string, call: SqlContext): string {
  if (symbol === "/") return `${a} / ${b}`;
  // The smallest integer has no opposite, and DuckDB refuses even its remainder by -1.
  const byMinusOne = isIntegral(call.type) && mayBe(call.args[1], -1);
  if (symbol === "div") {
    if (!byMinusOne) return `${a} // ${b}`;
    const failure = call.fail("ARITHMETIC_OVERFLOW", "{} div -1 overflows. Use `try_divide` to get NULL instead.", a);
    return `CASE WHEN ${b} = -1 AND ${a} = ${smallestOf(BIGINT)} THEN ${failure} ELSE ${a} // ${b} END`;
  }
  const divisor = byMinusOne ? `CASE WHEN ${b} = -1 THEN ${castSql("1", call.type)} ELSE ${b} END` : b;
  if (symbol === "%") return `${a} % ${divisor}`;
  // Adding a negative integer changes no remainder, and might overflow.
  const andPositive = isIntegral(call.type) ? ` AND ${b} > 0` : "";
  return call.let(`${a} % ${divisor}`, (rest) => ifSql(`${rest} < 0${andPositive}`, `(${rest} + ${b}) % ${b}`, rest));
}

function signOperator(
  entry: Pick<ScalarFunction, "name" | "signature" | "summary" | "takes" | "rewrite">,
  native: string,
): ScalarFunction {
  return scalar({
    ...entry,
    gives: ([value]) => value.type,
    sql([x], { type, fail }) {
      if (isFloating(type) || type.kind === "decimal") return `${native}(${x})`;
      const message = `${entry.name}({}) does not fit in ${sqlTypeName(type)}. Cast it to a wider type first.`;
      return ifSql(`${x} = ${smallestOf(type)}`, fail("ARITHMETIC_OVERFLOW", message, x), `${native}(${x})`);
    },
  });
}

export const arithmeticFunctions = [
  operator("+", "Adds numbers, or days or an interval to a date or timestamp."),
  operator("-", "Subtracts. The difference of two dates or timestamps is an interval."),
  operator("*", "Multiplies numbers, or an interval by a number."),
  operator("/", "Divides. Integers give a `DOUBLE`."),
  operator("%", "The remainder, with the sign of `a`.", { aliases: ["mod"] }),
  operator("div", "The quotient without its fraction, as a `BIGINT`."),
  operator("pmod", "The remainder, made positive by adding `b`."),
  operator("+", "`a + b`, or null if it overflows.", { lenient: true }),
  operator("-", "`a - b`, or null if it overflows.", { lenient: true }),
  operator("*", "`a * b`, or null if it overflows.", { lenient: true }),
  operator("/", "`a / b`, or null if `b` is zero or it overflows.", { lenient: true }),
  operator("%", "`a % b`, or null if `b` is zero.", { lenient: true }),
  signOperator({
    name: "negative",
    signature: "negative(x), -x",
    summary: "The opposite.",
    takes: [SIGNED],
    rewrite: ([x], site) => x.type.kind === "calendar_interval" ? negatedInterval(x, site) : undefined,
  }, "-"),
  signOperator({ name: "abs", signature: "abs(x)", summary: "The absolute value.", takes: [QUANTITY] }, "abs"),
  scalar({
    name: "positive",
    signature: "positive(x), +x",
    summary: "The number itself.",
    takes: [SIGNED],
    rewrite: ([value]) => value,
  }),
];
