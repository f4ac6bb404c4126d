/** XXH64, as its specification has it, for each row of a batch. */

const PRIME_1: u64 = 0x9e3779b185ebca87;
const PRIME_2: u64 = 0xc2b2ae3d27d4eb4f;
const PRIME_3: u64 = 0x165667b19e3779f9;
const PRIME_4: u64 = 0x85ebca77c2b2ae63;
const PRIME_5: u64 = 0x27d4eb2f165667c5;

/** Each row that is not null has its seed in `hashes`, and gets its hash there. */
export function xxHash64Rows(
  data: usize,
  starts: usize,
  ends: usize,
  nulls: usize,
  rowCount: u32,
  hashes: usize,
): void {
  for (let row: u32 = 0; row < rowCount; row++) {
    if (load<u8>(nulls + row)) continue;
    const start = data + load<u32>(starts + 4 * row);
    const end = data + load<u32>(ends + 4 * row);
    store<u64>(hashes + 8 * row, xxHash64(start, end, load<u64>(hashes + 8 * row)));
  }
}

function xxHash64(start: usize, end: usize, seed: u64): u64 {
  let at = start;
  let hash = seed + PRIME_5;
  if (end - start >= 32) {
    let a = seed + PRIME_1 + PRIME_2;
    let b = seed + PRIME_2;
    let c = seed;
    let d = seed - PRIME_1;
    for (; at + 32 <= end; at += 32) {
      a = round(a, load<u64>(at));
      b = round(b, load<u64>(at, 8));
      c = round(c, load<u64>(at, 16));
      d = round(d, load<u64>(at, 24));
    }
    hash = merge(merge(merge(merge(rotl(a, 1) + rotl(b, 7) + rotl(c, 12) + rotl(d, 18), a), b), c), d);
  }
  hash += end - start;
  for (; at + 8 <= end; at += 8) hash = rotl(hash ^ round(0, load<u64>(at)), 27) * PRIME_1 + PRIME_4;
  for (; at + 4 <= end; at += 4) hash = rotl(hash ^ u64(load<u32>(at)) * PRIME_1, 23) * PRIME_2 + PRIME_3;
  for (; at < end; at++) hash = rotl(hash ^ u64(load<u8>(at)) * PRIME_5, 11) * PRIME_1;
  hash = (hash ^ hash >> 33) * PRIME_2;
  hash = (hash ^ hash >> 29) * PRIME_3;
  return hash ^ hash >> 32;
}

function round(accumulator: u64, word: u64): u64 {
  return rotl(accumulator + word * PRIME_2, 31) * PRIME_1;
}

function merge(hash: u64, accumulator: u64): u64 {
  return (hash ^ round(0, accumulator)) * PRIME_1 + PRIME_4;
}
