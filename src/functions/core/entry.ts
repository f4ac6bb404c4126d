/** What the catalogue knows about a function. One entry holds its documentation, its types and its SQL. */

import type { AggregateCall, Expr, Lambda, SortKey } from "../../model/expr.ts";
import type { Json } from "../../model/json.ts";
import type { DataType, Field } from "../../model/types.ts";
import type { SqlContext } from "./sql-context.ts";

export type Entry = ScalarFunction | AggregateFunction | WindowFunction | GeneratorFunction;

/** A lambda as it was written. Its body is resolved once the function has said what its parameters are. */
export interface UnboundLambda {
  readonly kind: "unbound";
  readonly arity: number;
  bind(parameterTypes: readonly DataType[]): Lambda;
}

export type Argument = Expr | UnboundLambda;

/** What the planner knows about a call besides its name and arguments. */
export interface Place extends Clauses {
  readonly path?: string;
  /** For each argument, its `AS` name or the name of the column or field that it is. */
  readonly names?: readonly (string | undefined)[];
  /** Gives a seed of its own to each call that asks for one. */
  readonly nextSeed?: () => number;
}

export interface NamedPlace extends Place {
  /** The function's name as it was written, in lower case. It may be an alias. */
  readonly name: string;
}

/** What an entry is given while a call of it is resolved. */
export interface CallSite extends NamedPlace {
  /** Resolves a call of another scalar function at the same place, so that no entry imports the catalogue. */
  call(name: string, args: readonly Argument[], changes?: Place): Expr;
}

/** A plain type takes whatever Spark casts to it implicitly. */
export type Parameter = DataType | ParameterRule;

export interface ParameterRule {
  /** What is expected, for the error: "an array". */
  readonly expects: string;
  /** Gives the coerced argument, or nothing if it will not do. `earlier` are the coerced arguments before it. */
  coerce(arg: Argument, earlier: readonly Expr[], site: CallSite): Expr | undefined;
  readonly optional?: true;
  readonly fallback?: Expr;
  readonly repeats?: true;
}

interface Described {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** As the manual shows it, such as `lpad(str, len[, pad])`. */
  readonly signature: string;
  readonly summary: string;
  /** Only the planner and other entries call it, and the manual leaves it out. */
  readonly internal?: true;
  /** The parameters, or a function that picks them when they depend on the arguments. */
  readonly takes: readonly Parameter[] | ((args: readonly Argument[], site: CallSite) => readonly Parameter[]);
}

/** The result's type, or a function of the coerced arguments that finds it and may refuse them. */
export type Gives = DataType | ((args: readonly Expr[], site: CallSite) => DataType);

export interface ScalarFunction extends Described {
  readonly kind: "scalar";
  /** Replaces the call by another expression. If it returns undefined, the call stays, and `gives` and `sql` apply. */
  readonly rewrite?: (args: readonly Expr[], site: CallSite) => Expr | undefined;
  readonly gives?: Gives;
  /**
   * DuckDB's SQL, given the arguments' SQL. It may repeat an argument freely: one that is long is computed once.
   * It needs no brackets around it or its arguments, and its result is cast to the call's type. Keep it pure.
   */
  readonly sql?: (args: readonly string[], call: SqlContext) => string;
  /** Faster SQL for the call and its arguments together, which is right for most rows. */
  readonly fastPath?: (call: Expr, context: SqlContext) => FastPathSql | undefined;
  /** Set when a null argument need not give null. It only informs the optimiser: `sql` deals with nulls either way. */
  readonly acceptsNull?: true;
  /** Whether a row can raise an error. Without this, it can if `sql` uses `SqlContext.fail` or `SqlContext.js`. */
  readonly fails?: (args: readonly Expr[], type: DataType) => boolean;
  /** Set when an argument may only be computed if it is needed. `sql` must then not repeat any. */
  readonly lazy?: true;
  /** Set when the second argument is not evaluated if the first is null, so that `NULL + 1 / 0` raises no error. */
  readonly stopsAtNull?: boolean;
  /** Set when its SQL is too slow to compute twice, so that the optimiser makes no copy of a call. */
  readonly costly?: true;
  /** Whether the result may be far larger than the arguments, as that of `sequence` may. */
  readonly expands?: (args: readonly Expr[]) => boolean;
  /** For a call that `expands`, SQL for whether a row's result is small all the same. */
  readonly isSmallSql?: (args: readonly string[], call: SqlContext) => string | undefined;
  /** Set when equal arguments may give different results. */
  readonly volatile?: true;
}

