/** Splits well-formed records in WebAssembly, and leaves the others to `parseRecord`. */

import { Heap } from "../../wasm/heap.ts";
import type { Batch } from "./batch.ts";
import type { CsvLayout } from "./layout.ts";
import { isPadding } from "./records.ts";

/** Kinds of byte, as `assembly/csv.ts` has them. */
const [ORDINARY, PADDING, QUOTE, SEPARATOR, LINE_END] = [0, 1, 2, 3, 4];

/** One serves all files, since a block is split without a pause. */
const heap = new Heap();

export class FastPath {
  readonly #kinds = new Uint8Array(256).fill(ORDINARY);
  readonly #rules: Int32Array;
  #addresses: readonly number[] = [];
  /** The position after the block's last line end. No loop can pass a line end, so none checks its bounds. */
  limit = 0;

  /** `slots` has each column's place among the wanted cells of a row, or -1. Separators must be one byte long. */
  constructor(layout: CsvLayout, private readonly slots: Int32Array, private readonly batch: Batch) {
    const { separator, quote, lineSep = "\r\n" } = layout.dialect;
    const mark = (characters: Iterable<string>, kind: number) => {
      for (const character of characters) this.#kinds[character.charCodeAt(0)] = kind;
    };
    mark([" ", "\t"].filter((character) => isPadding(character, separator)), PADDING);
    mark(quote, QUOTE);
    mark(separator, SEPARATOR);
    mark(lineSep, LINE_END);
    this.#rules = rulesOf(layout, batch.cellsPerRow);
  }

  /** Takes the batch's new block. */
  begin(): void {
    const { block: { bytes }, cells, records } = this.batch;
    this.limit = bytes.findLastIndex((byte) => this.#kinds[byte] === LINE_END) + 1;
    this.#addresses = heap.layOut([
      this.#rules,
      this.#kinds,
      this.slots,
      bytes,
      cells.byteLength,
      records.byteLength,
      4,
    ]);
  }

  /** Adds the records that start before `stop`, until the batch is full or one is irregular. Gives where it stopped. */
  split(from: number, stop: number): number {
    const { batch, limit } = this;
    const [, , , , cells, records, stopped] = this.#addresses;
    const rows = heap.call(
      "splitRecords",
      ...this.#addresses,
      from,
      Math.min(stop, limit),
      limit,
      batch.capacity - batch.rows,
    );
    if (rows > 0) {
      batch.cells.set(heap.wordsAt(cells, 2 * rows * batch.cellsPerRow), 2 * batch.rows * batch.cellsPerRow);
      batch.records.set(heap.wordsAt(records, 2 * rows), 2 * batch.rows);
      batch.rows += rows;
    }
    return heap.wordsAt(stopped, 1)[0];
  }
}

/** The fields of `Rules` in `assembly/csv.ts`. */
function rulesOf({ dialect, width }: CsvLayout, cellsPerRow: number): Int32Array {
  const { separator, lineSep = "\r\n", quote, escape, comment = "", padded, trimsStart, trimsEnd } = dialect;
  const marks = [separator, lineSep[0], lineSep.at(-1)!, quote, escape, comment];
  const flags = [padded || trimsStart, padded || trimsEnd, dialect.isSingleLine, dialect.isLenient];
  const codes = marks.map((mark) => mark === "" ? -1 : mark.charCodeAt(0));
  return Int32Array.of(...codes, ...flags.map((flag) => flag ? 1 : 0), width, cellsPerRow);
}
