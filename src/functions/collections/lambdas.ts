/** Functions that run a user's lambda on the elements of an array or the entries of a map. */

import type { Expr } from "../../model/expr.ts";
import { arrayOf, BOOLEAN, type DataType, INT, mapOf, sameType } from "../../model/types.ts";
import { sqlTypeName } from "../core/coercion.ts";
import { type CallSite, scalar, type ScalarFunction } from "../core/entry.ts";
import { ANYTHING, ARRAY, lambda, MAP, mismatch, optional, typeOf } from "../core/parameters.ts";
import { once, type SqlContext } from "../core/sql-context.ts";
import { castSql, hasNull, unlessNull } from "../values/sql.ts";
import { commonElementType, elementType, mapType } from "./elements.ts";
import { checkedMapType, mapSql } from "./maps.ts";
import { distinctSql } from "./sets.ts";

const OF_ELEMENT_AND_INDEX = lambda(([array]) => [elementType(array), INT], 1);
const OF_KEY_AND_VALUE = lambda(([map]) => [mapType(map).key, mapType(map).value]);

/** The lambda that is the second argument, as one of DuckDB's that takes an element and its index from 1. */
function onElement(call: SqlContext, wrap = (body: string) => body): string {
  return call.lambda((element, at) => wrap(call.apply(1, element, `CAST(${at} - 1 AS INTEGER)`)));
}

function onEntry(call: SqlContext, wrap = (body: string) => body): string {
  return call.lambda((entry) => wrap(call.apply(1, `${entry}['key']`, `${entry}['value']`)));
}

function asCondition(body: string): string {
  return castSql(body, BOOLEAN);
}

/** Checks that the lambda returns a boolean. The result has `type`, or by default the collection's type. */
function requireBooleanLambda(type?: DataType): (args: readonly Expr[], site: CallSite) => DataType {
  return ([collection, test], site) => {
    if (test.type.kind === "boolean" || test.type.kind === "void") return type ?? collection.type;
    throw mismatch(site, "UNEXPECTED_INPUT_TYPE", `needs a lambda that gives BOOLEAN, not ${sqlTypeName(test.type)}`);
  };
}

/** DuckDB's fold wants one type for the elements and the state, so each step is a struct with room for both. */
function foldSql(
  array: string,
  start: string,
  call: SqlContext,
  step: (state: string, element: string) => string,
): string {
  const steps = `list_transform(${array}, ${call.lambda((element) => `{'state': NULL, 'element': ${element}}`)})`;
  const merge = call.lambda((done, next) =>
    `{'state': ${step(`${done}['state']`, `${next}['element']`)}, 'element': ${next}['element']}`
  );
  return `list_reduce(list_concat([{'state': ${start}, 'element': NULL}], ${steps}), ${merge})['state']`;
}

function quantifier(name: "exists" | "forall", summary: string): ScalarFunction {
  const decisive = name === "exists";
  return scalar({
    name,
    signature: `${name}(array, x -> condition)`,
    summary,
    takes: [ARRAY, lambda(([array]) => [elementType(array)])],
    gives: requireBooleanLambda(BOOLEAN),
    sql([array], call) {
      if (!call.canFail(call.args[1])) {
        const verdict = (outcomes: string) =>
          `CASE WHEN list_contains(${outcomes}, ${decisive}) THEN ${decisive}
            WHEN NOT ${hasNull(outcomes)} THEN ${!decisive} END`;
        return once(`list_transform(${array}, ${onElement(call, asCondition)})`, call, verdict);
      }
      // Elements after the one that decides are not tested, so that they raise no error.
      const step = (state: string, element: string) =>
        `CASE WHEN ${state} = ${decisive} THEN ${decisive}
          ELSE ${state} ${decisive ? "OR" : "AND"} ${asCondition(call.apply(1, element))} END`;
      return unlessNull([array], foldSql(array, String(!decisive), call, step));
    },
  });
}

function zipMapsSql(maps: readonly string[], call: SqlContext): string {
  const merge = call.lambda((key) => call.apply(2, key, ...maps.map((map) => `map_extract_value(${map}, ${key})`)));
  const keys = distinctSql(`list_concat(${maps.map((map) => `map_keys(${map})`).join(", ")})`, call);
  return unlessNull(maps, call.let(keys, (all) => `map(${all}, list_transform(${all}, ${merge}))`));
}

function sameTypeIgnoringNames(a: DataType, b: DataType): boolean {
  return sameType(withoutNames(a), withoutNames(b));
}

function withoutNames(type: DataType): DataType {
  if (type.kind === "array") return arrayOf(withoutNames(type.element));
  if (type.kind === "map") return mapOf(withoutNames(type.key), withoutNames(type.value));
  if (type.kind !== "struct") return type;
  return { ...type, fields: type.fields.map((field) => ({ name: "", type: withoutNames(field.type) })) };
}

