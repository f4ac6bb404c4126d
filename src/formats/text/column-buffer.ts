import { Buffer } from "node:buffer";
import type { Value } from "../../functions/core/javascript.ts";
import { formatExact, NARROW_PRECISION } from "../../functions/values/decimal.ts";
import type { DataType } from "../../model/types.ts";

/** Parquet's physical types. */
export type PhysicalType = "int32" | "int64" | "double" | "bytes";

const TWO_TO_32 = 2 ** 32;
/** Below this, a loop copies faster than a call into the runtime. */
const SHORT_COPY_BYTES = 64;

function physicalTypeOf(type: DataType): PhysicalType {
  switch (type.kind) {
    case "string":
    case "binary":
      return "bytes";
    case "float":
    case "double":
      return "double";
    case "decimal":
      return type.precision > NARROW_PRECISION ? "bytes" : "int64";
    case "bigint":
    case "timestamp":
    case "timestamp_ntz":
      return "int64";
    default:
      return "int32";
  }
}

/** Collects one column's values in Parquet's plain encoding. A wide decimal is held as its text. */
export class ColumnBuffer {
  readonly physicalType: PhysicalType;
  rows = 0;
  /** The bytes in use. */
  length = 0;
  #bytes = new Uint8Array(64);
  #capacity = this.#bytes.length;
  #view = new DataView(this.#bytes.buffer);
  /** A bit for each row, set for a null. It may end soon after the last null. */
  #nulls = new Uint8Array(0);

  constructor(readonly type: DataType) {
    this.physicalType = physicalTypeOf(type);
  }

  addNull(): void {
    this.#reserveNulls(1);
    this.#nulls[this.rows >> 3] |= 1 << (this.rows++ & 7);
  }

  addNulls(count: number): void {
    const end = this.rows + count;
    while (this.rows < end && this.rows % 8 !== 0) this.addNull();
    if (end - this.rows >= 8) {
      this.#reserveNulls(end - this.rows);
      this.#nulls.fill(0xff, this.rows >> 3, end >> 3);
      this.rows = end & ~7;
    }
    while (this.rows < end) this.addNull();
  }

  addInt32(value: number): void {
    const at = this.#reserve(4);
    this.#view.setInt32(at, value, true);
  }

  /** For a safe integer. */
  addInt64(value: number): void {
    const at = this.#reserve(8);
    this.#view.setInt32(at, value | 0, true);
    this.#view.setInt32(at + 4, Math.floor(value / TWO_TO_32), true);
  }

  addBigint(value: bigint): void {
    const at = this.#reserve(8);
    this.#view.setBigInt64(at, value, true);
  }

  addDouble(value: number): void {
    const at = this.#reserve(8);
    this.#view.setFloat64(at, value, true);
  }

  addBytes(source: Uint8Array, start: number, end: number): void {
    let at = this.#reserve(4 + end - start);
    const bytes = this.#bytes;
    this.#view.setInt32(at, end - start, true);
    at += 4;
    if (end - start > SHORT_COPY_BYTES) {
      bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
    } else for (let from = start; from < end;) bytes[at++] = source[from++];
  }

  /** `values` are in the plain encoding already. `nullRows` count from the first of the new rows. */
  addRows(count: number, values: Uint8Array, nullRows: Int32Array): void {
    if (nullRows.length > 0) this.#reserveNulls(count);
    for (const row of nullRows) this.#nulls[this.rows + row >> 3] |= 1 << (this.rows + row & 7);
    const at = this.#reserve(values.length, count);
    this.#bytes.set(values, at);
  }

  add(value: Value): void {
    if (value === null) return this.addNull();
    if (this.physicalType === "int32") return this.addInt32(Number(value));
    if (this.physicalType === "int64") return this.addBigint(value as bigint);
    if (this.physicalType === "double") return this.addDouble(value as number);
    const { type } = this;
    const held = type.kind === "decimal" ? formatExact({ digits: value as bigint, scale: type.scale }) : value;
    const bytes = held instanceof Uint8Array ? held : Buffer.from(held as string);
    this.addBytes(bytes, 0, bytes.length);
  }

  /** Empties the buffer. `values` is valid until the next value is added. `present` has a bit for each row. */
  take(): { readonly values: Uint8Array; readonly present?: Uint8Array } {
    const nulls = this.#nulls;
    const present = nulls.length > 0
      ? new Uint8Array((this.rows + 7) >> 3).map((_, at) => ~(nulls[at] ?? 0))
      : undefined;
    const values = this.#bytes.subarray(0, this.length);
    [this.rows, this.length, this.#nulls] = [0, 0, new Uint8Array(0)];
    return { values, present };
  }

  /** Starts rows that take `count` bytes, and gives their position. */
  #reserve(count: number, rows = 1): number {
    const at = this.length;
    this.length += count;
    this.rows += rows;
    if (this.length > this.#capacity) this.#grow();
    return at;
  }

  #reserveNulls(count: number): void {
    const needed = (this.rows + count + 7) >> 3;
    if (needed <= this.#nulls.length) return;
    const larger = new Uint8Array(2 * needed);
    larger.set(this.#nulls);
    this.#nulls = larger;
  }

  #grow(): void {
    const larger = new Uint8Array(2 * this.length);
    larger.set(this.#bytes);
    this.#bytes = larger;
    this.#capacity = larger.length;
    this.#view = new DataView(larger.buffer);
  }
}
