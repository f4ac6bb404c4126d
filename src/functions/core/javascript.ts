/** Callbacks: the JavaScript functions that DuckDB calls where its own SQL cannot give Spark's answer. */

/**
 * A value as DuckDB hands it over. Integers up to `INT`, floats and dates (as days) are numbers. `BIGINT`s,
 * timestamps (as microseconds) and decimals (without their point) are `bigint`s. A struct is a list of its fields,
 * and a map a list of pairs.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | readonly Value[];

/** DuckDB's types that a callback can return. SQL makes any other from one of these. */
export const PLAIN_RESULTS = ["VARCHAR", "VARCHAR[]", "BIGINT", "DOUBLE", "BOOLEAN", "BLOB", "DECIMAL(38,0)"] as const;

export type PlainResult = typeof PLAIN_RESULTS[number];

/** By scale. Only a batch callback can return one with decimals. */
export const DECIMAL_RESULTS = Array.from({ length: 39 }, (_, scale) => `DECIMAL(38,${scale})` as const);

export type CallbackResult = PlainResult | typeof DECIMAL_RESULTS[number];

/** One argument's values for a batch of up to 2,048 rows. It may only be read during the call. */
export interface Vector {
  isNull(row: number): boolean;
  /** Whether all rows hold the same value. It may be false although they do. */
  isConstant(): boolean;
  first(): Value;
  values(): Value[];
  /** The values of a type that is not nested, as DuckDB stores them: text in UTF-8, numbers little-endian. */
  spans(): Spans;
  /** The same, end to end, which for texts takes another copy. */
  bytes(): PackedBytes;
}

/** Row `n` is `data[starts[n]]` up to `data[ends[n]]`. */
export interface Spans {
  readonly data: Uint8Array;
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
  /** 1 for each row that is null. */
  readonly nulls: Uint8Array;
}

/** The bytes of all rows together. */
export function lengthOf({ starts, ends }: Spans): number {
  let length = 0;
  for (let row = 0; row < starts.length; row++) length += ends[row] - starts[row];
  return length;
}

/** Row `n` is `data[offsets[n]]` up to `data[offsets[n + 1]]`. */
export interface PackedBytes {
  readonly data: Uint8Array;
  readonly offsets: Uint32Array;
  /** 1 for each row that is null. */
  readonly nulls: Uint8Array;
}

/** Values of one width, end to end, as DuckDB stores them. */
export interface PackedCells {
  readonly cells: ArrayBufferView;
  readonly nulls: Uint8Array;
}

/** The packed forms let DuckDB take a batch in one copy. `PackedBytes` is for `VARCHAR` and `BLOB`. */
export type BatchResults = ArrayLike<Value> | PackedBytes | PackedCells;

interface Declared {
  readonly name: string;
  /** For `BIGINT`, a safe integer will do as well as a `bigint`. */
  readonly gives: CallbackResult;
}

export interface RowOptions {
  /** Set when equal arguments may give different results, so that none is reused. */
  readonly volatile?: true;
  /** Set when one short value can take long, as in backtracking. The worker then checks its clock after every row. */
  readonly superlinear?: true;
}

export interface RowCallback extends Declared, RowOptions {
  /** A null argument gives null without a call. It may throw a `PipelineError`, which gets the call's path. */
  readonly run: (...values: never[]) => Value;
}

export interface BatchCallback extends Declared {
  /** Gives a result for each row, and deals with nulls itself. It must be quick, since nothing can interrupt it. */
  readonly runBatch: (vectors: readonly Vector[], rowCount: number) => BatchResults;
}

export type Callback = RowCallback | BatchCallback;

const callbacks = new Map<string, Callback>();

/** Declares a callback that takes one row at a time. The worker reuses its result for a value that comes again. */
export function javascript(name: string, gives: PlainResult, run: RowCallback["run"], options?: RowOptions) {
  return declare<RowCallback>({ name, gives, run, ...options });
}

/** Declares a callback that works on whole vectors, which spares it a JavaScript value for each cell. */
export function vectorized(name: string, gives: CallbackResult, runBatch: BatchCallback["runBatch"]) {
  return declare<BatchCallback>({ name, gives, runBatch });
}

function declare<T extends Callback>(callback: T): T {
  if (callbacks.has(callback.name)) throw new Error(`Two callbacks are named ${callback.name}.`);
  callbacks.set(callback.name, callback);
  return callback;
}

export function callbackNamed(name: string): Callback {
  const callback = callbacks.get(name);
  if (!callback) throw new Error(`No callback is named ${name}.`);
  return callback;
}

/** The functions that the worker registers in DuckDB. `worker/duckdb/scalar-functions.ts` explains them. */
export const DISPATCHERS = {
  run: (gives: CallbackResult) => `js_${identifierOf(gives)}`,
  start: "js_start",
  resume: "js_resume",
  finish: (gives: CallbackResult) => `js_finish_${identifierOf(gives)}`,
};

function identifierOf(gives: CallbackResult): string {
  return gives.toLowerCase().replace("[]", "_list").replace(/\(38,(\d+)\)/, "_$1");
}
