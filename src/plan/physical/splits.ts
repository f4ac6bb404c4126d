/** Cuts a scan's files into splits, and packs the splits into partitions, keeping the files' order. */

import { PipelineError } from "../../model/errors.ts";
import { mayMatch } from "../optimize/estimate/mod.ts";
import type { Scan } from "../../model/nodes.ts";
import type { FileRef, RowGroup, SourceFile, Split, SplitSurvey } from "../../model/source.ts";
import { sumOf } from "../../model/sum.ts";
import { balancedSpans, scanPartitionsFor, type SizingOptions } from "./sizing.ts";

/** Each file adds one in this many of a partition's bytes to its weight, so that no task has to open thousands. */
const FILES_PER_PARTITION = 512;

/** Below a limit, the first task gets this much, and each next one four times more until they have their usual size. */
const FIRST_TASK_BYTES = 1 << 20;
/** A smaller partition is read as quickly as a part of it and a second task. */
const WORTH_DIVIDING_BYTES = 16 << 20;

interface Share {
  readonly split: Split;
  /** The size in the file, which is what `maxPartitionBytes` limits. */
  readonly bytes: number;
  /** Whether the split may be cut at any byte, without a survey. */
  readonly isDivisible?: boolean;
}

interface Piece extends Share {
  /** The size of the columns that the scan reads. */
  readonly readBytes: number;
}

export interface ScanLayout {
  readonly partitions: Split[][];
  readonly readBytes: number;
}

export function layOutScan(scan: Scan, budget: SizingOptions): ScanLayout {
  const { maxPartitionBytes } = budget.config;
  const openBytes = maxPartitionBytes / FILES_PER_PARTITION;
  const { files, isCutShort } = piecesToRead(scan);
  const total = (measure: "bytes" | "readBytes") =>
    sumOf(files, ({ pieces }) => sumOf(pieces, (piece) => piece[measure]) + (pieces.length > 0 ? openBytes : 0));
  const bytes = total("bytes");
  const count = scanPartitionsFor(bytes, budget);

  const shares = files.flatMap(({ file, pieces }) => {
    const cut = file.cuts.at === "bytes" ? byteRanges(pieces[0], bytes / count) : pieces;
    return cut.map((share, index): Share => index === 0 ? { ...share, bytes: share.bytes + openBytes } : share);
  });
  const runs = balancedSpans(shares.map((share) => share.bytes), count, Math.max(maxPartitionBytes, bytes / count));
  const [first, ...rest] = runs.map((run) => shares.slice(...run));
  const startsSmall = scan.firstRows && !isCutShort && sumOf(first, ({ bytes }) => bytes) > WORTH_DIVIDING_BYTES;
  const partitions = [...startsSmall ? growingRuns(first) : [first], ...rest];
  return {
    partitions: partitions.map((run) => fuseSplits(run.map(({ split }) => split))),
    readBytes: total("readBytes"),
  };
}

/** `isCutShort` says that row counts showed the rest of the source to be beyond the scan's limit. */
function piecesToRead(scan: Scan): { files: { file: SourceFile; pieces: Piece[] }[]; isCutShort: boolean } {
  const { source, firstRows } = scan;
  const countsRows = firstRows?.isExact && source.format === "parquet" && !source.mayDropRows;
  let rowsLeft = countsRows ? firstRows.rows : Infinity;
  const files = [];
  for (const file of source.files) {
    if (rowsLeft <= 0) break;
    if (!mayMatch(scan, file)) continue;
    const pieces: Piece[] = [];
    for (const piece of piecesOf(scan, file)) {
      if (rowsLeft <= 0) break;
      rowsLeft -= piece.split.end - piece.split.start;
      pieces.push(piece);
    }
    files.push({ file, pieces });
  }
  return { files, isCutShort: rowsLeft <= 0 };
}

