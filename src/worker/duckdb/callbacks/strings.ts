/**
 * Moves a vector's strings in and out of DuckDB together. A native call for each string costs more than most callbacks.
 *
 * A string is a 16-byte cell (`duckdb_string_t` in the C API): its length, then either up to 12 bytes of text, or the
 * first 4 bytes and a pointer to all of them.
 */

import duckdb from "@duckdb/node-bindings";
import { lengthOf, type PackedBytes, type Spans } from "../../../functions/core/javascript.ts";
import { decodeText, viewOf } from "../../../functions/values/bytewise.ts";
import { CELL_BYTES, MAX_INLINE_BYTES } from "./string-heap.ts";

/** A larger batch is converted string by string, since the runtime limits the length of one. */
const MAX_JOINED_LENGTH = 16 << 20;

/** Below this, a loop copies faster than a call into the runtime. */
const SHORT_COPY_BYTES = 160;

type Strings = Pick<PackedBytes, "data" | "offsets">;

const encoder = new TextEncoder();

/** Lays the strings end to end. */
export function packStrings({ data, starts, ends, nulls }: Spans): PackedBytes {
  const offsets = new Uint32Array(nulls.length + 1);
  let total = 0;
  for (let row = 0; row < nulls.length; row++) offsets[row + 1] = total += ends[row] - starts[row];
  if (total >= 2 ** 32) throw new RangeError("A batch of strings has over 4 GiB.");
  const packed = new Uint8Array(total);
  const [source, target] = [viewOf(data), viewOf(packed)];
  for (let row = 0; row < nulls.length; row++) {
    const length = ends[row] - starts[row];
    if (length > SHORT_COPY_BYTES) packed.set(data.subarray(starts[row], ends[row]), offsets[row]);
    else copyBytes(source, starts[row], target, offsets[row], length);
  }
  return { data: packed, offsets, nulls };
}

/** Loops stay fast only while they see one class of array, and the bindings give a `Buffer`. */
export function plainBytes({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

function copyBytes(from: DataView, start: number, to: DataView, at: number, length: number): void {
  let index = 0;
  for (; index + 4 <= length; index += 4) to.setInt32(at + index, from.getInt32(start + index, true), true);
  for (; index < length; index++) to.setUint8(at + index, from.getUint8(start + index));
}

export function splitBytes({ data, starts, ends }: Spans): Uint8Array[] {
  return Array.from(starts, (start, row) => data.subarray(start, ends[row]));
}

/** The text in one cell. */
export function decodeString(cell: Uint8Array): string {
  const length = viewOf(cell).getUint32(0, true);
  if (length <= MAX_INLINE_BYTES) return decodeText(cell.subarray(4, 4 + length));
  return decodeText(duckdb.get_data_from_pointer(cell.buffer as ArrayBuffer, cell.byteOffset + 8, length));
}

export function decodeStrings(spans: Spans): string[] {
  if (lengthOf(spans) > MAX_JOINED_LENGTH) return splitBytes(spans).map(decodeText);
  const { data, offsets } = packStrings(spans);
  const joined = decodeText(data);
  const isAscii = joined.length === data.length;
  const texts = new Array<string>(offsets.length - 1);
  for (let row = 0, start = 0; row < texts.length; row++) {
    const end = isAscii ? offsets[row + 1] : start + utf16Length(data, offsets[row], offsets[row + 1]);
    texts[row] = joined.slice(start, end);
    start = end;
  }
  return texts;
}

function utf16Length(utf8: Uint8Array, start: number, end: number): number {
  let length = end - start;
  for (let at = start; at < end; at++) {
    const byte = utf8[at];
    if (byte >= 0x80) length += byte < 0xc0 ? -1 : byte >= 0xf0 ? 1 : 0;
  }
  return length;
}

export function writeStrings(vector: duckdb.Vector, written: readonly (string | null)[]): void {
  const texts = written.map((text) => text === null ? "" : text.toWellFormed());
  if (totalLength(texts) > MAX_JOINED_LENGTH) {
    return texts.forEach((text, row) => duckdb.vector_assign_string_element(vector, row, text));
  }
  const joined = texts.join("");
  const data = encoder.encode(joined);
  const offsets = new Uint32Array(texts.length + 1);
  for (let row = 0, at = 0; row < texts.length; row++) {
    if (data.length === joined.length) at += texts[row].length;
    else {
      for (let left = texts[row].length; left > 0; left--) {
        const lead = data[at];
        at += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
        if (lead >= 0xf0) left--;
      }
    }
    offsets[row + 1] = at;
  }
  scatterStrings(vector, { data, offsets });
}

export function writeBlobs(vector: duckdb.Vector, written: readonly (Uint8Array | null)[]): void {
  const blobs = written.map((blob) => blob ?? new Uint8Array());
  const total = totalLength(blobs);
  if (total > MAX_JOINED_LENGTH) {
    return blobs.forEach((blob, row) => duckdb.vector_assign_string_element_len(vector, row, blob));
  }
  const [data, offsets] = [new Uint8Array(total), new Uint32Array(blobs.length + 1)];
  blobs.forEach((blob, row) => {
    data.set(blob, offsets[row]);
    offsets[row + 1] = offsets[row] + blob.length;
  });
  scatterStrings(vector, { data, offsets });
}

function totalLength(items: readonly { length: number }[]): number {
  return items.reduce((total, item) => total + item.length, 0);
}

/** Stores all the bytes as the first string, which the vector then owns, and points each row's cell into that copy. */
export function scatterStrings(vector: duckdb.Vector, { data, offsets }: Strings): void {
  const count = offsets.length - 1;
  const cells = new Uint8Array(count * CELL_BYTES);
  const words = new Uint32Array(cells.buffer);
  if (data.length > MAX_INLINE_BYTES) duckdb.vector_assign_string_element_len(vector, 0, data);
  const first = duckdb.vector_get_data(vector, CELL_BYTES);
  const [, , low, high] = new Uint32Array(first.buffer, first.byteOffset, 4);
  const source = viewOf(data);
  for (let row = 0; row < count; row++) {
    const start = offsets[row];
    const length = words[row * 4] = offsets[row + 1] - start;
    if (length <= MAX_INLINE_BYTES) {
      for (let index = 0; index < length; index++) cells[row * CELL_BYTES + 4 + index] = data[start + index];
      continue;
    }
    words[row * 4 + 1] = source.getUint32(start, true);
    words[row * 4 + 2] = low + start;
    words[row * 4 + 3] = low + start < 2 ** 32 ? high : high + 1;
  }
  duckdb.copy_data_to_vector(vector, 0, cells.buffer, 0, cells.length);
}
