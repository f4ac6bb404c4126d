/** Runs a fragment into the output that its stage asks for. */

import { uploadDataFile } from "../../delta/write/data-files.ts";
import { stat } from "node:fs/promises";
import { surveySplit, writeFiles } from "../../formats/tasks.ts";
import { mapInParallel, PARALLEL_REQUESTS } from "../../formats/core/parallel.ts";
import type { FilesOutput, SampleOutput, StagedFile, StageOutput, TaskOutput } from "../../model/stage.ts";
import type { Task } from "../../model/task.ts";
import { outputOf } from "../../model/tree.ts";
import type { Attempt } from "../attempt.ts";
import { carriedTexts } from "../render/dictionaries.ts";
import type { FragmentRenderer } from "../render/fragment.ts";
import type { OrderNeed } from "../render/order.ts";
import { numbered, ROW_INDEX, rowIn } from "../render/relation.ts";
import { sortBytesSql } from "../shuffle/buckets.ts";
import { fetchSegments, segmentsSql } from "../shuffle/read.ts";
import { mergeRun, writeBuckets, writePartition } from "../shuffle/write.ts";
import { writeResult } from "./result.ts";

/** Any bytes will do as a bound, so a long key's start is enough. */
const MAX_SAMPLE_HEX_DIGITS = 256;

export async function produceOutput(task: Task, renderer: FragmentRenderer, attempt: Attempt): Promise<TaskOutput> {
  const { output, fragment } = task;
  if (output.kind === "survey") return await survey(task, attempt);
  if (output.kind === "files" && fragment.kind === "segmentScan") {
    const parts = await fetchSegments(fragment, task.partition, attempt);
    return await stageFiles(segmentsSql(fragment, parts), output, task, attempt, parts);
  }
  if (output.kind === "exchange" && output.level?.phase === "merge" && fragment.kind === "segmentScan") {
    return await mergeRun(fragment, output, task, attempt);
  }
  const select = await renderer.render(fragment, task.partition, orderNeededBy(output), carriedTexts(fragment, output));
  switch (output.kind) {
    case "exchange":
      if (output.partitioning.buckets === 1) return await writePartition(select, task, attempt);
      return await writeBuckets(select, output, task, attempt);
    case "cache":
      return await writePartition(select, task, attempt);
    case "result":
      if (output.arrow) return await (await import("./arrow.ts")).writeArrow(select, output.arrow, task, attempt);
      return await writeResult(select, task, attempt);
    case "files":
      return await stageFiles(select, output, task, attempt);
    case "sample":
      return await sample(select, output, task, attempt);
  }
}

/** Buckets that keep their order number their rows by themselves. */
function orderNeededBy(output: StageOutput): OrderNeed {
  if (output.kind === "result") return "sequence";
  if (output.kind !== "exchange") return output.kind === "sample" ? "none" : "oneSource";
  const { kind, buckets } = output.partitioning;
  return buckets > 1 || kind === "broadcast" || kind === "range" ? "none" : "oneSource";
}

async function survey({ fragment }: Task, attempt: Attempt): Promise<TaskOutput> {
  if (fragment.kind !== "splitScan") throw new Error("Only a scan can be surveyed.");
  const surveys = [];
  for (const split of fragment.splits) surveys.push(await surveySplit(fragment.source, split, attempt));
  return { rows: 0, surveys };
}

/** Takes the rows whose numbers hash lowest: a fair sample, and the same one each time. */
async function sample(select: string, { keys, size }: SampleOutput, task: Task, attempt: Attempt): Promise<TaskOutput> {
  // The n-th row enters the sample with a chance of about size / n, so most rows need no sort key.
  const ifCandidate = (sql: string) =>
    `CASE WHEN hash(${ROW_INDEX})::DOUBLE * ${ROW_INDEX} < ${2 * size * 2 ** 64}::DOUBLE THEN ${sql} END`;
  const key = ifCandidate(sortBytesSql(keys, rowIn(task.partition)));
  const lowest = `min_by(${key}, ${ifCandidate(`hash(${ROW_INDEX})`)}, ${size})`;
  const inHex = `list_transform(${lowest}, lambda bytes: hex(bytes)[:${MAX_SAMPLE_HEX_DIGITS}])`;
  const statement = `SELECT count(*), ${inHex} FROM ${numbered(select)}`;
  const [[rows, sample]] = await attempt.duckdb.rows(statement, { profiled: true });
  return { rows: Number(rows), sample: Array.isArray(sample) ? sample.map(String) : [] };
}

async function stageFiles(
  select: string,
  output: FilesOutput,
  task: Task,
  attempt: Attempt,
  parts?: readonly string[],
): Promise<TaskOutput> {
  const [columns, keepEmpty] = [outputOf(task.fragment), task.partition === 0 && !output.sink.table];
  const { rows, files } = await writeFiles(select, columns, { ...output, keepEmpty }, task, attempt, parts);
  attempt.permit.release();
  if (output.sink.table) {
    const upload = (file: typeof files[number]) => uploadDataFile(output.sink.path, task.attemptId, file, attempt);
    return { rows, files: await mapInParallel(files, upload, PARALLEL_REQUESTS) };
  }
  const { store, key, url } = await attempt.data.locate(`${task.target}/${task.attemptId}`);
  const staged = await mapInParallel(
    [...files.entries()],
    async ([index, { name, localPath }]): Promise<StagedFile> => {
      attempt.signal.throwIfAborted();
      const { size } = await stat(localPath);
      await store.upload(`${key}-${index}`, localPath);
      return { url: `${url}-${index}`, name, bytes: size, empty: rows === 0 };
    },
    PARALLEL_REQUESTS,
  );
  return { rows, files: staged };
}
