/**
 * Cuts a query into stages, and again whenever a stage has finished. Each pass plans the whole query from the
 * start: it finds the final stages again by their origin, and plans the rest from their measured sizes.
 */

import type { Plan } from "../../model/nodes.ts";
import type { JobConfig, Query } from "../../model/query.ts";
import { transformUp } from "../../model/tree.ts";
import { withoutExchange } from "./exchange.ts";
import { planNode } from "./plan-node.ts";
import { Planner } from "./planner.ts";
import { trimStatistics } from "./trim-statistics.ts";
import type { CachedLineage, JobPlan, StageOutputs } from "../../model/stage.ts";

/** Of a partition. Encoding files is slow, so more than this is worth several tasks. */
const SMALL_SAVE_SHARE = 1 / 4;

export interface Cluster {
  readonly slots: number;
  /** By fingerprint. */
  readonly cached: ReadonlyMap<string, CachedLineage>;
}

export function planJob(
  { optimized, config }: { optimized: Query; config: JobConfig },
  { slots, cached }: Cluster,
): JobPlan {
  // A stage's origin is a node's position in the tree, so no node object may occur twice.
  const copyOf = (node: Plan): Plan => node.kind === "scan" ? trimStatistics(node) : { ...node };
  const query = { ...optimized, plan: transformUp(optimized.plan, copyOf) };
  const empty: JobPlan = { query, config, slots: Math.max(slots, 1), stages: [], adaptations: [] };
  return query.sink.kind === "unpersist" ? empty : buildStages(new Planner(empty, new Map(), cached));
}

export function replan(job: JobPlan, outputs: StageOutputs): JobPlan {
  return job.stages.every((stage) => stage.settled) ? job : buildStages(new Planner(job, outputs, new Map()));
}

function buildStages(planner: Planner): JobPlan {
  const { plan, sink, fields } = planner.job.query;
  if (sink.kind === "save") {
    const input = planNode(plan, planner);
    // Each task writes a file into every `key=value` folder, so a small input is left to one.
    const isSmall = (input.coalescibleBytes ?? Infinity) <= planner.config.maxPartitionBytes * SMALL_SAVE_SHARE;
    const rows = sink.partitionBy.length > 0 && isSmall ? withoutExchange(input, planner) ?? input : input;
    return planner.finish(rows, { kind: "files", sink, fields });
  }
  const result = { kind: "result", ...sink.kind === "result" && sink.format && { arrow: fields } } as const;
  if (plan.kind === "limit" && plan.offset === 0 && plan.rows !== undefined && plan.input.kind !== "sort") {
    // The first rows are in the first partitions, so nothing has to be gathered.
    const input = planNode(plan.input, planner);
    const limited = { ...input, plan: { ...plan, extent: "partition", input: input.plan } satisfies Plan };
    return planner.finish(limited, { ...result, enoughRows: plan.rows });
  }
  return planner.finish(planNode(plan, planner), result);
}
