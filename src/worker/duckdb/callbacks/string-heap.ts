/** Reads the memory that a vector's string cells point into, with few native calls. */

import duckdb from "@duckdb/node-bindings";

/** No system maps memory in smaller pages, so the whole page around any byte of a string can be read. */
const PAGE_BYTES = 4096;
const CACHED_WINDOWS = 256;
const MAX_LOOKAHEAD_BYTES = 1 << 20;

/** Whole pages. Addresses are numbers: they take at most 48 bits. */
interface Window {
  readonly start: number;
  readonly end: number;
  readonly view: DataView;
}

const NO_WINDOW: Window = { start: 0, end: 0, view: new DataView(new ArrayBuffer(0)) };
const pointer = new Uint32Array(2);

/** Strings mostly lie in order, so a window takes in the next rows' too. Those of a dictionary are met again. */
export class StringHeap {
  readonly #cached = new Array<Window>(CACHED_WINDOWS).fill(NO_WINDOW);
  #window = NO_WINDOW;

  /** `words` are the cells. Only the rows that `hasPointer` may be asked for. */
  constructor(private readonly words: Uint32Array, private readonly hasPointer: (row: number) => boolean) {}

  get view(): DataView {
    return this.#window.view;
  }

  /** Makes `view` hold the row's string, and gives its position there. */
  moveTo(row: number): number {
    const start = this.#addressOf(row);
    const end = start + this.words[row * 4];
    if (start < this.#window.start || end > this.#window.end) {
      const slot = this.words[row * 4 + 2] / PAGE_BYTES & CACHED_WINDOWS - 1;
      if (start < this.#cached[slot].start || end > this.#cached[slot].end) this.#cached[slot] = this.#windowFrom(row);
      this.#window = this.#cached[slot];
    }
    return start - this.#window.start;
  }

  #windowFrom(first: number): Window {
    const inPage = this.words[first * 4 + 2] % PAGE_BYTES;
    const start = this.#addressOf(first) - inPage;
    let end = start;
    for (let row = first; row < this.words.length / 4 && end - start < MAX_LOOKAHEAD_BYTES; row++) {
      if (!this.hasPointer(row)) continue;
      const address = this.#addressOf(row);
      // A page that no string touches may not be mapped.
      if (address < start || address >= end + PAGE_BYTES) break;
      end = Math.max(end, Math.ceil((address + this.words[row * 4]) / PAGE_BYTES) * PAGE_BYTES);
    }
    pointer[0] = this.words[first * 4 + 2] - inPage;
    pointer[1] = this.words[first * 4 + 3];
    const { buffer, byteOffset, length } = duckdb.get_data_from_pointer(pointer.buffer, 0, end - start);
    return { start, end, view: new DataView(buffer, byteOffset, length) };
  }

  #addressOf(row: number): number {
    return this.words[row * 4 + 3] * 2 ** 32 + this.words[row * 4 + 2];
  }
}
