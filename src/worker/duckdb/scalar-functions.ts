/**
 * Lets DuckDB call the catalogue's JavaScript callbacks, through a few functions that dispatch on a callback's name.
 *
 * A callback runs on the worker's only JavaScript thread, where nothing else happens meanwhile: no heartbeat, and no
 * notice of a cancelled task. DuckDB's call cannot be awaited, so a slow batch is cut into slices by SQL instead:
 *
 *     js_finish_varchar(list_reduce(js_start('name', 'path', …), lambda ticket, slice: js_resume(ticket)))
 *
 * `js_start` works for one slice of time and gives each row a list of the batch's ticket. Normally the batch is done,
 * and the lists have one element. Otherwise the first is longer, and `list_reduce` calls `js_resume` for each further
 * element, with a turn of the event loop in between.
 */

import * as api from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import {
  callbackNamed,
  DECIMAL_RESULTS,
  DISPATCHERS,
  PLAIN_RESULTS,
  type PlainResult,
} from "../../functions/core/javascript.ts";
import { failureText } from "../../functions/core/sql-context.ts";
import { loadXxHash } from "../../functions/values/hashes.ts";
import { messageOf, PipelineError } from "../../model/errors.ts";
import { InputVector } from "./callbacks/input-vector.ts";
import { writeCells, writeListCells, writeVector } from "./callbacks/output-vector.ts";
import type { ResultCache } from "./callbacks/result-cache.ts";
import { RowBatch } from "./callbacks/row-batch.ts";

const SLICE_MS = 100;

const RESULT_TYPES: Record<PlainResult, api.DuckDBType> = {
  VARCHAR: api.VARCHAR,
  "VARCHAR[]": api.LIST(api.VARCHAR),
  BIGINT: api.BIGINT,
  DOUBLE: api.DOUBLE,
  BOOLEAN: api.BOOLEAN,
  BLOB: api.BLOB,
  "DECIMAL(38,0)": api.DECIMAL(38, 0),
};

export interface ScalarFunctions {
  /** Forgets all cached results and unfinished batches. A statement that is waiting for such a batch fails. */
  reset(): void;
}

export async function registerScalarFunctions(connection: api.DuckDBConnection): Promise<ScalarFunctions> {
  const dispatcher = new Dispatcher();
  register(connection, DISPATCHERS.start, api.LIST(api.INTEGER), (call) => dispatcher.start(call));
  register(connection, DISPATCHERS.resume, api.INTEGER, (call) => dispatcher.resume(call));
  for (const gives of PLAIN_RESULTS) {
    register(connection, DISPATCHERS.run(gives), RESULT_TYPES[gives], (call) => dispatcher.run(call));
    register(connection, DISPATCHERS.finish(gives), RESULT_TYPES[gives], (call) => dispatcher.finish(call, gives));
  }
  for (let scale = 1; scale < DECIMAL_RESULTS.length; scale++) {
    register(
      connection,
      DISPATCHERS.run(DECIMAL_RESULTS[scale]),
      api.DECIMAL(38, scale),
      (call) => dispatcher.run(call),
    );
  }
  await loadXxHash();
  return dispatcher;
}

/** One call by DuckDB, for a batch of rows. */
interface Invocation {
  readonly inputs: readonly InputVector[];
  readonly rowCount: number;
  readonly output: duckdb.Vector;
}

class Dispatcher implements ScalarFunctions {
  readonly #caches = new Map<string, ResultCache>();
  readonly #batches = new Map<number, RowBatch>();
  #lastTicket = 0;

  reset(): void {
    this.#caches.clear();
    this.#batches.clear();
  }

  run(call: Invocation): void {
    const [name, path, ...vectors] = call.inputs;
    const callback = callbackNamed(String(name.first()));
    const results = "run" in callback
      ? advance(this.#newBatch(call), Infinity).results
      : placingErrors(String(path.first()), () => callback.runBatch(vectors, call.rowCount));
    writeVector(call.output, callback.gives, results);
  }

  start(call: Invocation): void {
    const batch = advance(this.#newBatch(call), SLICE_MS);
    const ticket = this.#lastTicket = this.#lastTicket + 1 | 0;
    this.#batches.set(ticket, batch);
    // All the lists start at offset 0. Each slice does at least one row, so the first list is long enough.
    const cells = new Uint32Array(4 * call.rowCount);
    for (let row = 0; row < call.rowCount; row++) cells[4 * row + 2] = row === 0 ? 1 + batch.rowsLeft : 1;
    writeCells(writeListCells(call.output, cells, cells[2]), new Int32Array(cells[2]).fill(ticket));
  }

  resume({ inputs, rowCount, output }: Invocation): void {
    const ticket = Number(inputs[0].first());
    advance(this.#batchOf(ticket), SLICE_MS);
    writeCells(output, new Int32Array(rowCount).fill(ticket));
  }

  finish({ inputs, rowCount, output }: Invocation, gives: PlainResult): void {
    const ticket = Number(inputs[0].first());
    const { results, rowsLeft } = this.#batchOf(ticket);
    this.#batches.delete(ticket);
    if (rowsLeft > 0 || results.length !== rowCount) throw new Error("A callback's batch lost track of its rows.");
    writeVector(output, gives, results);
  }

  #newBatch({ inputs: [name, path, ...vectors], rowCount }: Invocation): RowBatch {
    const callback = callbackNamed(String(name.first()));
    if (!("run" in callback)) throw new Error(`${callback.name} takes no single rows.`);
    return new RowBatch(callback, String(path.first()), vectors, rowCount, this.#caches);
  }

  #batchOf(ticket: number): RowBatch {
    const batch = this.#batches.get(ticket);
    if (!batch) throw new Error("The statement was stopped.");
    return batch;
  }
}

function advance(batch: RowBatch, durationMs: number): RowBatch {
  placingErrors(batch.path, () => batch.runUntil(Date.now() + durationMs));
  return batch;
}

/** Frames a row's error so that `rowError` finds it again in DuckDB's message. */
function placingErrors<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    throw new Error((failureText(error.code, path || undefined) + error.message).replaceAll("\0", "\\0"));
  }
}

function register(
  connection: api.DuckDBConnection,
  name: string,
  returnType: api.DuckDBType,
  handle: (call: Invocation) => void,
): void {
  const scalar = new api.DuckDBScalarFunction();
  scalar.setName(name);
  scalar.setVarArgs(api.ANY);
  scalar.setReturnType(returnType);
  // Keeps DuckDB from calling it while planning, or ahead of the condition that guards it.
  scalar.setVolatile();
  // Otherwise a constant null argument would give null without a call.
  scalar.setSpecialHandling();
  duckdb.scalar_function_set_function(scalar.scalar_function, (info, chunk, output) => {
    const rowCount = duckdb.data_chunk_get_size(chunk);
    if (rowCount === 0) return;
    try {
      const inputs = Array.from(
        { length: duckdb.data_chunk_get_column_count(chunk) },
        (_, index) => new InputVector(duckdb.data_chunk_get_vector(chunk, index), rowCount),
      );
      handle({ inputs, rowCount, output });
    } catch (error) {
      duckdb.scalar_function_set_error(info, messageOf(error));
    }
  });
  connection.registerScalarFunction(scalar);
}