export interface FastPathSql {
  /** The condition under which `sql` is right. */
  readonly when: string;
  readonly sql: string;
}

/** An aggregate has either a `formula`, or `sql` and optionally `split`. */
export interface AggregateFunction extends Described {
  readonly kind: "aggregate";
  readonly gives?: Gives;
  /** Turns `IGNORE NULLS` and `WITHIN GROUP` into arguments, before they are checked. Without it both are refused. */
  readonly clausesAsArguments?: (args: readonly Argument[], site: NamedPlace) => readonly Argument[] | undefined;
  /** Defines it by simpler aggregates of the same rows. Its SQL and its partial and final phases follow from theirs. */
  readonly formula?: (call: AggregateCall, of: Aggregator) => Expr;
  readonly sql?: (args: readonly string[], call: AggregateContext) => string;
  /** `partial` aggregates each partition, and `merge` their results. Without it, one task gets all of a group. */
  readonly split?: (call: AggregateCall, partial: Aggregator, merge: Aggregator) => Expr | undefined;
  /** The result for no rows, unless that is null. */
  readonly resultIfEmpty?: Json;
  /** Set when the result depends on the order of the rows. */
  readonly orderSensitive?: true;
}

/** What SQL lets an aggregate's call say besides its arguments. */
interface Clauses {
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortKey[];
}

/** Adds an aggregate whose arguments need no coercion, and returns the column that holds its result. */
export type Aggregator = (name: string, type: DataType, ...args: Expr[]) => Expr;

export interface AggregateContext extends SqlContext {
  /** One of DuckDB's aggregates, with the call's `DISTINCT`, `FILTER` and `OVER`, and maybe a further filter. */
  over(
    aggregate: string,
    args: readonly string[],
    more?: { where?: string; orderBy?: string; distinct?: true },
  ): string;
  /** The `OVER (…)` clause, when it is used as a window function. */
  readonly window?: string;
  /** The condition of its `FILTER`. */
  readonly filter?: string;
  readonly distinct: boolean;
}

export interface WindowFunction extends Described {
  readonly kind: "window";
  readonly gives: Gives;
  /** The call without its `OVER` clause. `nulls` is ` IGNORE NULLS` or empty. */
  readonly sql: (args: readonly string[], nulls: string) => string;
  readonly rewrite?: (args: readonly Expr[], site: CallSite) => readonly Expr[];
  /** Set when the function reads the window frame. The others refuse a frame clause. */
  readonly framed?: true;
  readonly canIgnoreNulls?: true;
}

export interface GeneratorFunction extends Described {
  readonly kind: "generator";
  readonly generate: (args: readonly Expr[], site: CallSite) => Generator;
}

/** A generator, as an array to walk and the columns to make of each element. */
export interface Generator {
  readonly array: Expr;
  /** Whether a column `pos` comes before the others. */
  readonly position: boolean;
  readonly outer: boolean;
  /** The columns after `pos`, with their default names. */
  readonly fields: readonly Field[];
  /** The values of `fields`, given an element of the array. */
  values(element: Expr): Expr[];
}

/** Gives `type`, once `check` has had the chance to refuse a constant argument, such as a bad pattern. */
export function checking(type: DataType, check: (args: readonly Expr[]) => void): (args: readonly Expr[]) => DataType {
  return (args) => {
    check(args);
    return type;
  };
}

/** The `fails` of an entry whose JavaScript raises no error, so that the optimiser may move it freely. */
export function neverFails(): boolean {
  return false;
}

/** The `path` field of a resolved call, which is left out when it is unknown. */
export function placeOf({ path }: Pick<Place, "path">): { path?: string } {
  return path === undefined ? {} : { path };
}

export function scalar(entry: Omit<ScalarFunction, "kind">): ScalarFunction {
  return { kind: "scalar", ...entry };
}

export function aggregate(entry: Omit<AggregateFunction, "kind">): AggregateFunction {
  return { kind: "aggregate", ...entry };
}

export function windowFunction(entry: Omit<WindowFunction, "kind">): WindowFunction {
  return { kind: "window", ...entry };
}

export function generator(entry: Omit<GeneratorFunction, "kind">): GeneratorFunction {
  return { kind: "generator", ...entry };
}
