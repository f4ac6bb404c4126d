/** The hot loop of a CSV scan. `src/formats/csv/fast-path.ts` describes what it takes and gives. */

/** Kinds of byte. Those from `SEPARATOR` on end an unquoted cell. */
const ORDINARY = 0, PADDING = 1, QUOTE = 2, SEPARATOR = 3, LINE_END = 4;
const ABSENT = -1, HAS_DOUBLED_QUOTES = -3;
const IRREGULAR: usize = 0;
const SPACE: u8 = 32;

/** Laid out by `rulesOf`. A mark that the dialect lacks is -1. */
@unmanaged
export class Rules {
  separator: i32;
  lineEnd: i32;
  otherLineEnd: i32;
  quote: i32;
  escape: i32;
  comment: i32;
  trimsStart: i32;
  trimsEnd: i32;
  isSingleLine: i32;
  isLenient: i32;
  width: i32;
  cellsPerRow: i32;
}

/** What the loops below work on. */
let rules = changetype<Rules>(0);
let kinds: usize = 0;
let block: usize = 0;
let limit: usize = 0;

/** Gives the number of rows, and writes the position where it stopped to `stopped`. */
export function splitRecords(
  dialect: Rules,
  byteKinds: usize,
  slots: usize,
  stopped: usize,
  bytes: usize,
  cells: usize,
  records: usize,
  from: u32,
  stop: u32,
  afterLastLine: u32,
  capacity: i32,
): i32 {
  rules = dialect, kinds = byteKinds, block = bytes, limit = bytes + afterLastLine;
  let at = bytes + from;
  let rows = 0;
  while (at < bytes + stop && rows < capacity) {
    if (kindAt(at) === LINE_END) {
      at++;
      continue;
    }
    if (i32(load<u8>(at)) === dialect.comment) break;
    const end = splitRecord(at, slots, cells + 8 * rows * dialect.cellsPerRow);
    if (end === IRREGULAR || !hasContent(at, end)) break;
    setRange(records + 8 * rows++, at - bytes, end - bytes);
    at = end + 1;
  }
  store<u32>(stopped, at - bytes);
  return rows;
}

/** Gives the address of the record's line end. */
function splitRecord(from: usize, slots: usize, cells: usize): usize {
  const separators = i8x16.splat(i8(rules.separator));
  const lineEnds = i8x16.splat(i8(rules.lineEnd)), otherLineEnds = i8x16.splat(i8(rules.otherLineEnd));
  const width = rules.width, trimsStart = rules.trimsStart, trimsEnd = rules.trimsEnd;
  // A bit for each byte from `window` on that ends a cell, less those that have been passed.
  let window = from - 16;
  let ends = 0;
  let at = from;
  for (let column = 0; column < width; column++) {
    if (column > 0 && kindAt(at++) !== SEPARATOR) return IRREGULAR;
    while (trimsStart && kindAt(at) === PADDING) at++;
    const slot = load<i32>(slots + 4 * column);
    if (kindAt(at) === QUOTE) {
      at = splitQuoted(at + 1, slot < 0 ? 0 : cells + 8 * slot);
      if (at === IRREGULAR) return IRREGULAR;
      window = at + 1 - 16, ends = 0;
      continue;
    }
    const start = at;
    while (!ends) {
      const next = v128.load(window += 16);
      ends = i8x16.bitmask(
        v128.or(i8x16.eq(next, separators), v128.or(i8x16.eq(next, lineEnds), i8x16.eq(next, otherLineEnds))),
      );
    }
    at = window + ctz(ends);
    ends &= ends - 1;
    if (slot < 0) continue;
    let end = at;
    while (trimsEnd && end > start && kindAt(end - 1) === PADDING) end--;
    setRange(cells + 8 * slot, end === start ? ABSENT : start - block, end - block);
  }
  while (!rules.isLenient && kindAt(at) === SEPARATOR) at++;
  return kindAt(at) === LINE_END ? at : IRREGULAR;
}

/** Gives the address after the closing quote. The cell's range goes to `cell`, unless that is 0. */
function splitQuoted(start: usize, cell: usize): usize {
  let hasDoubledQuote = false;
  let at = nextMarkInQuotes(start);
  for (; kindAt(at) !== QUOTE || kindAt(at + 1) === QUOTE; at = nextMarkInQuotes(at + 1)) {
    if (kindAt(at) === QUOTE && rules.escape === rules.quote) at++, hasDoubledQuote = true;
    else if (kindAt(at) !== LINE_END || rules.isSingleLine || rules.isLenient || at + 1 >= limit) return IRREGULAR;
  }
  if (cell) setRange(cell, hasDoubledQuote ? HAS_DOUBLED_QUOTES - (start - block) : start - block, at - block);
  return at + 1;
}

/** The first quote, escape or line end from `from` on. */
function nextMarkInQuotes(from: usize): usize {
  const quotes = i8x16.splat(i8(rules.quote)), escapes = i8x16.splat(i8(rules.escape < 0 ? rules.quote : rules.escape));
  const lineEnds = i8x16.splat(i8(rules.lineEnd)), otherLineEnds = i8x16.splat(i8(rules.otherLineEnd));
  let at = from - 16;
  let marks = 0;
  while (!marks) {
    const next = v128.load(at += 16);
    const isQuoting = v128.or(i8x16.eq(next, quotes), i8x16.eq(next, escapes));
    marks = i8x16.bitmask(v128.or(isQuoting, v128.or(i8x16.eq(next, lineEnds), i8x16.eq(next, otherLineEnds))));
  }
  return at + ctz(marks);
}

/** Whether the record is more than separators, quotes and spaces. */
function hasContent(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (load<u8>(at) > SPACE && kindAt(at) === ORDINARY) return true;
  return false;
}

function kindAt(address: usize): i32 {
  return load<u8>(kinds + load<u8>(address));
}

function setRange(range: usize, start: isize, end: isize): void {
  store<isize>(range, start);
  store<isize>(range, end, 4);
}
