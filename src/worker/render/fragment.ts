/** Renders a task's fragment as one statement, fetching what its leaves need on the way. */

import { scanTable } from "../../delta/read/scan.ts";
import { tableSettingsOf } from "../../delta/read/source.ts";
import { isColumnFunction } from "../../model/column-function.ts";
import { prepareScan } from "../../formats/tasks.ts";
import { mapInParallel } from "../../formats/core/parallel.ts";
import { columnSql, selectList } from "../../duckdb/quote.ts";
import type { Plan, SegmentScan, SplitScan, Union } from "../../model/nodes.ts";
import { childrenOf, nodesOf, outputOf } from "../../model/tree.ts";
import type { Attempt } from "../attempt.ts";
import { fetchSegments, segmentsSql, storedFilesSql } from "../shuffle/read.ts";
import { limitsReachedByFilters, materialized } from "./barriers.ts";
import { type CarriedTexts, withDictionaries } from "./dictionaries.ts";
import { joinSql } from "./join.ts";
import { rangeSql, tableSql } from "./literal-sources.ts";
import { operatorSql, unorderedExpandSql } from "./operators.ts";
import { asOneSource, inSequence, nodesReadAsOneSource, type OrderNeed, orderNeededBy, streamedInto } from "./order.ts";
import { rangeJoinSql } from "./range-join.ts";
import { type OperatorSql, runInSubpartitions, splitKeysOf } from "./subpartitions.ts";
import { runRecursion } from "./recursion.ts";
import { named, rowIn } from "./relation.ts";
import { toScratchFile } from "./scratch-file.ts";

/** DuckDB recurses through a statement's operators, and several hundred overflow its stack and kill the worker. */
const DEEPEST_STATEMENT = 64;
/** DuckDB plans twice as long for each window or aggregate on top of another, so a statement gets about ten. */
const DEPTH_OF_WINDOW_OR_AGGREGATE = 6;
const LEAVES_AT_ONCE = 8;

export type PreparedScan = Awaited<ReturnType<typeof prepareScan>>;

export class FragmentRenderer {
  /** The scans so far. They can explain a failure, and must be verified after a success. */
  readonly scans: PreparedScan[] = [];
  readonly #leaves = new Map<Plan, string>();
  /** By their segments, since a dataset that is used twice is read twice. */
  readonly #fetches = new Map<string, Promise<string[]>>();
  readonly #toMaterialize = new Set<Plan>();
  #readAsOneSource: ReadonlySet<Plan> = new Set();
  #depth = 0;

  /** With more `subpartitions` than one, an operator that has keys runs on a share of them at a time. */
  constructor(private readonly attempt: Attempt, private readonly subpartitions: number) {}

