/** Copies the memory that a vector's string cells point into, in long runs and with few native calls. */

import duckdb from "@duckdb/node-bindings";
import { Buffer } from "node:buffer";
import type { Spans } from "../../../functions/core/javascript.ts";

export const CELL_BYTES = 16;
export const MAX_INLINE_BYTES = 12;
/** No system maps memory in smaller pages, so the whole page around any byte of a string can be read. */
const PAGE_BYTES = 4096;
const REMEMBERED_RUNS = 256;

/** Whole pages that follow each other. `start` and `end` count from the address whose upper half is `high`. */
interface Run {
  readonly high: number;
  readonly start: number;
  end: number;
  /** Where the copy has it. */
  readonly at: number;
}

const NO_RUN: Run = { high: -1, start: 0, end: 0, at: 0 };

/**
 * Strings mostly lie in order, and extend the last run. Those of a dictionary lie in runs that are met again. The cell
 * of a null row holds garbage.
 */
export function gatherStrings(cells: Uint8Array, nulls: Uint8Array): Spans {
  const words = new Uint32Array(cells.buffer, cells.byteOffset, nulls.length * 4);
  const [starts, ends] = [new Uint32Array(nulls.length), new Uint32Array(nulls.length)];
  const remembered = new Array<Run>(REMEMBERED_RUNS).fill(NO_RUN);
  const runs: Run[] = [];
  // The copy starts with the cells, which hold the short strings.
  let [last, size] = [NO_RUN, cells.length];
  for (let row = 0; row < nulls.length; row++) {
    const length = nulls[row] === 1 ? 0 : words[row * 4];
    let at = row * CELL_BYTES + 4;
    if (length > MAX_INLINE_BYTES) {
      const low = words[row * 4 + 2];
      const high = words[row * 4 + 3];
      let run = high === last.high && low >= last.start && low + length <= last.end ? last : undefined;
      if (run === undefined) {
        const slot = low / PAGE_BYTES & REMEMBERED_RUNS - 1;
        run = remembered[slot];
        if (high !== run.high || low < run.start || low + length > run.end) {
          // A page that no string touches may not be mapped.
          const extendsLast = high === last.high && low >= last.start && low < last.end + PAGE_BYTES;
          const start = low - low % PAGE_BYTES;
          if (!extendsLast) runs.push(last = { high, start, end: start, at: size });
          last.end = Math.ceil((low + length) / PAGE_BYTES) * PAGE_BYTES;
          size = last.at + last.end - last.start;
          run = remembered[slot] = last;
        }
      }
      at = run.at + low - run.start;
    }
    starts[row] = at;
    ends[row] = at + length;
  }
  if (size >= 2 ** 32) throw new RangeError("A batch of strings has over 4 GiB.");
  const data = new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size);
  data.set(cells);
  for (const { high, start, end, at } of runs) {
    data.set(duckdb.get_data_from_pointer(Uint32Array.of(start, high).buffer, 0, end - start), at);
  }
  return { data, starts, ends, nulls };
}
