/** What planning knows about the files behind a `read`. `src/formats` inspects the files and reads them. */

import type { ErrorDetail } from "./errors.ts";
import type { Json } from "./json.ts";
import { BIGINT, type DataType, type Field, STRING, structOf, TIMESTAMP } from "./types.ts";

export type FileFormat = "parquet" | "csv" | "json" | "text";

/** The format of the data files, for a step's `format`. */
export function fileFormatOf<Given extends string | undefined>(
  format: Given | "delta",
): Exclude<Given, "delta"> | "parquet" {
  return format === "delta" ? "parquet" : format as Exclude<Given, "delta">;
}

/** The part of a source that every scanning task gets: all that it takes to turn a file into rows. */
export interface SourceShape {
  readonly format: FileFormat;
  /** The path as the user wrote it. */
  readonly label: string;
  /** The `read` step, for errors. */
  readonly path: string;
  readonly fields: readonly SourceField[];
  /** Options that hold for all the files. Only the format's reader interprets them. */
  readonly options: Json;
}

export interface FileSource extends SourceShape {
  /** Of a large source, only the files that the job may read. */
  readonly files: readonly SourceFile[];
  /** What planning ruled out: files that were listed, and `key=value` folders that were not even listed. */
  readonly skipped?: { readonly files: number; readonly bytes: number; readonly folders: number };
  /** A scan may give fewer rows than the files' row groups count, as when it skips damaged files or deleted rows. */
  readonly mayDropRows?: boolean;
  /** A digest of the files' addresses and versions. */
  readonly version: string;
  /** What was detected rather than given, such as `encoding: "windows-1252"`. */
  readonly detected: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
  /**
   * Set if the types come from a sample. "incomplete": it may lack columns or their types. "unchecked": no scan would
   * notice a value that does not fit.
   */
  readonly sampled?: "likely" | "incomplete" | "unchecked";
}

export interface SourceField extends Field {
  /** The files' own name for a type that Spark lacks. Using the column is an error. */
  readonly unreadable?: string;
  /** Set with `unreadable` if the files disagree on the type: the error that using the column gives. */
  readonly conflict?: ErrorDetail;
  /** Marks the `_metadata` struct, which describes a row's file and is not stored in it. */
  readonly isFileMetadata?: true;
  /** Set if the type was inferred from text. A scan column of this type at this field's index gives the file's text. */
  readonly textType?: DataType;
  /** The files spell its values just as a cast to STRING does. */
  readonly isCanonical?: boolean;
}

const FILE_METADATA_FIELDS: readonly Field[] = [
  { name: "file_path", type: STRING },
  { name: "file_name", type: STRING },
  { name: "file_size", type: BIGINT },
  { name: "file_block_start", type: BIGINT },
  { name: "file_block_length", type: BIGINT },
  { name: "file_modification_time", type: TIMESTAMP },
];

/** Adds Spark's `_metadata` column as the last field. */
export function withFileMetadata(source: FileSource): FileSource {
  const rowIndex = source.format === "parquet" ? [{ name: "row_index", type: BIGINT }] : [];
  const type = structOf([...FILE_METADATA_FIELDS, ...rowIndex]);
  return { ...source, fields: [...source.fields, { name: "_metadata", type, isFileMetadata: true }] };
}

/** A file, as a task needs to know it. */
export interface FileRef {
  /** An absolute path or an `s3://` address. */
  readonly url: string;
  readonly bytes: number;
  /** Empty for a file that a table's log names, which never changes. */
  readonly version: string;
  readonly modifiedMs?: number;
  /** The values of its `key=value` folders by field index, written as in results. */
  readonly folderValues: Readonly<Record<number, Json>>;
  /** Which of the source's layouts (dialect and columns) this file has. Only the format's reader interprets it. */
  readonly layout: Json;
}

export interface SourceFile extends FileRef {
  /** Exact for Parquet, otherwise an estimate. */
  readonly rows: number;
  readonly cuts: Cuts;
  /** Why it cannot be read. That fails a job only if no filter rules its `key=value` folder out. */
  readonly damage?: ErrorDetail;
}

/** Where a file may be cut into splits. */
export type Cuts =
  | { readonly at: "rowGroups"; readonly rowGroups: readonly RowGroup[] }
  /** At any byte. With `survey`, where a record starts depends on what came before: see `Split.entryState`. */
  | { readonly at: "bytes"; readonly survey: boolean }
  | { readonly at: "nowhere" };

export interface RowGroup {
  readonly rows: number;
  /** By field index; null where the file lacks the column. A job's plan leaves out those that its scan does not read. */
  readonly columns: readonly (ChunkStatistics | null)[];
  /** The size of the columns that are left out. */
  readonly otherBytes?: number;
}

export interface ChunkStatistics {
  /** The chunk's compressed size. */
  readonly bytes: number;
  /** True bounds in Spark's order, written as in results. Absent unless they can be trusted. */
  readonly min?: Json;
  readonly max?: Json;
  readonly nulls?: number;
  readonly distinct?: number;
}

/** The part of a file that one task reads. */
export interface Split {
  readonly file: FileRef;
  /** Row numbers at row-group borders for Parquet. Otherwise bytes: the split owns the records that start in them. */
  readonly start: number;
  readonly end: number;
  /** The parser's state at `start`, such as inside quotes, when the file needs a survey. A file starts in state 0. */
  readonly entryState?: number;
}

/** Maps the parser's state at the start of a split to its state at the end. */
export type SplitSurvey = readonly number[];
