/** Reads one of DuckDB's vectors straight from its buffers. */

import duckdb from "@duckdb/node-bindings";
import type { PackedBytes, Spans, Value, Vector } from "../../../functions/core/javascript.ts";
import { evenOffsets } from "../../../functions/values/bytewise.ts";
import { CELL_BYTES, gatherStrings } from "./string-heap.ts";
import { decodeString, decodeStrings, packStrings, plainBytes, splitBytes } from "./strings.ts";

const { Type } = duckdb;

interface Layout {
  readonly width: number;
  read(cells: DataView, at: number): Value;
}

const INT32: Layout = { width: 4, read: (cells, at) => cells.getInt32(at, true) };
const INT64: Layout = { width: 8, read: (cells, at) => cells.getBigInt64(at, true) };
const INT128: Layout = {
  width: 16,
  read(cells, at) {
    const fitsInt64 = cells.getInt32(at + 8, true) === cells.getInt32(at + 4, true) >> 31 &&
      cells.getInt32(at + 12, true) === cells.getInt32(at + 8, true);
    if (fitsInt64) return cells.getBigInt64(at, true);
    return (cells.getBigInt64(at + 8, true) << 64n) + cells.getBigUint64(at, true);
  },
};

const LAYOUTS: Partial<Record<duckdb.Type, Layout>> = {
  [Type.BOOLEAN]: { width: 1, read: (cells, at) => cells.getUint8(at) !== 0 },
  [Type.TINYINT]: { width: 1, read: (cells, at) => cells.getInt8(at) },
  [Type.SMALLINT]: { width: 2, read: (cells, at) => cells.getInt16(at, true) },
  [Type.INTEGER]: INT32,
  [Type.SQLNULL]: INT32,
  [Type.DATE]: INT32,
  [Type.BIGINT]: INT64,
  [Type.TIMESTAMP]: INT64,
  [Type.UBIGINT]: { width: 8, read: (cells, at) => cells.getBigUint64(at, true) },
  [Type.HUGEINT]: INT128,
  [Type.FLOAT]: { width: 4, read: (cells, at) => cells.getFloat32(at, true) },
  [Type.DOUBLE]: { width: 8, read: (cells, at) => cells.getFloat64(at, true) },
};

/** By the integer type that holds the digits. */
const DECIMAL_LAYOUTS: Partial<Record<duckdb.Type, Layout>> = {
  [Type.SMALLINT]: { width: 2, read: (cells, at) => BigInt(cells.getInt16(at, true)) },
  [Type.INTEGER]: { width: 4, read: (cells, at) => BigInt(cells.getInt32(at, true)) },
  [Type.BIGINT]: INT64,
  [Type.HUGEINT]: INT128,
};

/** A list's cell holds its offset in the child vector and its length, in 8 bytes each. */
export const LIST_CELL_BYTES = 16;

export class InputVector implements Vector {
  readonly #type: duckdb.LogicalType;
  readonly #typeId: duckdb.Type;
  /** A bit for each row, which is set unless the row is null. */
  readonly #validity: Uint8Array | undefined;

  /** `isUsed` leaves out the rows of a child vector that no parent row refers to, since they may hold garbage. */
  constructor(
    private readonly vector: duckdb.Vector,
    private readonly count: number,
    private readonly isUsed?: (row: number) => boolean,
  ) {
    this.#type = duckdb.vector_get_column_type(vector);
    this.#typeId = duckdb.get_type_id(this.#type);
    const validity: Uint8Array | null = count > 0 ? duckdb.vector_get_validity(vector, Math.ceil(count / 8)) : null;
    this.#validity = validity ? plainBytes(validity) : undefined;
  }

  isNull(row: number): boolean {
    if (this.isUsed !== undefined && !this.isUsed(row)) return true;
    return this.#validity !== undefined && (this.#validity[row >> 3] & 1 << (row & 7)) === 0;
  }

