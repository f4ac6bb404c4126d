/**
 * Putting a save's files in place. The steps are recorded first and each can be repeated, so that whoever holds the
 * job's lease after a crash finishes them.
 */

import { posix } from "node:path";
import { overwritesDynamically } from "../../formats/save/settings.ts";
import { mapInParallel, PARALLEL_REQUESTS } from "../../formats/core/parallel.ts";
import { PipelineError } from "../../model/errors.ts";
import type { TaskOutput } from "../../model/stage.ts";
import type { SaveSink } from "../../model/query.ts";
import { sumOf } from "../../model/sum.ts";
import { keyBelow } from "../../store/keys.ts";
import type { Location, ObjectStore } from "../../store/store.ts";
import { detailOf, isFault, withStoreRetry } from "../storage/faults.ts";
import { jobFolder, STAGING } from "../storage/layout.ts";
import type { Publication } from "../journal/publication.ts";
import type { LostOutput } from "../scheduler/events.ts";
import { contentsOf, folderOf } from "./destination.ts";

export type { Publication };

export function urlOf({ root, folder }: Publication): string {
  return `${root}/${folder}`;
}

/** The tasks that have a staged file which is missing or has the wrong size. */
export async function findLostFiles(
  { store }: Location,
  jobId: string,
  outputs: readonly TaskOutput[],
): Promise<LostOutput[]> {
  const staged = new Map((await store.list(jobFolder(STAGING, jobId))).map(({ key, bytes }) => [key, bytes]));
  return outputs.flatMap(({ files = [] }, task): LostOutput[] => {
    const lost = files.find(({ url, bytes }) => staged.get(keyOf(store, url)) !== bytes);
    return lost ? [{ task, reason: staged.has(keyOf(store, lost.url)) ? "corrupt" : "missing" }] : [];
  });
}

export async function planPublication(
  sink: SaveSink,
  destination: Location,
  jobId: string,
  outputs: readonly TaskOutput[],
): Promise<Publication> {
  const { store, key: folder } = destination;
  const written = outputs.flatMap((output) => output.files ?? []);
  const files = written.some((file) => !file.empty) ? written.filter((file) => !file.empty) : written.slice(0, 1);
  const moves = files.map(({ url, name, bytes }) => ({ from: keyOf(store, url), to: folderOf(folder) + name, bytes }));
  const kept = new Set([markerOf(folder), ...moves.map((move) => move.to)]);
  const [old, isFile, marker] = await Promise.all([
    overwrittenKeys(sink, destination, moves),
    sink.mode === "overwrite" && store.stat(folder).then(Boolean),
    store.stat(markerOf(folder)),
  ]);
  return {
    root: store.url,
    folder,
    ...isFile && { displacedTo: `${jobFolder(STAGING, jobId)}displaced` },
    moves,
    replaced: old.filter((key) => !kept.has(key)),
    hadMarker: marker !== undefined,
    rows: sumOf(outputs, (output) => output.rows),
    bytes: sumOf(files, (file) => file.bytes),
  };
}

async function overwrittenKeys(sink: SaveSink, destination: Location, moves: Publication["moves"]): Promise<string[]> {
  if (sink.mode !== "overwrite") return [];
  if (!overwritesDynamically(sink)) return await contentsOf(destination);
  const { store } = destination;
  const folders = [...new Set(moves.map(({ to }) => posix.dirname(to)))];
  return (await mapInParallel(folders, (key) => contentsOf({ store, key }), PARALLEL_REQUESTS)).flat();
}

/** While this runs, the folder has no `_SUCCESS`. No old file is deleted until every new one has arrived. */
export async function publish(store: ObjectStore, publication: Publication): Promise<void> {
  const { folder, displacedTo, moves, replaced, hadMarker } = publication;
  try {
    if (hadMarker) await withStoreRetry(() => store.delete([markerOf(folder)]));
    if (displacedTo && await withStoreRetry(() => store.stat(folder))) {
      await moveOnce(store, { from: folder, to: displacedTo });
    }
    await mapInParallel(moves, (move) => moveOnce(store, move), PARALLEL_REQUESTS);
  } catch (error) {
    const isUndone = await withStoreRetry(() => undo(store, publication)).catch(() => false);
    throw publishingError(error, isUndone ? "The old data is as it was." : "Some new files may be among the old ones.");
  }
  try {
    await withStoreRetry(() => store.delete(replaced));
    await withStoreRetry(() => store.write(markerOf(folder), new Uint8Array()));
  } catch (error) {
    throw publishingError(error, "All the new files are in place, without `_SUCCESS`; some old ones may be left.");
  }
}

/** A move that was made before a crash is no error. Where `bytes` is known, the staged file may stay until the job ends. */
function moveOnce(store: ObjectStore, { from, to, bytes }: Publication["moves"][number]): Promise<void> {
  return withStoreRetry(() =>
    (bytes === undefined ? store.move(from, to) : store.promote(from, to, bytes)).catch(async (error: unknown) => {
      if (!isFault(error, "missing") || !await store.stat(to)) throw error;
    })
  );
}

/** Removes the new files, and returns whether it did. It keeps them if an earlier coordinator had begun to delete the old. */
async function undo(store: ObjectStore, publication: Publication): Promise<boolean> {
  const { folder, displacedTo, moves, replaced, hadMarker } = publication;
  const present = new Set(await contentsOf({ store, key: folder }));
  if (!replaced.every((key) => present.has(key))) return false;
  await store.delete(moves.map((move) => move.to));
  if (displacedTo && await store.stat(displacedTo)) await store.move(displacedTo, folder);
  if (hadMarker && !await store.stat(markerOf(folder))) await store.write(markerOf(folder), new Uint8Array());
  return true;
}

function publishingError(cause: unknown, state: string): PipelineError {
  const { code, message } = detailOf(cause);
  const fullMessage = `The saved files could not be published: ${message} ${state}`;
  return new PipelineError(code === "DISK_FULL" ? code : "SAVE_FAILED", fullMessage, "action.path");
}

function markerOf(folder: string): string {
  return `${folderOf(folder)}_SUCCESS`;
}

function keyOf(store: ObjectStore, url: string): string {
  return keyBelow(store.url, url) ?? url;
}
