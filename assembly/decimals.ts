/** Products and quotients of decimals, rounded half up. A decimal is its digits, as a signed integer. */

import { addHalf, assign, divide, limbOf, multiply, NATURAL_BYTES, sizeOf } from "./naturals";

const A = memory.data(NATURAL_BYTES, 4);
const B = memory.data(NATURAL_BYTES, 4);
const DIVIDEND = memory.data(NATURAL_BYTES, 4);
const RESULT = memory.data(NATURAL_BYTES, 4);

/**
 * Writes `a * b / power`, or `a * power / b`, in 16 bytes for each row that is not null. The operands' cells have the
 * given widths, and `power` and `limit` are naturals. Gives false if a result's magnitude is not below `limit`.
 */
export function multiplyOrDivide(
  isProduct: bool,
  cellsA: usize,
  widthA: u32,
  cellsB: usize,
  widthB: u32,
  nulls: usize,
  rowCount: u32,
  power: usize,
  limit: usize,
  results: usize,
): bool {
  for (let row: u32 = 0; row < rowCount; row++) {
    if (load<u8>(nulls + row)) continue;
    const isNegative =
      loadMagnitude(cellsA + widthA * row, widthA, A) !== loadMagnitude(cellsB + widthB * row, widthB, B);
    const divisor = isProduct ? power : B;
    if (sizeOf(divisor) === 0) return false;
    multiply(A, isProduct ? B : power, DIVIDEND);
    addHalf(DIVIDEND, divisor);
    divide(DIVIDEND, divisor, RESULT);
    const low = halfOf(RESULT, 0), high = halfOf(RESULT, 1);
    if (sizeOf(RESULT) > 4 || (high === halfOf(limit, 1) ? low >= halfOf(limit, 0) : high > halfOf(limit, 1))) {
      return false;
    }
    store<u64>(results + 16 * row, isNegative ? -low : low);
    store<u64>(results + 16 * row, isNegative ? negatedHigh(low, high) : high, 8);
  }
  return true;
}

/** Says whether the cell is negative. */
function loadMagnitude(cell: usize, width: u32, natural: usize): bool {
  const low: i64 = width === 2 ? load<i16>(cell) : width === 4 ? load<i32>(cell) : load<i64>(cell);
  const high: i64 = width === 16 ? load<i64>(cell, 8) : low >> 63;
  if (high < 0) assign(natural, -low, negatedHigh(low, high));
  else assign(natural, low, high);
  return high < 0;
}

function negatedHigh(low: u64, high: u64): u64 {
  return ~high + u64(low === 0);
}

function halfOf(natural: usize, half: i32): u64 {
  return limbOf(natural, 2 * half + 1) << 32 | limbOf(natural, 2 * half);
}
