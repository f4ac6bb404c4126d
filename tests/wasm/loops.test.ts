/** Holds each loop in WebAssembly against a library or against `bigint` arithmetic. */

import * as fc from "fast-check";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { test } from "node:test";
import xxhash from "xxhash-wasm";
import { divideRounding, pow10 } from "../../src/functions/values/decimal.ts";
import { callWasm, naturalOf } from "../../src/wasm/mod.ts";

function packed(rows: Uint8Array[]) {
  const offsets = new Uint32Array(rows.length + 1);
  rows.forEach((row, at) => offsets[at + 1] = offsets[at] + row.length);
  return [Buffer.concat(rows), offsets.subarray(0, -1), offsets.subarray(1)] as const;
}

const bytesOfLength = (length: number) => Uint8Array.from({ length }, (_, at) => at * 131 + length);
const BATCHES = [
  Array.from({ length: 300 }, (_, length) => bytesOfLength(length)),
  // Larger than the memory that an instance keeps.
  [bytesOfLength(3), new Uint8Array(17 << 20).fill(200), bytesOfLength(0)],
  ...await fc.sample(fc.array(fc.uint8Array({ maxLength: 200, size: "max" }), { maxLength: 9 }), {
    seed: 1,
    numRuns: 100,
  }),
];

test("SHA-256 of rows of any length, however they fall into lanes", () => {
  for (const rows of BATCHES) {
    const output = Buffer.alloc(64 * rows.length);
    callWasm("sha256InHex", ...packed(rows), rows.length, { output });
    assert.equal(output.toString(), rows.map((row) => createHash("sha256").update(row).digest("hex")).join(""));
  }
});

test("xxHash64 takes each row's seed, and leaves that of a null", async () => {
  const { h64Raw } = await xxhash();
  for (const rows of BATCHES) {
    const seeds = BigUint64Array.from(rows, (_, row) => 0xfedc_ba98_7654_3210n * BigInt(row));
    const [output, nulls] = [seeds.slice(), Uint8Array.from(rows, (_, row) => Number(row % 7 === 6))];
    callWasm("xxHash64Rows", ...packed(rows), nulls, rows.length, { output });
    assert.deepEqual([...output], rows.map((row, at) => nulls[at] ? seeds[at] : h64Raw(row, seeds[at])));
  }
});

test("products and quotients of decimals, where a long division must correct its guesses", () => {
  const limb = fc.oneof(fc.constantFrom(0n, 1n, 0x7fffffffn, 0x80000000n, 0xffffffffn), fc.bigInt(0n, 0xffffffffn));
  const digits = fc.tuple(fc.array(limb, { minLength: 1, maxLength: 4 }), fc.constantFrom(1n, -1n))
    .map(([limbs, sign]) => sign * (limbs.reduce((high, low) => high << 32n | low) % pow10(38)));
  const shifts = fc.oneof(fc.integer({ min: -10, max: 20 }), fc.integer({ min: -76, max: 76 }));
  const cell = (value: bigint) => BigInt64Array.of(value, value >> 64n);
  return fc.assert(
    fc.asyncProperty(
      fc.nat(2),
      digits,
      digits,
      shifts,
      fc.constantFrom(20, 38),
      (operation, a, b, shift, precision) => {
        const [up, down] = [pow10(operation === 0 ? 0 : Math.max(shift, 0)), pow10(Math.max(-shift, 0))];
        const [over, under] = operation === 0 ? [a * b, down] : [a * up, b * down];
        const exact = under === 0n
          ? undefined
          : operation === 2
          ? over / under
          : divideRounding(over, under, "half up");
        const [limit, nulls, result] = [pow10(precision), Uint8Array.of(0), cell(0n)];
        const operands = [cell(a), 16, cell(b), 16, naturalOf(up), naturalOf(down), naturalOf(limit)] as const;
        const failures = callWasm("multiplyOrDivide", operation, ...operands, 1, { output: nulls }, { output: result });
        const fits = exact !== undefined && -limit < exact && exact < limit;
        assert.deepEqual([failures, nulls[0], fits && result], fits ? [0, 0, cell(exact)] : [1, 1, false]);
      },
    ),
    { seed: 1, numRuns: 30_000 },
  );
});
