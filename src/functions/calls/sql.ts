/** Expressions as DuckDB's SQL. */

import { columnSql } from "../../duckdb/quote.ts";
import {
  type Call,
  type ColumnId,
  conjuncts,
  directionOf,
  type Expr,
  type Literal,
  type SortKey,
} from "../../model/expr.ts";
import { containsType, type DataType, isFloating } from "../../model/types.ts";
import { canFail } from "./analysis.ts";
import { spellCast } from "../casts/sql.ts";
import { entryOf } from "../catalogue.ts";
import { dryRun } from "./dry-run.ts";
import { type SequenceTerms, sequenceTerms } from "../collections/sequence.ts";
import type { ScalarFunction } from "../core/entry.ts";
import { constantOf } from "../core/fold.ts";
import { orderKeySql } from "../operators/ordering.ts";
import { callbackSql, failSql, type RowContext, type SqlContext, timeSlicedSql } from "../core/sql-context.ts";
import { valueOf } from "../values/literal.ts";
import { castSql, ifSql, literalSql, unlessNull, volatileSql } from "../values/sql.ts";

/** Binding a value to a name costs about as much per row as evaluating this many characters of SQL twice. */
const MAX_REPEATED_SQL_LENGTH = 160;

export interface Scope {
  readonly row: RowContext;
  /** The SQL for the parameters of the enclosing lambdas. */
  readonly parameters: ReadonlyMap<ColumnId, string>;
  newName(): string;
}

export function newScope(row: RowContext): Scope {
  let count = 0;
  return { row, parameters: new Map(), newName: () => `v${count++}` };
}

/** Gives exactly `duckdbType(expr.type)`, and needs no brackets around it. */
export function scalarSql(expr: Expr, row: RowContext): string {
  return render(expr, newScope(row));
}

/**
 * For a `WHERE` or an `ON`, where a null is as good as false. A part that could fail is only computed for rows that
 * passed those before it. The others stay plain, for DuckDB to push into a scan or to join on.
 */
export function conditionSql(condition: Expr, row: RowContext): string {
  const scope = newScope(row);
  const parts = conjuncts(condition).map((part) => ({ sql: renderCondition(part, scope), fails: canFail(part) }));
  if (parts.length <= 1) return parts[0]?.sql ?? "true";
  const plain = parts.filter(({ fails }) => !fails).map(({ sql }) => sql);
  const last = parts.findLastIndex(({ fails }) => fails);
  if (last < 0) return `(${plain.join(" AND ")})`;
  const guards = parts.slice(0, last).map(({ sql }) => `WHEN ${sql} IS NOT TRUE THEN false`);
  const guarded = last === 0 ? parts[0].sql : `CASE ${guards.join(" ")} ELSE ${parts[last].sql} END`;
  return `(${[...plain, guarded].join(" AND ")})`;
}

/** A plain `OR` lets DuckDB join on `a = b OR (a IS NULL AND b IS NULL)`. */
function renderCondition(part: Expr, scope: Scope): string {
  if (part.kind !== "call" || part.name !== "or" || canFail(part)) return render(part, scope);
  return `(${part.args.map((choice) => render(choice, scope)).join(" OR ")})`;
}

/** An item of an `ORDER BY`. */
export function sortKeySql({ expr, ...direction }: SortKey, row: RowContext): string {
  return `${orderValueSql(expr, row)} ${directionOf(direction)}`;
}

/** What DuckDB must compare in place of `expr` to find Spark's order. */
export function orderValueSql(expr: Expr, row: RowContext): string {
  const scope = newScope(row);
  return orderKeySql(render(expr, scope), expr.type, contextOf({ args: [], type: expr.type }, scope));
}

/** The elements of a call of `sequence`, for a generator to stream. Its arguments are repeated, so keep them short. */
export function sequenceTermsSql(call: Call, row: RowContext): SequenceTerms | undefined {
  const scope = newScope(row);
  return sequenceTerms(call.args.map((arg) => render(arg, scope)), contextOf(call, scope));
}

/** For a call that can outgrow its arguments, whether a row's result is small, if that is cheap and safe to ask. */
export function isSmallSql(call: Call, row: RowContext): string | undefined {
  if (call.args.some(({ kind }) => kind !== "column" && kind !== "literal")) return undefined;
  const scope = newScope(row);
  return entryOf(call.name, "scalar").isSmallSql?.(call.args.map((arg) => render(arg, scope)), contextOf(call, scope));
}

export function render(written: Expr, scope: Scope): string {
  const expr = constantOf(written) ?? written;
  switch (expr.kind) {
    case "column":
      return scope.parameters.get(expr.id) ?? columnSql(expr);
    case "literal":
      // To DuckDB `x * 0.0` and `x * -0.0` are one expression, which it would compute once.
      return holdsNegativeZero(expr) ? `(${volatileSql(literalSql(expr))})` : literalSql(expr);
    case "cast": {
      const call = contextOf({ ...expr, args: [expr.arg] }, scope);
      return call.cast(render(expr.arg, scope), expr.arg.type, expr.type, expr);
    }
    case "call":
      return renderCall(expr, scope);
    case "lambda":
      return renderLambda(expr, scope);
  }
}

