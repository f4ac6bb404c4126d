/** Times workloads on one engine after another, and checks that their answers agree. */

import { rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { agree, type Engine, type Rows, type Run } from "./engine.ts";
import { checkSaved } from "./peers.ts";
import { report, type Times } from "./report.ts";
import type { SlowStore } from "./s3.ts";
import { OUTPUT, type Workload, WORKLOADS } from "./workloads.ts";

export interface Settings {
  /** Where the data is, and where saves go. */
  readonly folder: string;
  /** If the engines use a copy of `folder` there. */
  readonly slowStore?: SlowStore;
  /** Timed runs after a warm-up. The best counts. */
  readonly runs: number;
  /** Whether the workloads of a group get rows of their own too. */
  readonly each?: boolean;
}

export class Comparison {
  readonly notes: string[] = [];
  readonly #times: Times = new Map();
  readonly #answers = new Map<string, Rows>();

  constructor(private readonly settings: Settings) {}

  /** Stops the engine afterwards, so that each has the machine to itself. */
  async measure(engine: Engine, workloads: readonly Workload[], beforeStop?: () => void): Promise<void> {
    for (const workload of workloads) await this.#measureOne(engine, workload);
    beforeStop?.();
    await engine.stop();
  }

  record(row: string, column: string, amount: number): void {
    const cells = this.#times.get(row) ?? this.#times.set(row, new Map()).get(row)!;
    cells.set(column, (cells.get(column) ?? 0) + amount);
  }

  print(): void {
    console.log([report(this.#times, WORKLOADS.map(({ name }) => name)), ...this.notes].join("\n"));
  }

  async #measureOne(engine: Engine, workload: Workload): Promise<void> {
    const { folder, slowStore, runs, each } = this.settings;
    const outcomes: Run[] = [];
    for (let run = 0; run <= runs; run++) {
      rmSync(join(folder, OUTPUT), { recursive: true, force: true });
      await slowStore?.deleteSaved();
      slowStore?.proxy.resetCounts();
      const outcome = await engine.run(workload);
      if (!outcome) return;
      outcomes.push(outcome);
    }
    const seconds = Math.min(...outcomes.slice(runs > 0 ? 1 : 0).map(({ seconds }) => seconds));
    console.error(`${engine.name}: ${workload.name}: ${seconds.toFixed(3)} s`);
    for (const row of workload.group ? [workload.group, ...each ? [workload.name] : []] : [workload.name]) {
      this.record(row, engine.name, seconds);
      if (slowStore) this.record(row, `${engine.name}'s requests`, slowStore.proxy.counts.requests);
    }
    if (workload.check) await slowStore?.fetchSaved();
    this.#check(engine, workload, workload.check ? await checkSaved(folder, workload.check) : outcomes[0].rows);
  }

  #check(engine: Engine, { name, variantOf = name }: Workload, rows: Rows): void {
    if (!this.#answers.has(variantOf)) this.#answers.set(variantOf, rows);
    if (agree(this.#answers.get(variantOf), rows)) return;
    this.notes.push(`DISAGREEMENT: ${engine.name}'s answer to ${name} differs from the first.`);
    process.exitCode = 1;
  }
}
