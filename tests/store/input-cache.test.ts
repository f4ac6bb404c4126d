import * as fc from "fast-check";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { InputCache } from "../../src/store/input-cache.ts";

const KIB = 1024;
const FILES = [3, 5].map((step) => Buffer.from(Uint8Array.from({ length: 200 * KIB }, (_, at) => at * step % 251)));

/** Gives the bytes, and the ranges that had to be fetched for them. */
async function read(cache: InputCache, file: number, start: number, end: number) {
  const fetched: number[][] = [];
  const chunks = cache.stream(`${file}`, { start, end }, async function* (range) {
    fetched.push([range.start, range.end]);
    for (let at = range.start; at < range.end; at += 16 * KIB) {
      yield FILES[file].subarray(at, Math.min(at + 16 * KIB, range.end));
    }
  });
  return { bytes: Buffer.concat(await Array.fromAsync(chunks)), fetched };
}

test("any reads, side by side and through any size of cache, give the file's bytes in one request at most", async () => {
  const position = fc.oneof(fc.nat(200 * KIB), fc.nat(12).map((block) => block * 16 * KIB));
  const rounds = fc.array(fc.array(fc.tuple(fc.nat(1), position, position), { maxLength: 3 }));
  const property = fc.asyncProperty(fc.constantFrom(1, 50 * KIB, 999 * KIB), rounds, async (size, rounds) => {
    const cache = new InputCache(size);
    for (const round of rounds) {
      await Promise.all(round.map(async ([file, a, b]) => {
        const { bytes, fetched } = await read(cache, file, Math.min(a, b), Math.max(a, b));
        assert.ok(bytes.equals(FILES[file].subarray(Math.min(a, b), Math.max(a, b))) && fetched.length <= 1);
      }));
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test("only what is missing is fetched, and what was used least lately is dropped", async () => {
  const cache = new InputCache(64 * KIB);
  const fetchedFor = async (start: number, end: number) =>
    (await read(cache, 0, start * KIB, end * KIB)).fetched.flat().map((position) => position / KIB);
  assert.deepEqual([await fetchedFor(0, 16), await fetchedFor(48, 64)], [[0, 16], [48, 64]]);
  assert.deepEqual([await fetchedFor(8, 56), await fetchedFor(1, 9)], [[16, 48], []]);
  assert.deepEqual(await fetchedFor(100, 116), [100, 116]);
  assert.deepEqual([await fetchedFor(0, 48), await fetchedFor(48, 64)], [[], [48, 64]]);
});
