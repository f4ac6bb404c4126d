/** Stops a call such as `repeat` or `sequence` before it builds a value that would take all of the machine's memory. */

import { PipelineError } from "../../model/errors.ts";
import type { Expr } from "../../model/expr.ts";
import { knownNumber } from "../core/fold.ts";
import { vectorized } from "../core/javascript.ts";
import type { SqlContext } from "../core/sql-context.ts";
import { ifSql } from "./sql.ts";

const MAX_VALUE_BYTES = 256 << 20;
/** DuckDB builds the values of 2,048 rows at once, and cannot spill them. */
const MAX_BATCH_BYTES = 1 << 30;
const BATCH_ROWS = 2048;
/** What an element of an array counts for. */
export const ELEMENT_BYTES = 16;
/** No batch of values this small can pass either limit. */
const HARMLESS_BYTES = MAX_BATCH_BYTES / BATCH_ROWS;

export const FEW_COPIES = 100;

const CODE = "COLLECTION_SIZE_LIMIT_EXCEEDED";

const checkBatch = vectorized("check_batch_size", "BOOLEAN", ([name, sizes], rowCount) => {
  const total = sizes.values().reduce<number>((sum, size) => sum + Number(size), 0);
  if (total <= MAX_BATCH_BYTES) return new Uint8Array(rowCount).fill(1);
  throw new PipelineError(
    CODE,
    `\`${name.first()}\` would build ${Math.ceil(total / 2 ** 20)} MiB for ${rowCount} neighbouring rows, ` +
      `and the limit is ${MAX_BATCH_BYTES >> 20} MiB.`,
  );
});

/** Whether a number of copies is a constant so small that it needs no check. */
export function isFew(count: Expr): boolean {
  return Math.abs(knownNumber(count) ?? Infinity) <= FEW_COPIES;
}

/**
 * Gives `argument`, unless the call's result would be too large. `bytes` is SQL for that size, as a `DOUBLE`.
 * The check wraps an argument and not the call, which DuckDB would compute while planning if it were constant.
 */
export function withinSizeLimit(name: string, argument: string, bytes: string, call: SqlContext): string {
  const limit = `${MAX_VALUE_BYTES >> 20} MiB, or ${MAX_VALUE_BYTES / ELEMENT_BYTES} elements of an array`;
  const message = `\`${name}\` would build a value of {} MiB, and the limit is ${limit}.`;
  const tooLarge = call.fail(CODE, message, `CAST(ceil(${bytes} / ${2 ** 20}) AS HUGEINT)`);
  // The rows share one copy of a constant.
  const checked = call.args.every(({ kind }) => kind === "literal")
    ? argument
    : ifSql(`${bytes} > ${HARMLESS_BYTES}`, ifSql(call.fallback(checkBatch, `'${name}'`, bytes), argument), argument);
  return `(${ifSql(`${bytes} > ${MAX_VALUE_BYTES}`, tooLarge, checked)})`;
}
