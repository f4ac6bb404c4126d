/** Reads a column's usual cells into Parquet's plain encoding. `src/formats/csv/column-runs.ts` calls it. */

/** How a value is stored. */
const TEXT = 0, INT32 = 1, INT64 = 2;
const ABSENT = -1;
const MINUS = 45, ZERO = 48;
/** A double holds this many digits exactly, and their powers of ten. */
const MAX_DIGITS = 15;
// deno-fmt-ignore
const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]);

/**
 * Reads up to `rowCount` cells, and stops at the first that is unusual. A number is usual if it is like `-12.50`, with
 * `mark` for the point, no leading zero, at most `wholeDigits` before the point and `decimals` after it. An integer is
 * stored with that many decimals. Gives the rows read. `nullRows` gets the bytes written, a count, and then the rows.
 */
export function readCells(
  bytes: usize,
  cells: usize,
  strideBytes: u32,
  rowCount: i32,
  values: usize,
  nullRows: usize,
  storedAs: i32,
  mark: i32,
  wholeDigits: i32,
  decimals: i32,
): i32 {
  let to = values;
  let nulls = 0;
  let row = 0;
  for (; row < rowCount; row++) {
    const start = load<i32>(cells + strideBytes * row), end = load<i32>(cells + strideBytes * row, 4);
    if (start === ABSENT) {
      store<i32>(nullRows + 4 * nulls++, row, 8);
      continue;
    }
    if (start < 0 || start === end) break;
    if (storedAs === TEXT) {
      store<i32>(to, end - start);
      // This may write 15 bytes too far, which the next value covers.
      for (let at = 0; at < end - start; at += 16) v128.store(to + at, v128.load(bytes + start + at), 4);
      to += 4 + end - start;
      continue;
    }

    const isNegative = i32(load<u8>(bytes + start)) === MINUS;
    const first = start + i32(isNegative);
    let unscaled: i64 = 0;
    let at = first;
    for (; at < end && digitAt(bytes + at) <= 9; at++) unscaled = 10 * unscaled + digitAt(bytes + at);
    const whole = at - first;
    if (at + 1 < end && i32(load<u8>(bytes + at)) === mark) {
      for (at++; at < end && digitAt(bytes + at) <= 9; at++) unscaled = 10 * unscaled + digitAt(bytes + at);
    }
    const fraction = max(0, at - first - whole - 1);
    const hasLeadingZero = whole > 1 && digitAt(bytes + first) === 0;
    if (at < end || whole === 0 || hasLeadingZero || whole > wholeDigits || fraction > decimals) break;
    if (storedAs === INT32) store<i32>(to, i32(isNegative ? -unscaled : unscaled));
    else if (storedAs === INT64) {
      for (let place = fraction; place < decimals; place++) unscaled *= 10;
      store<i64>(to, isNegative ? -unscaled : unscaled);
    } else {
      if (whole + fraction > MAX_DIGITS) break;
      // Both operands are exact, so the quotient is correctly rounded.
      const size = f64(unscaled) / load<f64>(POWERS_OF_TEN + 8 * fraction);
      store<f64>(to, isNegative ? -size : size);
    }
    to += storedAs === INT32 ? 4 : 8;
  }
  store<usize>(nullRows, to - values);
  store<i32>(nullRows, nulls, 4);
  return row;
}

/** Above 9 for a byte that is no digit. */
function digitAt(address: usize): u32 {
  return u32(load<u8>(address)) - ZERO;
}
