/**
 * SHA-256 (FIPS 180-4) of four rows at once, one in each lane of a SIMD vector. DuckDB's own takes several times as
 * long, and a call of the runtime's cryptography costs more than hashing a short text.
 */

// deno-fmt-ignore
const INITIAL_STATE = memory.data<u32>([
  0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
]);
// deno-fmt-ignore
const ROUND_CONSTANTS = memory.data<u32>([
  0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
  0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
  0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
  0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
  0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
  0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
  0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
  0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
]);

const LANES: u32 = 4;
const BLOCK_BYTES: u32 = 64;
const HEX_DIGITS: u32 = 64;

/** These hold a vector for each word. */
const STATE = memory.data(8 * 16, 16);
const SCHEDULE = memory.data(64 * 16, 16);
/** A block for each lane. */
const BLOCKS = memory.data(LANES * BLOCK_BYTES, 16);
/** For each lane, its row or -1, and how many of that row's bytes it has hashed. */
const ROWS = memory.data(LANES * 4, 4);
const DONE = memory.data(LANES * 4, 4);

/** Writes 64 hexadecimal digits for each row. A lane that has finished its row takes the next. */
export function sha256InHex(data: usize, starts: usize, ends: usize, rowCount: i32, digests: usize): void {
  let nextRow = 0;
  for (let lane: u32 = 0; lane < LANES; lane++) startLane(lane, nextRow < rowCount ? nextRow++ : -1);
  for (let finished = 0; finished < rowCount;) {
    let finishingLanes = 0;
    for (let lane: u32 = 0; lane < LANES; lane++) {
      const row = load<i32>(ROWS + 4 * lane);
      if (row < 0) continue;
      const start = load<u32>(starts + 4 * row);
      if (loadBlock(lane, data + start, load<u32>(ends + 4 * row) - start)) finishingLanes |= 1 << lane;
    }
    compress();
    for (let lane: u32 = 0; lane < LANES; lane++) {
      if (!(finishingLanes >> lane & 1)) continue;
      writeHex(lane, digests + HEX_DIGITS * load<u32>(ROWS + 4 * lane));
      finished++;
      startLane(lane, nextRow < rowCount ? nextRow++ : -1);
    }
  }
}

function startLane(lane: u32, row: i32): void {
  store<i32>(ROWS + 4 * lane, row);
  store<u32>(DONE + 4 * lane, 0);
  for (let word: u32 = 0; word < 8; word++) {
    store<u32>(STATE + 16 * word + 4 * lane, load<u32>(INITIAL_STATE + 4 * word));
  }
}

/** Takes the next block of the padded message, and says whether it is the last. It reads up to 128 bytes too far. */
function loadBlock(lane: u32, message: usize, length: u32): bool {
  const block = BLOCKS + BLOCK_BYTES * lane;
  const done = load<u32>(DONE + 4 * lane);
  store<u32>(DONE + 4 * lane, done + BLOCK_BYTES);
  const left = i32(min(i64(length) - done, BLOCK_BYTES));
  for (let at = 0; at < i32(BLOCK_BYTES); at += 16) {
    const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const end = i8x16.splat(i8(left - at));
    const bytes = v128.and(v128.load(message + done + at), i8x16.lt_s(places, end));
    v128.store(block + at, v128.or(bytes, v128.and(i8x16.splat(-0x80), i8x16.eq(places, end))));
  }
  const isLast = left < i32(BLOCK_BYTES) - 8;
  if (isLast) store<u64>(block + BLOCK_BYTES - 8, bswap(u64(length) << 3));
  return isLast;
}

function compress(): void {
  for (let at: u32 = 0; at < BLOCK_BYTES; at += 16) transposeWords(BLOCKS + at, SCHEDULE + 4 * at);
  for (let at = SCHEDULE; at < SCHEDULE + 48 * 16; at += 16) {
    const early = v128.load(at, 1 * 16);
    const late = v128.load(at, 14 * 16);
    const sigma0 = xor(rotate(early, 7), rotate(early, 18), i32x4.shr_u(early, 3));
    const sigma1 = xor(rotate(late, 17), rotate(late, 19), i32x4.shr_u(late, 10));
    v128.store(at, i32x4.add(i32x4.add(v128.load(at), v128.load(at, 9 * 16)), i32x4.add(sigma0, sigma1)), 16 * 16);
  }

  let a = stateAt(0), b = stateAt(1), c = stateAt(2), d = stateAt(3);
  let e = stateAt(4), f = stateAt(5), g = stateAt(6), h = stateAt(7);
  for (let round: u32 = 0; round < 64; round++) {
    const word = i32x4.add(v128.load(SCHEDULE + 16 * round), v128.load32_splat(ROUND_CONSTANTS + 4 * round));
    const choice = v128.xor(g, v128.and(e, v128.xor(f, g)));
    const majority = v128.xor(b, v128.and(v128.xor(a, b), v128.xor(b, c)));
    const first = i32x4.add(i32x4.add(i32x4.add(h, word), choice), xor(rotate(e, 6), rotate(e, 11), rotate(e, 25)));
    const second = i32x4.add(majority, xor(rotate(a, 2), rotate(a, 13), rotate(a, 22)));
    h = g, g = f, f = e, e = i32x4.add(d, first);
    d = c, c = b, b = a, a = i32x4.add(first, second);
  }
  addToState(0, a), addToState(1, b), addToState(2, c), addToState(3, d);
  addToState(4, e), addToState(5, f), addToState(6, g), addToState(7, h);
}

/** Makes four vectors of the four big-endian words that each lane's block has at `from`. */
function transposeWords(from: usize, to: usize): void {
  for (let half: u32 = 0; half < 2; half++) {
    const first = interleave(load<u64>(from + 8 * half), load<u64>(from + 8 * half, BLOCK_BYTES));
    const second = interleave(load<u64>(from + 8 * half, 2 * BLOCK_BYTES), load<u64>(from + 8 * half, 3 * BLOCK_BYTES));
    v128.store(to + 32 * half, v128.shuffle<u64>(first, second, 0, 2));
    v128.store(to + 32 * half, v128.shuffle<u64>(first, second, 1, 3), 16);
  }
}

function interleave(one: u64, other: u64): v128 {
  return i8x16.swizzle(i64x2(one, other), i8x16(3, 2, 1, 0, 11, 10, 9, 8, 7, 6, 5, 4, 15, 14, 13, 12));
}

function writeHex(lane: u32, to: usize): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  for (let word: u32 = 0; word < 8; word += 2) {
    const from = STATE + 16 * word + 4 * lane;
    const bytes = i32x4(load<u32>(from), load<u32>(from, 16), 0, 0);
    const high = i8x16.shr_u(bytes, 4);
    const low = v128.and(bytes, i8x16.splat(15));
    const nibbles = i8x16.shuffle(high, low, 3, 19, 2, 18, 1, 17, 0, 16, 7, 23, 6, 22, 5, 21, 4, 20);
    v128.store(to + 8 * word, i8x16.swizzle(digits, nibbles));
  }
}

function stateAt(word: u32): v128 {
  return v128.load(STATE + 16 * word);
}

function addToState(word: u32, value: v128): void {
  v128.store(STATE + 16 * word, i32x4.add(stateAt(word), value));
}

function rotate(words: v128, bits: i32): v128 {
  return v128.or(i32x4.shr_u(words, bits), i32x4.shl(words, 32 - bits));
}

function xor(a: v128, b: v128, c: v128): v128 {
  return v128.xor(v128.xor(a, b), c);
}
