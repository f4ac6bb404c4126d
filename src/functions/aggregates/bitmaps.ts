/** Sets of whole numbers as bitmaps: a number's bucket picks a bitmap, and its position a bit in that. */

import { Buffer } from "node:buffer";
import { PipelineError } from "../../model/errors.ts";
import { call } from "../../model/expr.ts";
import { arrayOf, BIGINT, BINARY, type DataType } from "../../model/types.ts";
import { aggregate, scalar } from "../core/entry.ts";
import { javascript } from "../core/javascript.ts";
import { ANYTHING, exactly } from "../core/parameters.ts";

const BYTES = 4096;
const BITS = BYTES * 8;

/** An aggregate that collects the distinct values, and the internal function that makes a bitmap of them. */
function bitmapAggregate<Item>(
  name: string,
  summary: string,
  item: DataType,
  start: number,
  add: (bitmap: Uint8Array, item: Item) => void,
) {
  const empty = () => Buffer.alloc(BYTES, start);
  const build = javascript(name, "BLOB", (items: Item[]) => {
    const bitmap = empty();
    for (const one of items) add(bitmap, one);
    return bitmap;
  });
  const finish = `finish_${name}`;
  return [
    aggregate({
      name,
      signature: `${name}(${item === BINARY ? "bitmap" : "position"})`,
      summary,
      takes: [item === BINARY ? exactly(BINARY) : item],
      gives: BINARY,
      resultIfEmpty: empty().toString("base64"),
      formula: ({ args }, of) => call(finish, [of("collect_set", arrayOf(item), ...args)], BINARY),
    }),
    scalar({
      name: finish,
      signature: `${finish}(array)`,
      summary,
      internal: true,
      takes: [ANYTHING],
      sql: (args, { js }) => js(build, ...args),
    }),
  ];
}

const BITS_SET = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

const countBits = javascript("bitmap_count", "BIGINT", (bitmap: Uint8Array) => {
  return bitmap.reduce((count, byte) => count + BITS_SET[byte], 0);
});

export const bitmapFunctions = [
  ...bitmapAggregate(
    "bitmap_construct_agg",
    "A bitmap with the bits at these positions set.",
    BIGINT,
    0,
    (bitmap, position: bigint) => {
      if (position < 0 || position >= BITS) {
        throw new PipelineError(
          "INVALID_BITMAP_POSITION",
          `A bitmap has no bit ${position}: they run from 0 to ${BITS - 1}.`,
        );
      }
      bitmap[Number(position) >> 3] |= 1 << Number(position) % 8;
    },
  ),
  ...bitmapAggregate("bitmap_or_agg", "The bits that some bitmap has.", BINARY, 0, (bitmap, other: Uint8Array) => {
    for (let at = Math.min(BYTES, other.length) - 1; at >= 0; at--) bitmap[at] |= other[at];
  }),
  ...bitmapAggregate(
    "bitmap_and_agg",
    "The bits that all the bitmaps have.",
    BINARY,
    255,
    (bitmap, other: Uint8Array) => {
      for (let at = Math.min(BYTES, other.length) - 1; at >= 0; at--) bitmap[at] &= other[at];
      bitmap.fill(0, other.length);
    },
  ),
  scalar({
    name: "bitmap_bucket_number",
    signature: "bitmap_bucket_number(n)",
    summary: "Which bitmap a number belongs in.",
    takes: [BIGINT],
    gives: BIGINT,
    sql: ([n]) => `CASE WHEN ${n} > 0 THEN 1 + (${n} - 1) // ${BITS} ELSE ${n} // ${BITS} END`,
  }),
  scalar({
    name: "bitmap_bit_position",
    signature: "bitmap_bit_position(n)",
    summary: "Which bit of its bitmap stands for a number.",
    takes: [BIGINT],
    gives: BIGINT,
    sql: ([n]) => `CASE WHEN ${n} > 0 THEN (${n} - 1) % ${BITS} ELSE abs(${n} % ${BITS}) END`,
  }),
  scalar({
    name: "bitmap_count",
    signature: "bitmap_count(bitmap)",
    summary: "How many bits are set.",
    takes: [exactly(BINARY)],
    gives: BIGINT,
    sql: ([bitmap], { js }) => js(countBits, bitmap),
  }),
];
