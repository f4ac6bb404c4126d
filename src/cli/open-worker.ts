import { availableParallelism } from "node:os";
import manifest from "../../package.json" with { type: "json" };
import { availableMemoryBytes } from "../host/memory.ts";
import { Worker } from "../worker/app.ts";
import type { LocalWorkerOptions } from "./options.ts";
import { slotsFor } from "./slots.ts";
import { newScratchFolder } from "./scratch.ts";
import { openStorage } from "./storage.ts";

const INPUT_CACHE_SHARE_OF_MEMORY = 0.1;
/** DuckDB and the runtime need all of a worker this small. */
const MEMORY_WITHOUT_CACHE_BYTES = 512 << 20;

export interface WorkerSettings extends LocalWorkerOptions {
  readonly threads?: number;
  readonly computeSlots?: number;
  readonly token?: string;
  /** A folder that is this worker's alone. By default a new one. */
  readonly scratchDir?: string;
}

/** Settings that are not given follow the cores and the memory of the machine, container or function. */
export async function openWorker(settings: WorkerSettings): Promise<Worker> {
  const { token, threads = availableParallelism(), memory = availableMemoryBytes() } = settings;
  const { slots, computeSlots } = slotsFor(settings, threads);
  const { inputCache = Math.max(memory - MEMORY_WITHOUT_CACHE_BYTES, 0) * INPUT_CACHE_SHARE_OF_MEMORY } = settings;
  const storage = await openStorage(settings, inputCache);
  const scratchDir = settings.scratchDir ?? newScratchFolder();
  return new Worker({
    ...storage,
    token,
    slots,
    computeSlots,
    threads,
    memoryBytes: memory,
    scratchDir,
    release: manifest.version,
  });
}
