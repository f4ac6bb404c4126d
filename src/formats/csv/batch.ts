import { Buffer } from "node:buffer";
import { Heap } from "../../wasm/heap.ts";
import type { Decoder } from "../text/encoding.ts";
import type { Block } from "../text/split-reader.ts";

/** In place of a cell's start: the cell is empty and has no quotes, or the record lacks it. */
export const ABSENT = -1;
/** In place of a cell's start: its value differs from its bytes, and its end is an index into `unescaped`. */
export const UNESCAPED = -2;
/** The start of a cell with doubled quotes is subtracted from this. */
const HAS_DOUBLED_QUOTES = -3;

const CELLS_PER_BATCH = 1 << 14;

/** One serves all files, since a block is parsed without a pause. */
const heap = new Heap();

/** Some consecutive records of a block, as the positions of the cells that are wanted. It lies in WebAssembly's memory. */
export class Batch {
  readonly heap = heap;
  /** Of the block's bytes, the arrays below, the tables given to `begin`, and room for one column's converted cells. */
  addresses = { bytes: 0, cells: 0, records: 0, values: 0, nullRows: 0, tables: [0] };
  readonly capacity: number;
  rows = 0;
  /** A start and an end for each wanted cell, row after row. */
  cells!: Int32Array;
  /** A start and an end for each row's text. */
  records!: Int32Array;
  unescaped: string[] = [];
  /** The rows that are malformed as a whole, and are kept all the same. */
  readonly malformed = new Set<number>();
  block!: Block;
  /** Whether the block's bytes are valid UTF-8, so that text needs no decoding. */
  isUtf8 = false;
  #binary?: string;

  constructor(readonly cellsPerRow: number, private readonly decoder: Decoder, private readonly quote: string) {
    this.capacity = Math.max(16, Math.floor(CELLS_PER_BATCH / Math.max(1, cellsPerRow)));
  }

  begin(block: Block, isUtf8: boolean, given: readonly ArrayBufferView[] = []): void {
    [this.block, this.isUtf8, this.#binary] = [block, isUtf8, undefined];
    const { capacity, cellsPerRow } = this;
    const sizes = [8 * capacity * cellsPerRow, 8 * capacity, block.bytes.length + 8 * capacity + 16, 8 + 4 * capacity];
    const [bytes, cells, records, values, nullRows, ...tables] = heap.layOut([block.bytes, ...sizes, ...given]);
    this.addresses = { bytes, cells, records, values, nullRows, tables };
    this.cells = heap.wordsAt(cells, 2 * capacity * cellsPerRow);
    this.records = heap.wordsAt(records, 2 * capacity);
  }

  clear(): void {
    [this.rows, this.unescaped] = [0, []];
    this.malformed.clear();
  }

  /** The block, with a character for each byte. */
  get binary(): string {
    return this.#binary ??= this.block.bytes.toString("latin1");
  }

  cellText(row: number, slot: number): string | null {
    const at = 2 * (row * this.cellsPerRow + slot);
    const [start, end] = [this.cells[at], this.cells[at + 1]];
    if (start === ABSENT) return null;
    if (start === UNESCAPED) return this.#decode(this.unescaped[end]);
    if (start >= 0) return this.#decode(this.binary.slice(start, end));
    return this.#decode(
      this.binary.slice(HAS_DOUBLED_QUOTES - start, end).split(this.quote.repeat(2)).join(this.quote),
    );
  }

  recordText(row: number): string {
    return this.#decode(this.binary.slice(this.records[2 * row], this.records[2 * row + 1]));
  }

  /** The position of a row in its file. */
  offsetOf(row: number): number {
    return this.block.offset + this.records[2 * row];
  }

  #decode(binary: string): string {
    return /[\x80-\xff]/.test(binary) ? this.decoder.decode(Buffer.from(binary, "latin1")) : binary;
  }
}
