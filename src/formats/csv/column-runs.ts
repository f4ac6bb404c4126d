/** Converts runs of usual cells in WebAssembly: texts, and numbers such as `-12.50`. */

import { DOUBLE_DIGITS, NARROW_PRECISION } from "../../functions/values/decimal.ts";
import type { DataType } from "../../model/types.ts";
import type { Notation } from "../cells/candidates.ts";
import type { ColumnBuffer } from "../text/column-buffer.ts";
import type { Batch } from "./batch.ts";

/** As `assembly/cells.ts` has them. */
const [TEXT, INT32, INT64, DOUBLE] = [0, 1, 2, 3];
const NO_MARK = -1;

/** The last arguments of `readCells`. */
export type UsualCells = readonly [storedAs: number, mark: number, wholeDigits: number, decimals: number];

/** Every integer of so many digits fits its type. */
const INTEGERS: Partial<Record<DataType["kind"], UsualCells>> = {
  tinyint: [INT32, NO_MARK, 2, 0],
  smallint: [INT32, NO_MARK, 4, 0],
  int: [INT32, NO_MARK, 9, 0],
  bigint: [INT64, NO_MARK, NARROW_PRECISION, 0],
};

export function usualCellsOf(type: DataType, notation: Notation): UsualCells | undefined {
  const mark = (notation === "comma" ? "," : ".").charCodeAt(0);
  if (type.kind === "string") return [TEXT, NO_MARK, 0, 0];
  if (type.kind === "double") return [DOUBLE, mark, DOUBLE_DIGITS, DOUBLE_DIGITS];
  if (type.kind !== "decimal") return INTEGERS[type.kind];
  return type.precision <= NARROW_PRECISION ? [INT64, mark, type.precision - type.scale, type.scale] : undefined;
}

/** Adds the column's cells from `firstRow` on, as far as the first unusual one. Gives how many it added. */
export function addRun(batch: Batch, slot: number, firstRow: number, usual: UsualCells, column: ColumnBuffer): number {
  const { heap, addresses: { bytes, cells, values, nullRows }, cellsPerRow } = batch;
  const firstCell = cells + 8 * (firstRow * cellsPerRow + slot);
  const rows = heap.call(
    "readCells",
    bytes,
    firstCell,
    8 * cellsPerRow,
    batch.rows - firstRow,
    values,
    nullRows,
    ...usual,
  );
  const [length, nulls] = heap.wordsAt(nullRows, 2);
  column.addRows(rows, heap.bytesAt(values, length), heap.wordsAt(nullRows + 8, nulls));
  return rows;
}
