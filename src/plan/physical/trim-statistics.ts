/**
 * A plan is stored, and copied for each re-planning, with the statistics of every scan's row groups. Those are most of
 * its bytes, and a scan needs only its own columns'.
 */

import type { Scan } from "../../model/nodes.ts";
import type { RowGroup } from "../../model/source.ts";
import { sumOf } from "../../model/sum.ts";

export function trimStatistics(scan: Scan): Scan {
  const read = new Set(scan.columns.map(({ value }) => value));
  const length = Math.max(-1, ...read) + 1;
  const trim = ({ rows, columns }: RowGroup): RowGroup => ({
    rows,
    columns: columns.slice(0, length).map((chunk, field) => read.has(field) ? chunk : null),
    otherBytes: sumOf(columns.filter((_, field) => !read.has(field)), (chunk) => chunk?.bytes ?? 0),
  });
  const files = scan.source.files.map((file) =>
    file.cuts.at === "rowGroups" ? { ...file, cuts: { ...file.cuts, rowGroups: file.cuts.rowGroups.map(trim) } } : file
  );
  return { ...scan, source: { ...scan.source, files } };
}
