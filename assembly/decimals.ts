/** Products and quotients of decimals. A decimal is its digits, as a signed integer. */

import { addHalf, assign, divide, limbOf, multiply, NATURAL_BYTES, sizeOf } from "./naturals";

/** `a * b / down` or `a * up / (b * down)`, rounded half up, or else that quotient without its fraction. */
const PRODUCT = 0, TRUNCATED_QUOTIENT = 2;
const LIMB: u64 = 0xffffffff;

const A = memory.data(NATURAL_BYTES, 4);
const B = memory.data(NATURAL_BYTES, 4);
const DIVIDEND = memory.data(NATURAL_BYTES, 4);
const DIVISOR = memory.data(NATURAL_BYTES, 4);
const RESULT = memory.data(NATURAL_BYTES, 4);

/**
 * Writes 16 bytes for each row that is not null. The operands' cells have the given widths, and `up`, `down` and
 * `limit` are naturals. A row whose divisor is zero, or whose magnitude reaches `limit`, becomes null. Gives their count.
 */
export function multiplyOrDivide(
  operation: i32,
  cellsA: usize,
  widthA: u32,
  cellsB: usize,
  widthB: u32,
  up: usize,
  down: usize,
  limit: usize,
  rowCount: u32,
  nulls: usize,
  results: usize,
): u32 {
  const isProduct = operation === PRODUCT, rounds = operation !== TRUNCATED_QUOTIENT;
  const hasShortPowers = sizeOf(up) <= 2 && sizeOf(down) === 1;
  const shortUp = halfOf(up, 0), shortDown = halfOf(down, 0);
  const limitLow = halfOf(limit, 0), limitHigh = halfOf(limit, 1);
  let failures: u32 = 0;
  for (let row: u32 = 0; row < rowCount; row++) {
    if (load<u8>(nulls + row)) continue;
    const cellA = cellsA + widthA * row, cellB = cellsB + widthB * row, result = results + 16 * row;
    const lowA = lowOf(cellA, widthA), highA = widthA === 16 ? load<i64>(cellA, 8) : lowA >> 63;
    const lowB = lowOf(cellB, widthB), highB = widthB === 16 ? load<i64>(cellB, 8) : lowB >> 63;
    const a = u64(abs(lowA)), b = u64(abs(lowB));
    const shortDivisor = isProduct ? shortDown : b <= LIMB ? b * shortDown : 0;
    let fits = true;
    if (hasShortPowers && highA === lowA >> 63 && highB === lowB >> 63 && shortDivisor - 1 < LIMB) {
      divideShort(a, isProduct ? b : shortUp, shortDivisor, rounds ? shortDivisor >> 1 : 0, result);
    } else {
      assignMagnitude(A, lowA, highA);
      assignMagnitude(B, lowB, highB);
      fits = divideLong(isProduct, rounds, up, down, result);
    }
    const low = load<u64>(result), high = load<u64>(result, 8);
    if (!fits || (high === limitHigh ? low >= limitLow : high > limitHigh)) {
      store<u8>(nulls + row, 1);
      failures++;
    } else if ((highA ^ highB) < 0) {
      store<u64>(result, -low);
      store<u64>(result, negatedHigh(low, high), 8);
    }
  }
  return failures;
}

/** `(x * y + addend) / divisor`, for a divisor of 32 bits and factors of at most 2^63 and 2^64 - 1. */
function divideShort(x: u64, y: u64, divisor: u64, addend: u64, result: usize): void {
  const first = (x & LIMB) * (y & LIMB) + addend;
  const across = (x >> 32) * (y & LIMB) + (first >> 32);
  const second = (x & LIMB) * (y >> 32) + (across & LIMB);
  const high = (x >> 32) * (y >> 32) + (across >> 32) + (second >> 32);
  const quotientHigh = high < divisor ? 0 : high / divisor;
  const upper = high - quotientHigh * divisor << 32 | second & LIMB;
  const quotientUpper = upper / divisor;
  store<u64>(result, quotientUpper << 32 | (upper - quotientUpper * divisor << 32 | first & LIMB) / divisor);
  store<u64>(result, quotientHigh, 8);
}

/** Works on `A` and `B`. Says whether there is a result, of at most 128 bits. */
function divideLong(isProduct: bool, rounds: bool, up: usize, down: usize, result: usize): bool {
  multiply(A, isProduct ? B : up, DIVIDEND);
  multiply(isProduct ? up : B, down, DIVISOR);
  if (sizeOf(DIVISOR) === 0) return false;
  if (rounds) addHalf(DIVIDEND, DIVISOR);
  divide(DIVIDEND, DIVISOR, RESULT);
  store<u64>(result, halfOf(RESULT, 0));
  store<u64>(result, halfOf(RESULT, 1), 8);
  return sizeOf(RESULT) <= 4;
}

function lowOf(cell: usize, width: u32): i64 {
  return width === 2 ? load<i16>(cell) : width === 4 ? load<i32>(cell) : load<i64>(cell);
}

function assignMagnitude(natural: usize, low: i64, high: i64): void {
  if (high < 0) assign(natural, -low, negatedHigh(low, high));
  else assign(natural, low, high);
}

function negatedHigh(low: u64, high: u64): u64 {
  return ~high + u64(low === 0);
}

function halfOf(natural: usize, half: i32): u64 {
  return limbOf(natural, 2 * half + 1) << 32 | limbOf(natural, 2 * half);
}
