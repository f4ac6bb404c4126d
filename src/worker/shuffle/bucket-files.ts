/** Has DuckDB write rows to local Parquet files, one for each bucket. They become the frames of an object. */

import { keepingNegativeZeros } from "../../duckdb/negative-zero.ts";
import { stringSql } from "../../duckdb/quote.ts";
import type { ExchangeOutput } from "../../model/stage.ts";
import type { Task } from "../../model/task.ts";
import { outputOf } from "../../model/tree.ts";
import type { Attempt } from "../attempt.ts";
import { numbered } from "../render/relation.ts";
import { toScratchFile } from "../render/scratch-file.ts";
import { storedFilesSql, storedName } from "./read.ts";

/** A dictionary this small stays in the cache and halves the bytes at no cost. A larger one slows the writer. */
const DICTIONARY_ENTRIES = 1024;
/** The writer holds a row group for each bucket. */
const BUFFERED_ROWS = 250_000;
const BUFFERED_ROWS_TO_KEEP = 1_000_000;
const LEAST_GROUP_ROWS = 16_384;
const MOST_GROUP_ROWS = 122_880;

export interface BucketFile {
  readonly path: string;
  readonly bucket: number;
  readonly rows: number;
}

export async function writeOneFile(select: string, task: Task, attempt: Attempt, bucket = 0): Promise<BucketFile> {
  return await copying(select, task, attempt, async (copy, format, path) => {
    return { path, bucket, rows: await attempt.duckdb.run(`${copy} (${format})`) };
  });
}

/** `select` has a column `bucket`, with up to `buckets` values, which is not written. */
export async function writeBucketFiles(
  select: string,
  buckets: number,
  output: ExchangeOutput,
  task: Task,
  attempt: Attempt,
): Promise<BucketFile[]> {
  if (output.keepsOrder) return await writeInOrder(select, task, attempt);
  const bufferedRows = output.isSavedNext ? BUFFERED_ROWS_TO_KEEP : BUFFERED_ROWS;
  const groupRows = Math.min(Math.max(LEAST_GROUP_ROWS, Math.floor(bufferedRows / buckets)), MOST_GROUP_ROWS);
  const written = await copying(select, task, attempt, (copy, format) => {
    const options = `${format}, ROW_GROUP_SIZE ${groupRows}, PARTITION_BY (bucket), RETURN_STATS`;
    return attempt.duckdb.rows(`${copy} (${options})`, { profiled: true });
  });
  return written.map(([file, rows]) => {
    const path = String(file);
    return { path, bucket: Number(/bucket=(\d+)[\\/][^\\/]+$/.exec(path)![1]), rows: Number(rows) };
  });
}

/** DuckDB's partitioned writing mixes up a bucket's rows, so they are sorted by bucket and copied out one by one. */
async function writeInOrder(select: string, task: Task, attempt: Attempt): Promise<BucketFile[]> {
  const sorted = `SELECT * EXCLUDE (arrival) FROM ${numbered(select, "arrival")} ORDER BY bucket, arrival`;
  const rows = storedFilesSql([await toScratchFile(sorted, attempt)]);
  const files: BucketFile[] = [];
  for (const [bucket] of await attempt.duckdb.rows(`SELECT DISTINCT bucket FROM ${rows}`)) {
    const own = `SELECT * EXCLUDE (bucket) FROM ${rows} WHERE bucket = ${bucket}`;
    files.push(await writeOneFile(own, task, attempt, Number(bucket)));
  }
  return files;
}

/** Calls `run` with a `COPY` of `select` to a new path, and the options that every frame has. */
function copying<Result>(
  select: string,
  task: Task,
  attempt: Attempt,
  run: (copy: string, format: string, path: string) => Promise<Result>,
): Promise<Result> {
  const columns = outputOf(task.fragment).map(({ type }, index) => ({ sql: storedName(index), type }));
  return keepingNegativeZeros(columns, ({ where, dictionaries }) => {
    const path = attempt.scratchPath("parquet");
    const format = `FORMAT parquet, ${encodingOf(task, attempt)},
      DICTIONARY_SIZE_LIMIT ${dictionaries ? DICTIONARY_ENTRIES : 0}, WRITE_BLOOM_FILTER false`;
    return run(`COPY (SELECT * FROM (${select})${where}) TO ${stringSql(path)}`, format, path);
  });
}

function encodingOf({ output, target }: Task, { store }: Attempt): string {
  // Snappy frames may be copied into saved files, where other programs must be able to read them.
  if (output.kind !== "exchange" || output.isSavedNext) return "COMPRESSION snappy";
  // Version 2's delta encodings halve the bytes for free. Compression pays only for what crosses a network.
  const compression = store.localPath(target) === undefined ? "zstd, COMPRESSION_LEVEL 1" : "uncompressed";
  return `COMPRESSION ${compression}, PARQUET_VERSION v2`;
}
