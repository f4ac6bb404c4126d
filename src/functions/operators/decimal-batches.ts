/** Decimal arithmetic on whole vectors: products and quotients in WebAssembly, and the rest in `bigint`s. */

import { PipelineError } from "../../model/errors.ts";
import type { DecimalType } from "../../model/types.ts";
import { callWasm, naturalOf } from "../../wasm/mod.ts";
import { sqlTypeName } from "../core/coercion.ts";
import { type BatchResults, DECIMAL_RESULTS, type PackedCells, type Vector, vectorized } from "../core/javascript.ts";
import { memoize } from "../core/memoize.ts";
import { formatExact, pow10 } from "../values/decimal.ts";
import { decimalCalculator, type Operator } from "./decimal-rules.ts";

export interface Calculation {
  readonly operator: Operator;
  readonly type: DecimalType;
  /** The function that gives null in place of an error, or nothing if this is it. */
  readonly alternative?: string;
}

/** As `assembly/decimals.ts` numbers them. */
const OPERATIONS: readonly Operator[] = ["*", "/", "div"];

const descriptionIn = memoize((json): [Calculation, scaleA: number, scaleB: number] => JSON.parse(json));

/** By the result's scale. Each takes both operands, and the calculation with their scales as JSON. */
export const CALCULATE = DECIMAL_RESULTS.map((gives, scale) => vectorized(`decimal_${scale}`, gives, calculateBatch));

/** Only a remainder's divisor may not be zero. */
function calculateBatch([left, right, description]: readonly Vector[], rowCount: number): BatchResults {
  const [calculation, scaleA, scaleB] = descriptionIn(String(description.first()));
  const { operator, type, alternative } = calculation;
  const shift = type.scale - scaleA + (operator === "*" ? -scaleB : scaleB);
  const packed = OPERATIONS.includes(operator) && multiplyOrDivide(calculation, left, right, shift, rowCount);
  if (packed) return packed;
  const calculate = decimalCalculator(operator, scaleA, scaleB, type);
  const rights = right.values() as (bigint | null)[];
  return (left.values() as (bigint | null)[]).map((a, row) => {
    const b = rights[row];
    if (a === null || b === null) return null;
    const isByZero = b === 0n && (operator === "/" || operator === "div");
    const digits = isByZero ? undefined : calculate(a, b);
    if (digits !== undefined || alternative === undefined) return digits ?? null;
    const [x, y] = [formatExact({ digits: a, scale: scaleA }), formatExact({ digits: b, scale: scaleB })];
    const [code, problem] = isByZero
      ? ["DIVIDE_BY_ZERO", `Division by zero in ${x} ${operator} 0`]
      : ["NUMERIC_VALUE_OUT_OF_RANGE", `${x} ${operator} ${y} does not fit in ${sqlTypeName(type)}`];
    throw new PipelineError(code, `${problem}. Use \`${alternative}\` to get NULL instead.`);
  });
}

/** The operands' product or quotient times 10^shift. Gives nothing if some row must raise an error. */
function multiplyOrDivide(
  { operator, type, alternative }: Calculation,
  left: Vector,
  right: Vector,
  shift: number,
  rowCount: number,
): PackedCells | undefined {
  const [a, b] = [left.bytes(), right.bytes()];
  const [cells, { nulls }] = [new BigInt64Array(2 * rowCount), a];
  for (let row = 0; row < rowCount; row++) nulls[row] |= b.nulls[row];
  const [up, down, limit] = [shift, -shift, type.precision].map((digits) => naturalOf(pow10(Math.max(digits, 0))));
  const operands = [OPERATIONS.indexOf(operator), a.data, a.offsets[1], b.data, b.offsets[1]] as const;
  const outputs = [{ output: nulls }, { output: cells }] as const;
  const failures = callWasm("multiplyOrDivide", ...operands, up, down, limit, rowCount, ...outputs);
  return failures === 0 || alternative === undefined ? { cells, nulls } : undefined;
}