function renderLambda({ parameters, body }: Extract<Expr, { kind: "lambda" }>, scope: Scope): string {
  // DuckDB's lambdas have at least one parameter.
  const names = Array.from({ length: Math.max(1, parameters.length) }, scope.newName);
  return `lambda ${names.join(", ")}: ${render(body, withParameters(scope, parameters, names))}`;
}

function withParameters(scope: Scope, parameters: readonly { id: ColumnId }[], values: readonly string[]): Scope {
  const added = parameters.map(({ id }, index) => [id, values[index]] as const);
  return { ...scope, parameters: new Map([...scope.parameters, ...added]) };
}

function renderCall(written: Call, scope: Scope): string {
  const entry = entryOf(written.name, "scalar");
  const call = { ...written, args: written.args.map((arg) => constantOf(arg) ?? arg) };
  const context = contextOf(call, scope);
  const general = applyEntry(entry, argumentsSql(entry, call.args, scope), context);
  if (call.type.kind === "boolean") return `(${general})`;
  // DuckDB drops a cast that changes nothing.
  const typed = castSql(general, call.type);
  const fast = entry.fastPath?.(call, context);
  return fast ? `(${ifSql(fast.when, castSql(fast.sql, call.type), typed)})` : typed;
}

function argumentsSql({ stopsAtNull }: ScalarFunction, args: readonly Expr[], scope: Scope): string[] {
  const texts = args.map((arg) => render(arg, scope));
  const guards = stopsAtNull && args[0].kind !== "literal" && texts[0].length <= MAX_REPEATED_SQL_LENGTH &&
    canFail(args[1]);
  return guards ? texts.with(1, `(${ifSql(`${texts[0]} IS NOT NULL`, texts[1])})`) : texts;
}

function holdsNegativeZero(literal: Literal): boolean {
  const holds = (value: unknown): boolean => Array.isArray(value) ? value.some(holds) : Object.is(value, -0);
  return containsType(literal.type, isFloating) && holds(valueOf(literal));
}

/** Binds each long argument that the entry repeats to a name. Otherwise nested calls would double in size at every level. */
function applyEntry({ name, sql, lazy }: ScalarFunction, texts: readonly string[], call: SqlContext): string {
  if (!sql) throw new Error(`${name} should have been rewritten.`);
  const long = call.args.flatMap(({ kind }, index) =>
    kind !== "literal" && kind !== "lambda" && texts[index].length > MAX_REPEATED_SQL_LENGTH ? [index] : []
  );
  if (lazy || long.length === 0) return sql(texts, call);
  const { uses } = dryRun(sql, call, canFail);
  const nameEach = ([index, ...others]: readonly number[], named: readonly string[]): string =>
    index === undefined
      ? sql(named, call)
      : call.let(texts[index], (name) => nameEach(others, named.with(index, name)));
  return nameEach(long.filter((index) => uses[index] > 1), texts);
}

export function contextOf(
  { args, type, path }: { args: readonly Expr[]; type: DataType; path?: string },
  scope: Scope,
): SqlContext {
  const call: SqlContext = {
    args,
    type,
    row: scope.row,
    fail: (code, message, ...values) => failSql(code, path, message, values),
    js: (callback, ...values) => timeSlicedSql(callback, path, values),
    fallback(callback, ...values) {
      // A null often ends up here, and one in a batch would cost all of its rows a call.
      const skipsNull = "run" in callback && values[0].length <= MAX_REPEATED_SQL_LENGTH;
      const sql = callbackSql(callback, path, values);
      return skipsNull ? `(${unlessNull([values[0]], sql)})` : sql;
    },
    canFail,
    sqlOf: (expr) => render(expr, scope),
    cast: (value, from, to, options) =>
      spellCast(value, { from, to, lenient: options?.lenient ?? false, session: options?.session }, call),
    let(value, body) {
      if (value.length <= MAX_REPEATED_SQL_LENGTH) return `(${body(/^\w+$/.test(value) ? value : `(${value})`)})`;
      return `list_transform([${value}], ${call.lambda((name) => body(name))})[1]`;
    },
    lambda(body) {
      const names = Array.from({ length: body.length }, scope.newName);
      return `lambda ${names.join(", ")}: ${body(...names)}`;
    },
    apply(index, ...values) {
      const lambda = args[index];
      if (lambda.kind !== "lambda") throw new Error("Only a lambda can be applied.");
      return render(lambda.body, withParameters(scope, lambda.parameters, values.map((value) => `(${value})`)));
    },
  };
  return call;
}