  /** DuckDB hands a constant over as copies of one cell. */
  isConstant(): boolean {
    const width = this.#isString ? CELL_BYTES : this.#layout?.width;
    if (width === undefined) return false;
    for (let row = 0; this.#validity && row < this.count; row++) if (this.isNull(row)) return false;
    const bytes = this.#cells(width);
    const cells = width < 4 ? bytes : new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    const step = cells.length / this.count;
    for (let at = step; at < cells.length; at++) if (cells[at] !== cells[at - step]) return false;
    return true;
  }

  first(): Value {
    if (this.#typeId === Type.VARCHAR && !this.isNull(0)) return decodeString(this.#cells(CELL_BYTES, 1));
    return new InputVector(this.vector, 1).values()[0];
  }

  spans(): Spans {
    if (this.#isString) return gatherStrings(this.#cells(CELL_BYTES), this.#nulls());
    const { data, offsets, nulls } = this.bytes();
    return { data, starts: offsets.subarray(0, -1), ends: offsets.subarray(1), nulls };
  }

  bytes(): PackedBytes {
    if (this.#isString) return packStrings(this.spans());
    const { width } = this.#fixedLayout;
    return { data: this.#cells(width), offsets: evenOffsets(width, this.count), nulls: this.#nulls() };
  }

  #nulls(): Uint8Array {
    const [nulls, validity, { count, isUsed }] = [new Uint8Array(this.count), this.#validity, this];
    if (validity) { for (let row = 0; row < count; row++) nulls[row] = ~validity[row >> 3] >> (row & 7) & 1; }
    if (isUsed) { for (let row = 0; row < count; row++) if (!isUsed(row)) nulls[row] = 1; }
    return nulls;
  }

  values(): Value[] {
    if (this.count === 0) return [];
    const values = this.#valuesOrGarbage();
    if (!this.#validity && !this.isUsed) return values;
    for (let row = 0; row < this.count; row++) if (this.isNull(row)) values[row] = null;
    return values;
  }

  #valuesOrGarbage(): Value[] {
    switch (this.#typeId) {
      case Type.VARCHAR:
        return decodeStrings(this.spans());
      case Type.BLOB:
        return splitBytes(this.spans());
      case Type.LIST:
      case Type.MAP:
        return this.#lists();
      case Type.STRUCT:
        return this.#structs();
      default: {
        const { width, read } = this.#fixedLayout;
        const { buffer, byteOffset, length } = this.#cells(width);
        const cells = new DataView(buffer, byteOffset, length);
        const values = new Array<Value>(this.count);
        for (let row = 0; row < this.count; row++) values[row] = read(cells, row * width);
        return values;
      }
    }
  }

  #lists(): Value[] {
    const { buffer, byteOffset } = this.#cells(LIST_CELL_BYTES);
    const words = new Uint32Array(buffer, byteOffset, this.count * 4);
    const ranges = Array.from(
      { length: this.count },
      (_, row) => this.isNull(row) ? [0, 0] : [words[row * 4], words[row * 4] + words[row * 4 + 2]],
    );
    const used = new Uint8Array(ranges.reduce((most, [, end]) => Math.max(most, end), 0));
    for (const [start, end] of ranges) used.fill(1, start, end);
    const child = duckdb.list_vector_get_child(this.vector);
    const elements = new InputVector(child, used.length, (row) => used[row] === 1).values();
    return ranges.map(([start, end]) => elements.slice(start, end));
  }

  #structs(): Value[] {
    const isUsed = (row: number) => !this.isNull(row);
    const fields = Array.from(
      { length: duckdb.struct_type_child_count(this.#type) },
      (_, index) => new InputVector(duckdb.struct_vector_get_child(this.vector, index), this.count, isUsed).values(),
    );
    return Array.from({ length: this.count }, (_, row) => fields.map((field) => field[row]));
  }

  #cells(width: number, count = this.count): Uint8Array {
    return plainBytes(duckdb.vector_get_data(this.vector, count * width));
  }

  get #isString(): boolean {
    return this.#typeId === Type.VARCHAR || this.#typeId === Type.BLOB;
  }

  get #layout(): Layout | undefined {
    if (this.#typeId === Type.DECIMAL) return DECIMAL_LAYOUTS[duckdb.decimal_internal_type(this.#type)];
    return LAYOUTS[this.#typeId];
  }

  get #fixedLayout(): Layout {
    const layout = this.#layout;
    if (!layout) throw new Error(`A callback cannot read a ${Type[this.#typeId]}.`);
    return layout;
  }
}
