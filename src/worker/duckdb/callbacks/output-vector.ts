/** Writes a callback's results into one of DuckDB's vectors. */

import duckdb from "@duckdb/node-bindings";
import type { BatchResults, CallbackResult, PlainResult, Value } from "../../../functions/core/javascript.ts";
import { scatterStrings, writeBlobs, writeStrings } from "./strings.ts";

export function writeVector(vector: duckdb.Vector, type: CallbackResult, values: BatchResults): void {
  if ("nulls" in values) {
    if ("cells" in values) writeCells(vector, values.cells);
    else scatterStrings(vector, values);
    if (values.nulls.includes(1)) writeNulls(vector, values.nulls, 1);
  } else if (values.length > 0) {
    WRITERS[type.startsWith("DECIMAL") ? "DECIMAL(38,0)" : type as PlainResult](vector, values);
    if (Array.isArray(values) && values.includes(null)) writeNulls(vector, values, null);
  }
}

export function writeCells(vector: duckdb.Vector, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
  duckdb.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

/** Gives the child vector, with room for `size` elements. `cells` has an offset and a length for each row. */
export function writeListCells(vector: duckdb.Vector, cells: Uint32Array, size: number): duckdb.Vector {
  writeCells(vector, cells);
  duckdb.list_vector_reserve(vector, size);
  duckdb.list_vector_set_size(vector, size);
  return duckdb.list_vector_get_child(vector);
}

const WRITERS: Record<PlainResult, (vector: duckdb.Vector, values: ArrayLike<Value>) => void> = {
  VARCHAR: (vector, values) => writeStrings(vector, values as (string | null)[]),
  BLOB: (vector, values) => writeBlobs(vector, values as (Uint8Array | null)[]),
  BOOLEAN: (vector, values) => writeCells(vector, new Uint8Array(values as ArrayLike<number>)),
  DOUBLE: (vector, values) => writeCells(vector, new Float64Array(values as ArrayLike<number>)),
  BIGINT(vector, values) {
    if (values instanceof BigInt64Array) return writeCells(vector, values);
    const cells = new BigInt64Array(values.length);
    const words = new Int32Array(cells.buffer);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (typeof value === "bigint") cells[row] = value;
      else if (typeof value === "number") {
        words[2 * row] = value;
        words[2 * row + 1] = Math.floor(value / 2 ** 32);
      }
    }
    writeCells(vector, cells);
  },
  "DECIMAL(38,0)"(vector, values) {
    const halves = new BigInt64Array(2 * values.length);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (typeof value !== "bigint") continue;
      halves[2 * row] = value;
      halves[2 * row + 1] = value >> 64n;
    }
    writeCells(vector, halves);
  },
  "VARCHAR[]"(vector, values) {
    const cells = new Uint32Array(4 * values.length);
    const elements: Value[] = [];
    for (let row = 0; row < values.length; row++) {
      cells[4 * row] = elements.length;
      for (const element of values[row] as Value[] | null ?? []) elements.push(element);
      cells[4 * row + 2] = elements.length - cells[4 * row];
    }
    writeVector(writeListCells(vector, cells, elements.length), "VARCHAR", elements);
  },
};

function writeNulls(vector: duckdb.Vector, values: ArrayLike<Value>, nullMark: Value): void {
  const validity = new Uint8Array(Math.ceil(values.length / 64) * 8).fill(0xff);
  for (let row = 0; row < values.length; row++) if (values[row] === nullMark) validity[row >> 3] &= ~(1 << (row & 7));
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.length);
}