export const lambdaFunctions = [
  scalar({
    name: "transform",
    signature: "transform(array, (x[, index]) -> value)",
    summary: "The lambda's value for each element. The index counts from 0.",
    takes: [ARRAY, OF_ELEMENT_AND_INDEX],
    gives: ([, change]) => arrayOf(change.type),
    sql: ([array], call) => `list_transform(${array}, ${onElement(call)})`,
  }),
  scalar({
    name: "filter",
    signature: "filter(array, (x[, index]) -> condition)",
    summary: "The elements that meet the condition.",
    takes: [ARRAY, OF_ELEMENT_AND_INDEX],
    gives: requireBooleanLambda(),
    sql: ([array], call) => `list_filter(${array}, ${onElement(call, asCondition)})`,
  }),
  quantifier("exists", "Whether an element meets the condition. Null if none does and it is null for one."),
  quantifier("forall", "Whether every element meets the condition. Null if none fails it and it is null for one."),
  scalar({
    name: "aggregate",
    aliases: ["reduce"],
    signature: "aggregate(array, start, (state, x) -> state[, state -> result])",
    summary: "Folds the elements into a state, whose type must stay that of `start`.",
    takes: [
      ARRAY,
      ANYTHING,
      lambda(([array, start]) => [start.type, elementType(array)]),
      optional(lambda(([, start]) => [start.type])),
    ],
    gives([, start, merge, finish = start], site) {
      if (sameTypeIgnoringNames(start.type, merge.type) || merge.type.kind === "void") return finish.type;
      const [wanted, given] = [start.type, merge.type].map(sqlTypeName);
      throw mismatch(
        site,
        "UNEXPECTED_INPUT_TYPE",
        `starts from ${wanted}, but its lambda gives ${given}; cast one to the other`,
      );
    },
    acceptsNull: true,
    sql([array, start, , finish], call) {
      const step = (state: string, element: string) => castSql(call.apply(2, state, element), call.args[1].type);
      // Given a start of its own, DuckDB's fold mixes up the columns of rows when one has an empty list.
      const state = sameType(call.args[1].type, elementType(call.args[0]))
        ? `list_reduce(list_concat([${start}], ${array}), ${call.lambda(step)})`
        : foldSql(array, start, call, step);
      return unlessNull([array], finish === undefined ? state : call.let(state, (last) => call.apply(3, last)));
    },
  }),
  scalar({
    name: "zip_with",
    signature: "zip_with(a, b, (x, y) -> value)",
    summary: "The lambda's value for the elements at each position. Nulls fill up the shorter array.",
    takes: [ARRAY, ARRAY, lambda((arrays) => arrays.map(elementType))],
    gives: ([, , merge]) => arrayOf(merge.type),
    sql([left, right], call) {
      const merge = call.lambda((pair) => call.apply(2, `${pair}[1]`, `${pair}[2]`));
      return unlessNull([left, right], `list_transform(list_zip(${left}, ${right}), ${merge})`);
    },
  }),
  scalar({
    name: "map_filter",
    signature: "map_filter(map, (key, value) -> condition)",
    summary: "The entries that meet the condition.",
    takes: [MAP, OF_KEY_AND_VALUE],
    gives: requireBooleanLambda(),
    sql: ([map], call) => `map_from_entries(list_filter(map_entries(${map}), ${onEntry(call, asCondition)}))`,
  }),
  scalar({
    name: "transform_keys",
    signature: "transform_keys(map, (key, value) -> key)",
    summary: "The map with new keys.",
    takes: [MAP, OF_KEY_AND_VALUE],
    gives: ([map, change], site) => checkedMapType(change.type, mapType(map).value, site),
    sql: ([map], call) => mapSql(`list_transform(map_entries(${map}), ${onEntry(call)})`, `map_values(${map})`, call),
  }),
  scalar({
    name: "transform_values",
    signature: "transform_values(map, (key, value) -> value)",
    summary: "The map with new values.",
    takes: [MAP, OF_KEY_AND_VALUE],
    gives: ([map, change]) => mapOf(mapType(map).key, change.type),
    sql: ([map], call) => `map(map_keys(${map}), list_transform(map_entries(${map}), ${onEntry(call)}))`,
  }),
  scalar({
    name: "map_zip_with",
    signature: "map_zip_with(a, b, (key, x, y) -> value)",
    summary: "The lambda's value for each key of either map. A map without the key gives it a null.",
    takes(args, site) {
      const [left, right] = [typeOf(args[0]), typeOf(args[1])];
      const merge = lambda(([a, b]) => [mapType(a).key, mapType(a).value, mapType(b).value]);
      if (left.kind !== "map" || right.kind !== "map") return [MAP, MAP, merge];
      const key = commonElementType(left.key, right.key, site, "MAP_ZIP_WITH_DIFF_TYPES");
      return [mapOf(key, left.value), mapOf(key, right.value), merge];
    },
    gives: ([left, , merge]) => mapOf(mapType(left).key, merge.type),
    sql: ([left, right], call) => once(left, call, (a) => once(right, call, (b) => zipMapsSql([a, b], call))),
  }),
];
