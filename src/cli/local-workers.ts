/** Worker processes on this machine. They stop with this process. One that dies or has to be killed is replaced. */

import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import type { WorkerOptions } from "../coordinator/dispatch/mod.ts";
import { commandFor } from "../host/deno.ts";
import { availableMemoryBytes } from "../host/memory.ts";
import type { ErrorDetail } from "../model/errors.ts";
import { beforeExit, CommandError, EXIT } from "./exit.ts";
import type { LocalWorkerOptions } from "./options.ts";
import { newScratchFolder } from "./scratch.ts";
import { slotsFor } from "./slots.ts";
import { killIfFrozen, killIfOverMemory } from "./worker-watch.ts";

const RESTART_DELAY_MS = 200;
const STOP_GRACE_MS = 3000;

export interface LocalWorkers extends WorkerOptions {
  readonly urls: Promise<string[]>;
}

export function startLocalWorkers(options: LocalWorkerOptions): LocalWorkers {
  const { workers, token, slots } = planLocalWorkers(options);
  const urls = Promise.all(workers.map((worker) => worker.start()));
  // Whoever awaits them reports the failure.
  urls.catch(() => {});
  const whyKilled = (url: string, sinceMs: number) => workers.find((each) => each.url === url)?.whyKilled(sinceMs);
  return { urls, token, slots, whyKilled };
}

/** For `explain`, whose plan depends on the number of slots, but which seldom runs a task. */
export function localWorkersOnDemand(options: LocalWorkerOptions): LocalWorkers {
  const { workers, token, slots } = planLocalWorkers(options);
  const names = workers.map((_, index) => `local worker ${index + 1}`);
  const named = (name: string) => workers[names.indexOf(name)];
  return {
    urls: Promise.resolve(names),
    token,
    slots,
    start: (name) => named(name).start(),
    whyKilled: (name, sinceMs) => named(name).whyKilled(sinceMs),
  };
}

function planLocalWorkers(options: LocalWorkerOptions) {
  const cores = availableParallelism();
  const { workers: count = cores } = options;
  const { slots, computeSlots } = slotsFor(options, 1);
  const memory = Math.max(options.memory ?? Math.floor(availableMemoryBytes() / count), 128 << 20);
  const token = process.env.PAVESA_WORKER_TOKEN || randomUUID();
  const flags = [
    ["--host", "127.0.0.1"],
    ["--store", options.store],
    ...options.data.map((root) => ["--data", root]),
    ...(options.publicData ?? []).map((root) => ["--public-data", root]),
    ...(options.requesterPaysData ?? []).map((root) => ["--requester-pays-data", root]),
    ["--slots", slots],
    ["--compute-slots", computeSlots],
    ["--memory", memory],
    options.inputCache === undefined ? [] : ["--input-cache", options.inputCache],
    ["--threads", Math.max(1, Math.floor(cores / count))],
  ].flat().map(String);
  const workers = Array.from({ length: count }, () => new WorkerProcess(flags, token, memory));
  beforeExit(() => Promise.all(workers.map((worker) => worker.stop())));
  return { workers, token, slots };
}

class WorkerProcess {
  url: string | undefined;
  #lastKill: { readonly atMs: number; readonly reason: ErrorDetail } | undefined;
  #child: ChildProcess | undefined;
  #exited: Promise<unknown> = Promise.resolve();
  #port = "0";
  #isStopping = false;

  constructor(
    private readonly flags: readonly string[],
    private readonly token: string,
    private readonly memoryBytes: number,
  ) {}

  /** Gives its URL once it listens. A replacement takes the same port. */
  async start(): Promise<string> {
    const scratch = newScratchFolder();
    const [program, ...args] = commandFor(process.argv[1]);
    const child = this.#child = spawn(
      program,
      [...args, "worker", "--parent-pipe", "--port", this.#port, "--scratch-dir", scratch, ...this.flags],
      {
        stdio: ["pipe", "pipe", "inherit"],
        env: { ...process.env, PAVESA_WORKER_TOKEN: this.token },
      },
    );
    // A worker that is killed cannot remove its own files.
    this.#exited = once(child, "exit").finally(() => rm(scratch, { recursive: true, force: true }));
    const greeting = await Promise.race([once(child.stdout!, "data"), this.#exited.then(() => undefined)]);
    if (this.#port !== "0" || greeting) this.#exited.then(() => this.#restart()).catch(() => {});
    if (!greeting) throw new CommandError("A local worker stopped as it started.", EXIT.jobFailed);
    const { url }: { url: string } = JSON.parse(String(greeting[0]));
    this.#port = new URL(url).port;
    killIfFrozen(child, url);
    killIfOverMemory(child, this.memoryBytes, (reason) => this.#lastKill = { atMs: performance.now(), reason });
    return this.url = url;
  }

  whyKilled(sinceMs: number): ErrorDetail | undefined {
    return this.#lastKill && this.#lastKill.atMs >= sinceMs ? this.#lastKill.reason : undefined;
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    this.#child?.stdin?.on("error", () => {}).end();
    const timer = setTimeout(() => this.#child?.kill("SIGKILL"), STOP_GRACE_MS);
    await this.#exited;
    clearTimeout(timer);
  }

  async #restart(): Promise<void> {
    await sleep(RESTART_DELAY_MS);
    if (!this.#isStopping) await this.start();
  }
}
