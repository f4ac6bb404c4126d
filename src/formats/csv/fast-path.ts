/** Splits well-formed records in WebAssembly, and leaves the others to `parseRecord`. */

import type { Batch } from "./batch.ts";
import type { CsvLayout } from "./layout.ts";
import { isPadding } from "./records.ts";

/** Kinds of byte, as `assembly/csv.ts` has them. */
const [ORDINARY, PADDING, QUOTE, SEPARATOR, LINE_END] = [0, 1, 2, 3, 4];

export class FastPath {
  /** What `Batch.begin` must be given: the rules, the kinds of byte, the slots, and room for a position. */
  readonly tables: readonly ArrayBufferView[];
  readonly #kinds = new Uint8Array(256).fill(ORDINARY);

  /** `slots` has each column's place among the wanted cells of a row, or -1. Separators must be one byte long. */
  constructor(layout: CsvLayout, slots: Int32Array, cellsPerRow: number) {
    const { separator, quote, lineSep = "\r\n" } = layout.dialect;
    const mark = (characters: Iterable<string>, kind: number) => {
      for (const character of characters) this.#kinds[character.charCodeAt(0)] = kind;
    };
    mark([" ", "\t"].filter((character) => isPadding(character, separator)), PADDING);
    mark(quote, QUOTE);
    mark(separator, SEPARATOR);
    mark(lineSep, LINE_END);
    this.tables = [rulesOf(layout, cellsPerRow), this.#kinds, slots, new Int32Array(1)];
  }

  /** The position after the block's last line end. No loop can pass a line end, so none checks its bounds. */
  limitOf(bytes: Uint8Array): number {
    return bytes.findLastIndex((byte) => this.#kinds[byte] === LINE_END) + 1;
  }

  /** Adds the records that start before `stop`, until the batch is full or one is irregular. Gives where it stopped. */
  split(batch: Batch, from: number, stop: number, limit: number): number {
    const { heap, rows, addresses: { bytes, cells, records, tables } } = batch;
    const targets = [cells + 8 * rows * batch.cellsPerRow, records + 8 * rows];
    batch.rows += heap.call("splitRecords", ...tables, bytes, ...targets, from, stop, limit, batch.capacity - rows);
    return heap.wordsAt(tables[3], 1)[0];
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
