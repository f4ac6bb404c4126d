/** Spark's `hash` and `xxhash64`. Each value's bytes are hashed with the hash of those before it as the seed. */

import { Buffer } from "node:buffer";
import type { DataType } from "../../model/types.ts";
import { callWasm } from "../../wasm/mod.ts";
import type { Value, Vector } from "../core/javascript.ts";
import { viewOf } from "./bytewise.ts";
import { NARROW_PRECISION } from "./decimal.ts";

export interface HashAlgorithm<Hash extends number | bigint> {
  readonly seed: Hash;
  step(bytes: Uint8Array, seed: Hash): Hash;
  /** The same as `step` for every row that is not null. */
  hashVectors(vectors: readonly Vector[], rowCount: number): ArrayLike<Hash>;
}

export const MURMUR3: HashAlgorithm<number> = {
  seed: 42,
  step: (bytes, seed) => murmur3(viewOf(bytes), 0, bytes.length, seed),
  hashVectors(vectors, rowCount) {
    const hashes = new Int32Array(rowCount).fill(this.seed);
    for (const vector of vectors) {
      const { data, starts, ends, nulls } = vector.spans();
      const view = viewOf(data);
      for (let row = 0; row < rowCount; row++) {
        if (nulls[row] === 0) hashes[row] = murmur3(view, starts[row], ends[row], hashes[row]);
      }
    }
    return hashes;
  },
};

export const XXHASH64: HashAlgorithm<bigint> = {
  seed: 42n,
  step: (bytes, seed) => BigInt.asIntN(64, xxHash64(bytes, seed)),
  hashVectors(vectors, rowCount) {
    const hashes = new BigInt64Array(rowCount).fill(this.seed);
    for (const vector of vectors) {
      const { data, starts, ends, nulls } = vector.spans();
      callWasm("xxHash64Rows", data, starts, ends, nulls, rowCount, { output: hashes });
    }
    return hashes;
  },
};

let xxHash64 = (_bytes: Uint8Array, _seed: bigint): bigint => {
  throw new Error("`loadXxHash` has not been called.");
};
let loading: Promise<unknown> | undefined;

/** Compiles the WebAssembly behind `XXHASH64`, which only a worker needs. */
export async function loadXxHash(): Promise<void> {
  await (loading ??= import("xxhash-wasm").then(async (module) => xxHash64 = (await module.default()).h64Raw));
}

export function hashValues<Hash extends number | bigint>(
  values: readonly Value[],
  types: readonly DataType[],
  algorithm: HashAlgorithm<Hash>,
): Hash {
  const add = (seed: Hash, value: Value, type: DataType): Hash => {
    if (value === null) return seed;
    if (type.kind === "array") {
      return (value as Value[]).reduce<Hash>((hash, item) => add(hash, item, type.element), seed);
    }
    if (type.kind === "struct") {
      return type.fields.reduce((hash, field, at) => add(hash, (value as Value[])[at], field.type), seed);
    }
    return algorithm.step(bytesOf(value, type), seed);
  };
  return types.reduce((hash, type, at) => add(hash, values[at], type), algorithm.seed);
}

function bytesOf(value: Value, type: DataType): Uint8Array {
  if (typeof value === "string") return Buffer.from(value);
  if (value instanceof Uint8Array) return value;
  if (type.kind === "decimal" && type.precision > NARROW_PRECISION) return shortestBigEndian(value as bigint);
  const bytes = Buffer.allocUnsafe(typeof value === "bigint" || type.kind === "double" ? 8 : 4);
  // Both zeros hash alike, and so do all NaNs.
  const number = Number.isNaN(value) ? NaN : Number(value) + 0;
  if (typeof value === "bigint") bytes.writeBigInt64LE(value);
  else if (type.kind === "double") bytes.writeDoubleLE(number);
  else if (type.kind === "float") bytes.writeFloatLE(number);
  else bytes.writeInt32LE(number);
  return bytes;
}

function shortestBigEndian(value: bigint): Buffer {
  let length = 1;
  while (BigInt.asIntN(8 * length, value) !== value) length++;
  return Buffer.from(BigInt.asUintN(8 * length, value).toString(16).padStart(2 * length, "0"), "hex");
}

/** No library has this variant: unlike the standard one, Spark's mixes in each last byte as a signed word of its own. */
export function murmur3(data: DataView, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, data.getInt32(at, true));
  for (; at < end; at++) hash = mix(hash, data.getInt8(at));
  hash ^= end - start;
  hash = Math.imul(hash ^ hash >>> 16, 0x85ebca6b);
  hash = Math.imul(hash ^ hash >>> 13, 0xc2b2ae35);
  return hash ^ hash >>> 16;
}

function mix(hash: number, word: number): number {
  const scrambled = Math.imul(rotateLeft(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
  return Math.imul(rotateLeft(hash ^ scrambled, 13), 5) + 0xe6546b64 | 0;
}

function rotateLeft(word: number, bits: number): number {
  return word << bits | word >>> 32 - bits;
}
