/** Converts one column of a batch to its type, in Pavesa's spellings or in Spark's. */

import { Buffer } from "node:buffer";
import { readCell } from "../../functions/csv/cells.ts";
import type { Value } from "../../functions/core/javascript.ts";
import { type DataType, isFloating } from "../../model/types.ts";
import { type Notation, unpadded, zoneOf } from "../cells/candidates.ts";
import { type ExactReader, exactReaderFor } from "../cells/exact-readers.ts";
import { type FastReader, fastReaderFor } from "../cells/fast-readers.ts";
import { ColumnBuffer } from "../text/column-buffer.ts";
import { ABSENT, type Batch } from "./batch.ts";
import { addRun, type UsualCells, usualCellsOf } from "./column-runs.ts";
import type { CsvSettings, Markers } from "./layout.ts";

/** Dates repeat, so their values are remembered, up to this many. */
const REMEMBERED_DATES = 20_000;
/** An unusual cell seldom comes alone, so this many rows are read one by one before a run is tried again. */
const ROWS_BETWEEN_RUNS = 32;

const copyText: FastReader = (bytes, start, end, column) => {
  if (end > start) column.addBytes(bytes, start, end);
  return end > start;
};

type MismatchHandler = (row: number, text: string) => void;

export interface ColumnSpec {
  readonly type: DataType;
  readonly notation: Notation;
  /** The column's place among a batch's cells. */
  readonly slot: number;
  readonly quotesNulls: boolean;
}

export class ColumnReader {
  readonly buffer: ColumnBuffer;
  readonly #usual?: UsualCells;
  readonly #fast?: FastReader;
  readonly #exact: ExactReader;
  /** Cells that are spelled like one of these mean something else, so the fast reader must not see them. */
  readonly #markers: readonly Buffer[];

  constructor(private readonly spec: ColumnSpec, settings: CsvSettings) {
    const { type, notation } = spec;
    const { nullValue, nanValue, positiveInf, negativeInf, formats } = settings;
    this.buffer = new ColumnBuffer(type);
    this.#fast = type.kind === "string" ? copyText : fastReaderFor(type, notation, zoneOf(formats));
    const exact = settings.followsSpark ? sparkReader(type, settings) : pavesaReader(spec, settings);
    this.#exact = type.kind === "date" ? remembered(exact) : exact;
    this.#markers = [nullValue, nanValue, positiveInf, negativeInf].flatMap((text) => text ? Buffer.from(text) : []);
    const hidesMarker = type.kind === "string" ? nullValue : this.#markers.some((marker) => /^-?\d/.test(`${marker}`));
    this.#usual = hidesMarker ? undefined : usualCellsOf(type, notation);
  }

  /** A cell that does not fit is added as null, and reported. */
  read(batch: Batch, onMismatch: MismatchHandler): void {
    const usual = this.spec.type.kind === "string" && !batch.isUtf8 ? undefined : this.#usual;
    if (!usual) return this.#readEach(batch, 0, batch.rows, onMismatch);
    for (let row = 0; row < batch.rows; row += ROWS_BETWEEN_RUNS) {
      row += addRun(batch, this.spec.slot, row, usual, this.buffer);
      this.#readEach(batch, row, Math.min(row + ROWS_BETWEEN_RUNS, batch.rows), onMismatch);
    }
  }

  #readEach(batch: Batch, firstRow: number, endRow: number, onMismatch: MismatchHandler): void {
    const { buffer, spec: { slot, type } } = this;
    const { cells, block: { bytes } } = batch;
    const fast = type.kind === "string" && !batch.isUtf8 ? undefined : this.#fast;
    const hasMarkers = this.#markers.length > 0;
    const stride = 2 * batch.cellsPerRow;
    for (let row = firstRow, at = firstRow * stride + 2 * slot; row < endRow; row++, at += stride) {
      const start = cells[at];
      const end = cells[at + 1];
      if (start === ABSENT) {
        buffer.addNull();
        continue;
      }
      const mayBeUsual = start >= 0 && !(hasMarkers && this.#isMarker(bytes, start, end));
      if (mayBeUsual && fast?.(bytes, start, end, buffer, batch)) continue;
      const text = batch.cellText(row, slot)!;
      const value = this.#exact(text);
      buffer.add(value ?? null);
      if (value === undefined) onMismatch(row, text);
    }
  }

  #isMarker(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#markers.some((marker) =>
      marker.length === end - start && marker.every((byte, at) => bytes[start + at] === byte)
    );
  }
}

/** The usual spelling of the number that `nanValue`, `positiveInf` or `negativeInf` gives this text, if any does. */
export function nonFiniteText(text: string, { nanValue, positiveInf, negativeInf }: Markers): string | undefined {
  if (text === nanValue) return "NaN";
  if (text === positiveInf) return "Infinity";
  return text === negativeInf ? "-Infinity" : undefined;
}

/** The text that Spark's parser makes of a cell, or null. */
export function sparkText(cell: string, { nullValue = "", emptyValue = "" }: Markers): string | null {
  const text = cell === "" ? emptyValue : cell;
  return text === nullValue ? null : text;
}

function sparkReader(type: DataType, settings: CsvSettings): ExactReader {
  return (cell) => {
    const text = sparkText(cell, settings);
    if (text === null || type.kind === "string") return text;
    return readCell(isFloating(type) && nonFiniteText(text, settings) || text, type, settings.formats);
  };
}

function pavesaReader({ type, notation, quotesNulls }: ColumnSpec, settings: CsvSettings): ExactReader {
  const { nullValue, emptyValue, isInferred } = settings;
  if (type.kind === "string") {
    return (cell) => cell === "" ? emptyValue ?? (quotesNulls ? null : "") : cell === nullValue ? null : cell;
  }
  const { timestampNTZFormat } = settings.formats;
  const hasOwnFormat = type.kind === "timestamp_ntz" && timestampNTZFormat !== undefined;
  const read = exactReaderFor(type, {
    notation: hasOwnFormat ? "timestampFormat" : notation,
    formats: hasOwnFormat ? { timestampFormat: timestampNTZFormat } : settings.formats,
    isInferred,
  });
  return (cell) => {
    const text = unpadded(cell === "" ? emptyValue ?? "" : cell);
    if (text === "" || text === nullValue) return null;
    return read(isFloating(type) && nonFiniteText(text, settings) || text);
  };
}

function remembered(read: ExactReader): ExactReader {
  const known = new Map<string, Value | undefined>();
  return (text) => {
    if (known.has(text)) return known.get(text);
    const value = read(text);
    // A copy, since a slice would keep its whole block in memory.
    if (known.size < REMEMBERED_DATES) known.set(Array.from(text).join(""), value);
    return value;
  };
}