/** Divides a partition into ever larger ones, so that a job which needs few rows can end after a small task. */
function growingRuns(shares: readonly Share[]): Share[][] {
  const runs: Share[][] = [[]];
  let room = FIRST_TASK_BYTES;
  for (let share of shares) {
    for (;;) {
      if (room <= 0) room = FIRST_TASK_BYTES * 4 ** (runs.push([]) - 1);
      const { split, isDivisible } = share;
      const end = split.start + Math.ceil(room);
      if (!isDivisible || end >= split.end) break;
      runs.at(-1)!.push({ split: { ...split, end }, bytes: room });
      [share, room] = [{ split: { ...split, start: end }, bytes: split.end - end, isDivisible }, 0];
    }
    runs.at(-1)!.push(share);
    room -= share.bytes;
  }
  return runs;
}

/** Merges adjacent splits of one file. */
export function fuseSplits(splits: readonly Split[]): Split[] {
  const fused: Split[] = [];
  for (const split of splits) {
    const last = fused.at(-1);
    if (last?.file.url === split.file.url && last.end === split.start) {
      fused[fused.length - 1] = { ...last, end: split.end };
    } else fused.push(split);
  }
  return fused;
}

/** By partition, the splits at whose end the parser's state, such as inside quotes, has yet to be found out. */
export function splitsToSurvey(scan: Scan, partitions: readonly (readonly Split[])[]): Split[][] {
  const urls = new Set(
    scan.source.files.filter(({ cuts }) => cuts.at === "bytes" && cuts.survey).map(({ url }) => url),
  );
  return partitions
    .map((splits) => splits.filter(({ file, end }) => urls.has(file.url) && end < file.bytes))
    .filter((splits) => splits.length > 0);
}

/** Follows the parser's state through each surveyed file, from split to split. */
export function withEntryStates(
  partitions: readonly (readonly Split[])[],
  surveyed: readonly Split[],
  surveys: readonly SplitSurvey[],
): Split[][] {
  const states = new Map<string, number>();
  const stateAt = ({ file, start }: Split) => states.get(`${start} ${file.url}`);
  surveyed.forEach((split, index) => states.set(`${split.end} ${split.file.url}`, surveys[index][stateAt(split) ?? 0]));
  return partitions.map((splits) => splits.map((split) => ({ ...split, entryState: stateAt(split) })));
}

/** The row groups that may match, or the whole file. */
function piecesOf(scan: Scan, source: SourceFile): Piece[] {
  const { url, bytes, version, modifiedMs, folderValues, layout, cuts } = source;
  if (source.damage) throw new PipelineError(source.damage.code, source.damage.message, scan.source.path);
  const file: FileRef = { url, bytes, version, modifiedMs, folderValues, layout };
  if (cuts.at !== "rowGroups") {
    const isDivisible = cuts.at === "bytes" && !cuts.survey;
    return [{ split: { file, start: 0, end: bytes }, bytes, readBytes: bytes, isDivisible }];
  }
  let end = 0;
  return cuts.rowGroups.flatMap((group) => {
    const start = end;
    end += group.rows;
    if (group.rows === 0 || !mayMatch(scan, source, group)) return [];
    // A row takes work even when it is compressed to nearly nothing.
    const weigh = (chunks: RowGroup["columns"], otherBytes = 0) =>
      Math.max(sumOf(chunks, (chunk) => chunk?.bytes ?? 0) + otherBytes, group.rows);
    const read = scan.columns.map(({ value }) => group.columns[value]);
    return [{ split: { file, start, end }, bytes: weigh(group.columns, group.otherBytes), readBytes: weigh(read) }];
  });
}

function byteRanges({ split, bytes, isDivisible }: Piece, shareBytes: number): Share[] {
  const count = Math.max(1, Math.ceil(bytes / shareBytes));
  return Array.from({ length: count }, (_, index) => {
    const [start, end] = [index, index + 1].map((cut) => Math.floor(cut * bytes / count));
    return { split: { ...split, start, end }, bytes: end - start, isDivisible };
  });
}
