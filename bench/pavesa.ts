/** Pavesa as its users run it: `pavesa serve` with its default settings, asked over HTTP. */

import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { JobView } from "../src/coordinator/contract/views.ts";
import { spawnPavesa, temporaryFolder } from "../tests/rigs/processes.ts";
import { type Engine, type Rows, timed } from "./engine.ts";

export interface PavesaOptions {
  readonly data: string;
  readonly store?: string;
  readonly memory?: string;
  readonly inputCache?: string;
  readonly env?: Record<string, string>;
}

export interface Pavesa extends Engine {
  readonly url: string;
  /** Runs a job to its success. */
  finish(pipeline: object): Promise<JobView>;
  ask(pipeline: object): Promise<Rows>;
  /** The most that the coordinator's process, and the largest of its workers, have held. On Linux. */
  peakBytes(): { coordinator: number; worker: number };
}

export async function startPavesa(options: PavesaOptions): Promise<Pavesa> {
  const { data, store = temporaryFolder(), memory, inputCache, env } = options;
  const flags = ["--port", "0", "--parent-pipe", "--data", data, "--store", store];
  if (memory) flags.push("--memory", memory);
  if (inputCache) flags.push("--input-cache", inputCache);
  const server = spawnPavesa(["serve", ...flags], { env });
  server.stderr!.on("data", (text) => console.error(String(text)));
  const { url } = JSON.parse(String(await once(server.stdout!, "data")));

  async function finish(pipeline: object): Promise<JobView> {
    const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(pipeline) };
    let job = await (await fetch(`${url}/v1/jobs?wait=300`, request)).json();
    while (job.id && !job.finishedAt) job = await (await fetch(`${url}/v1/jobs/${job.id}?wait=300`)).json();
    if (job.error) throw new Error(`${job.error.code}: ${job.error.message}`);
    return job;
  }

  async function ask(pipeline: object): Promise<Rows> {
    const { id } = await finish(pipeline);
    return (await (await fetch(`${url}/v1/jobs/${id}/result`)).json()).rows;
  }

  return {
    name: "Pavesa",
    url,
    finish,
    ask,
    run: ({ pipeline }) => timed(() => ask(pipeline)),
    peakBytes() {
      const workers = readFileSync(`/proc/${server.pid}/task/${server.pid}/children`, "utf8").trim().split(" ");
      return { coordinator: peakOf(String(server.pid)), worker: Math.max(...workers.map(peakOf)) };
    },
    async stop() {
      server.stdin!.end();
      await once(server, "exit");
    },
  };
}

function peakOf(pid: string): number {
  return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024;
}
