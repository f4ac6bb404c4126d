/** Spark's generator of random numbers: a 64-bit xorshift, drawn from as `java.util.Random` draws. */

import { murmur3 } from "../values/hashes.ts";

/** What Scala's MurmurHash3 starts from for an array. */
const ARRAY_SEED = 0x3c074a61;

function stateOf(seed: bigint): bigint {
  const bytes = new DataView(new ArrayBuffer(8));
  bytes.setBigInt64(0, BigInt.asIntN(64, seed));
  const low = murmur3(bytes, 0, 8, ARRAY_SEED);
  return BigInt.asUintN(64, BigInt(murmur3(bytes, 0, 8, low)) << 32n | BigInt(low >>> 0));
}

/** Each call gives the next so many random bits. */
function bitsFrom(seed: bigint): (count: number) => number {
  let state = stateOf(seed);
  return (count) => {
    state ^= BigInt.asUintN(64, state << 21n);
    state ^= state >> 35n;
    state ^= BigInt.asUintN(64, state << 4n);
    return Number(BigInt.asUintN(count, state));
  };
}

export function* integerDraws(seed: bigint): Generator<number, never> {
  const bits = bitsFrom(seed);
  while (true) yield bits(32) | 0;
}

export function* uniformDraws(seed: bigint): Generator<number, never> {
  const bits = bitsFrom(seed);
  while (true) yield (bits(26) * 2 ** 27 + bits(27)) / 2 ** 53;
}

/** By Marsaglia's polar method, which gives two at a time. */
export function* normalDraws(seed: bigint): Generator<number, never> {
  const uniform = uniformDraws(seed);
  while (true) {
    const [x, y] = [uniform.next(), uniform.next()].map(({ value }) => 2 * value - 1);
    const square = x * x + y * y;
    if (square > 0 && square < 1) yield* [x, y].map((side) => side * Math.sqrt(-2 * Math.log(square) / square));
  }
}
