/** `format_number` and `format_string` on whole vectors. Numbers of up to 14 digits are written without a string. */

import type { DataType } from "../../../model/types.ts";
import { type Value, type Vector, vectorized } from "../../core/javascript.ts";
import { memoize } from "../../core/memoize.ts";
import { isNegative, type Numeric, scaleOf } from "../../values/digits.ts";
import { ByteWriter } from "../../values/bytewise.ts";
import { formatDecimal, withDecimals } from "./decimal-format.ts";
import { fillTemplate, parseTemplate, type Specifier } from "./printf.ts";

/** A double holds a count below this exactly, with a digit to spare for the half. */
const MAX_UNITS = 1e14;
const POWERS_OF_TEN = Array.from({ length: 15 }, (_, exponent) => Number(`1e${exponent}`));
const LOWER_DIGITS = 8;
const EXPECTED_BYTES_PER_ROW = 24;
const [ZERO, MINUS, COMMA, POINT, SPACE] = new TextEncoder().encode("0-,. ");

/** The magnitude as a whole count of the last decimal, or NaN if that is too large. */
function unitsOf(value: Numeric, scale: number, decimals: number, rounding: "half up" | "half even"): number {
  const size = Math.abs(Number(value));
  if (typeof value === "bigint" && scale > decimals) {
    const divisor = POWERS_OF_TEN[scale - decimals];
    const units = size < MAX_UNITS ? Math.floor(size / divisor) : NaN;
    const overHalf = 2 * (size - units * divisor) - divisor;
    return overHalf > 0 || (overHalf === 0 && (rounding === "half up" || units % 2 === 1)) ? units + 1 : units;
  }
  const factor = POWERS_OF_TEN[decimals - scale];
  const units = Math.floor(size * factor);
  if (!(units < MAX_UNITS)) return NaN;
  // The double nearest to the half is the one whose shortest text is that half, which is what "half up" rounds.
  const half = (units + 0.5) / factor;
  if (size !== half || rounding === "half up") return size >= half ? units + 1 : units;
  // "Half even" rounds the true value, as `toFixed` does. Only a multiple of a power of two can be the half exactly.
  if (Number.isInteger(size * 2 ** (decimals + 1))) return units + units % 2;
  return Math.round(Number(size.toFixed(decimals)) * factor);
}

interface NumberLayout {
  readonly decimals: number;
  readonly isGrouped: boolean;
  readonly width: number;
  readonly fillsWithZeros: boolean;
}

function writeUnits(output: ByteWriter, units: number, negative: boolean, layout: NumberLayout): void {
  const { decimals, isGrouped, width, fillsWithZeros } = layout;
  let digits = decimals + 1;
  while (digits < POWERS_OF_TEN.length && units >= POWERS_OF_TEN[digits]) digits++;
  const commas = isGrouped ? Math.floor((digits - decimals - 1) / 3) : 0;
  const length = Math.max(width, digits + commas + (decimals > 0 ? 1 : 0) + (negative ? 1 : 0));
  const [buffer, start] = [output.reserve(length), output.length];
  let at = output.length += length;
  // The digits come from two halves, since integers of 32 bits divide far faster than doubles.
  const upper = Math.floor(units / POWERS_OF_TEN[LOWER_DIGITS]) | 0;
  for (
    let place = -decimals, left = units - upper * POWERS_OF_TEN[LOWER_DIGITS] | 0;
    place < digits - decimals;
    place++
  ) {
    if (place + decimals === LOWER_DIGITS) left = upper;
    if (place === 0 && decimals > 0) buffer[--at] = POINT;
    else if (isGrouped && place > 0 && place % 3 === 0) buffer[--at] = COMMA;
    const rest = left / 10 | 0;
    buffer[--at] = ZERO + left - 10 * rest;
    left = rest;
  }
  if (negative && !fillsWithZeros) buffer[--at] = MINUS;
  while (at > start) buffer[--at] = fillsWithZeros ? ZERO : SPACE;
  if (negative && fillsWithZeros) buffer[start] = MINUS;
}

/** Takes the numbers, their type's scale, and a constant count of decimals that is not negative. */
export const formatNumbers = vectorized("format_numbers", "VARCHAR", ([numbers, ...constants], rowCount) => {
  const [scale, decimals] = constants.map((constant) => Number(constant.first()));
  const layout = { decimals, isGrouped: true, width: 0, fillsWithZeros: false };
  const output = new ByteWriter(rowCount, rowCount * EXPECTED_BYTES_PER_ROW);
  for (const value of numbers.values() as (Numeric | null)[]) {
    const units = value === null ? NaN : unitsOf(value, scale, decimals, "half even");
    if (value === null || Number.isNaN(units)) {
      output.replaceRow(value === null ? null : formatDecimal(value, scale, withDecimals(decimals)));
      continue;
    }
    writeUnits(output, units, isNegative(value), layout);
    output.endRow();
  }
  return output;
});

const parsedFormat = memoize((json) => {
  const [format, types]: [string, DataType[]] = JSON.parse(json);
  return { template: parseTemplate(format, types), types };
});

/** Takes a constant format with the values' types, as JSON, and then the values. */
export const formatStrings = vectorized("format_strings", "VARCHAR", ([format, ...vectors], rowCount) => {
  const { template, types } = parsedFormat(String(format.first()));
  const output = new ByteWriter(rowCount, rowCount * EXPECTED_BYTES_PER_ROW);
  const writers = template.map((part) => {
    if (typeof part !== "string" && part.index !== undefined) {
      return valueWriter({ ...part, index: 0 }, vectors[part.index], types[part.index], output);
    }
    const bytes = new TextEncoder().encode(fillTemplate([part], [], []));
    return () => output.bytes(bytes);
  });
  for (let row = 0; row < rowCount; row++) {
    for (const write of writers) write(row);
    output.endRow();
  }
  return output;
});

function valueWriter(specifier: Specifier, vector: Vector, type: DataType, output: ByteWriter): (row: number) => void {
  const { conversion, flags, width, precision, upper } = specifier;
  const writeExactly = (value: Value) => output.text(fillTemplate([specifier], [value], [type]));
  if (conversion === "s" && type.kind === "string" && width === 0 && precision === undefined && !upper) {
    const { data, starts, ends, nulls } = vector.spans();
    return (row) => nulls[row] === 1 ? writeExactly(null) : output.bytes(data, starts[row], ends[row]);
  }
  const values = vector.values();
  if (!"df".includes(conversion) || !/^[0,<]*$/.test(flags)) return (row) => writeExactly(values[row]);
  const [scale, decimals] = [scaleOf(type), conversion === "d" ? 0 : precision ?? 6];
  const layout = { decimals, isGrouped: flags.includes(","), width, fillsWithZeros: flags.includes("0") };
  return (row) => {
    const value = values[row] as Numeric | null;
    const units = value === null ? NaN : unitsOf(value, scale, decimals, "half up");
    if (value === null || Number.isNaN(units)) writeExactly(value);
    else writeUnits(output, units, isNegative(value), layout);
  };
}