  async render(fragment: Plan, partition: number, need: OrderNeed, texts?: CarriedTexts): Promise<string> {
    this.#readAsOneSource = nodesReadAsOneSource(fragment, need);
    // These need only the network, so they are fetched together, and before the attempt takes a compute slot.
    const leaves = nodesOf(fragment).filter((node) => node.kind === "segmentScan" || node.kind === "splitScan");
    const plain = leaves.filter((leaf) => leaf.kind === "segmentScan" || leaf.source.format === "parquet");
    await mapInParallel(plain, (leaf) => this.#leaf(leaf, partition), LEAVES_AT_ONCE);
    if (texts) {
      const renderOn = (leaf: string) => {
        this.#leaves.set(texts.leaf, leaf);
        return this.#render(fragment, partition);
      };
      this.#leaves.set(
        texts.leaf,
        await withDictionaries(this.#leaves.get(texts.leaf)!, texts, renderOn, this.attempt),
      );
    }
    return await this.#inOrder(fragment, partition, need);
  }

  async #inOrder(node: Plan, partition: number, need: OrderNeed): Promise<string> {
    const sql = await this.#render(node, partition);
    if (need === "none" || !streamedInto(node).some((part) => this.#hasSeveralSources(part))) return sql;
    return need === "sequence" ? inSequence(sql) : asOneSource(sql);
  }

  /** A scan is a union where its files cannot be read with one call. Mistaking one for a union only costs time. */
  #hasSeveralSources(node: Plan): boolean {
    return node.kind === "union" ? node.inputs.length > 1 : this.#leaves.get(node)?.includes("UNION ALL") ?? false;
  }

  async #render(node: Plan, partition: number): Promise<string> {
    const rendered = this.#leaves.get(node);
    if (rendered !== undefined) return rendered;
    if (node.kind === "project" && node.columns.some(({ value }) => isColumnFunction(value))) {
      const { runColumnFunctions } = await import("../sandbox/column-functions.ts");
      const input = await toScratchFile(await this.#inOrder(node.input, partition, "oneSource"), this.attempt);
      return await runColumnFunctions(node, `SELECT * FROM ${storedFilesSql([input])}`, partition, this.attempt);
    }
    const row = rowIn(partition, { isShortOfMemory: this.subpartitions > 1 });
    switch (node.kind) {
      case "splitScan":
      case "segmentScan":
        return await this.#leaf(node, partition);
      case "table":
        return await tableSql(node, this.attempt);
      case "range":
        return rangeSql(node, this.attempt);
      case "inPartition":
        return await this.#render(node.input, node.partition);
      case "script": {
        const { runScript } = await import("../sandbox/mod.ts");
        const input = await this.#inOrder(node.input, partition, orderNeededBy(node));
        await this.attempt.permit.acquire();
        return await runScript(node, input, partition, this.attempt);
      }
      case "join":
        for (const limit of limitsReachedByFilters(node)) this.#toMaterialize.add(limit);
        return await this.#operator(node, partition, async ([left, right]) => {
          return await rangeJoinSql(node, { left, right }, row, this.attempt) ?? joinSql(node, left, right, row);
        });
      case "expand":
        // Only grouping sets have a partial aggregate as their input, and the aggregate above ignores order.
        return await this.#operator(node, partition, ([input]) => {
          return isPartialAggregate(node.input) ? unorderedExpandSql(node, input, row) : operatorSql(node, input, row);
        });
      case "recursion":
        return await runRecursion(node, {
          render: (part) => this.#render(part, partition),
          pin: (part, sql) => this.#leaves.set(part, sql),
        }, this.attempt);
      case "union":
        return await this.#union(node, partition);
      case "project":
      case "filter":
      case "aggregate":
      case "window":
      case "generate":
      case "sort":
      case "limit": {
        const sql = await this.#operator(node, partition, ([input]) => operatorSql(node, input, row));
        return this.#toMaterialize.has(node) ? materialized(sql) : sql;
      }
      case "scan":
      case "stageRead":
      case "repartition":
      case "coalesce":
      case "shared":
      case "cache":
      case "previousLevel":
        throw new Error(`A task cannot hold a ${node.kind} node.`);
    }
  }

  async #leaf(node: SplitScan | SegmentScan, partition: number): Promise<string> {
    if (node.kind === "splitScan") {
      const prepare = tableSettingsOf(node.source) ? scanTable : prepareScan;
      const scan = await prepare(node, this.attempt, { inOrder: this.#readAsOneSource.has(node) });
      this.scans.push(scan);
      this.#leaves.set(node, scan.sql);
    } else {
      const key = JSON.stringify(node.segments);
      if (!this.#fetches.has(key)) this.#fetches.set(key, fetchSegments(node, partition, this.attempt));
      this.#leaves.set(node, segmentsSql(node, await this.#fetches.get(key)!));
    }
    return this.#leaves.get(node)!;
  }

  async #operator(node: Plan, partition: number, sql: OperatorSql): Promise<string> {
    const keys = this.subpartitions > 1 ? splitKeysOf(node) : undefined;
    const inputs = await this.#inputsOf(node, partition, keys && node.kind === "window" ? "oneSource" : undefined);
    return keys ? await runInSubpartitions(sql, inputs, keys, this.subpartitions, this.attempt) : await sql(inputs);
  }

  async #union(node: Union, partition: number): Promise<string> {
    const arms = (await this.#inputsOf(node, partition)).map((input, arm) => {
      const columns = outputOf(node.inputs[arm]).map((column, index) => named(columnSql(column), node.columns[index]));
      return `SELECT ${selectList(columns)} FROM (${input})`;
    });
    return arms.join(" UNION ALL ");
  }

  /** One at a time, since each may run a sandbox or a statement of its own. */
  async #inputsOf(node: Plan, partition: number, need = orderNeededBy(node)): Promise<string[]> {
    const inputs: string[] = [];
    const above = this.#depth;
    this.#depth += node.kind === "window" || node.kind === "aggregate" ? DEPTH_OF_WINDOW_OR_AGGREGATE : 1;
    const isTooDeep = Math.floor(this.#depth / DEEPEST_STATEMENT) > Math.floor(above / DEEPEST_STATEMENT);
    for (const child of childrenOf(node)) {
      const sql = await this.#inOrder(child, partition, isTooDeep ? "oneSource" : need);
      inputs.push(isTooDeep ? `SELECT * FROM ${storedFilesSql([await toScratchFile(sql, this.attempt)])}` : sql);
    }
    this.#depth = above;
    return inputs;
  }
}

function isPartialAggregate(node: Plan): boolean {
  if (node.kind === "project") return isPartialAggregate(node.input);
  return node.kind === "aggregate" && node.phase === "partial";
}
