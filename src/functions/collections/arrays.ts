/** Building arrays, and cutting and extending them. */

import { unsupported } from "../../model/errors.ts";
import { arrayOf, type DataType, INT, structOf, VOID } from "../../model/types.ts";
import { scalar } from "../core/entry.ts";
import { ANYTHING, ARRAY, exactly, only, repeated, unify } from "../core/parameters.ts";
import { ELEMENT_BYTES, FEW_COPIES, isFew, withinSizeLimit } from "../values/size-limit.ts";
import { castSql, hasNull, structSql, unlessNull } from "../values/sql.ts";
import { arrayAndValue, elementType, firstType, SMALL_INTEGER } from "./elements.ts";

const ARRAY_OF_ARRAYS = only(
  "an array of arrays",
  (type) => type.kind === "array" && type.element.kind === "array",
  arrayOf(arrayOf(VOID)),
);

/** About how many bytes a copy of the value takes besides its own cell. */
function contentBytesSql(value: string, { kind }: DataType): string {
  if (kind === "string") return `coalesce(strlen(${value}), 0)`;
  if (kind === "binary") return `coalesce(octet_length(${value}), 0)`;
  if (kind !== "array" && kind !== "map") return "0";
  return `${ELEMENT_BYTES} * coalesce(${kind === "map" ? "cardinality" : "len"}(${value}), 0)`;
}

export const arrayFunctions = [
  scalar({
    name: "array",
    signature: "array(value, …)",
    summary: "An array of the values, in their common type. `xs[0]` is an array's first element.",
    takes: [repeated(ANYTHING)],
    acceptsNull: true,
    rewrite(values, site) {
      const args = unify(values, site);
      return { kind: "call", name: "array", args, type: arrayOf(args[0]?.type ?? VOID) };
    },
    sql: (values) => `[${values.join(", ")}]`,
  }),
  scalar({
    name: "array_repeat",
    signature: "array_repeat(value, n)",
    summary: "An array of the value `n` times.",
    takes: [ANYTHING, exactly(INT)],
    gives: ([value]) => arrayOf(value.type),
    acceptsNull: true,
    expands: ([, count]) => !isFew(count),
    isSmallSql: ([, count]) => `${count} <= ${FEW_COPIES}`,
    sql([value, count], call) {
      const bytes = `(CAST(${count} AS DOUBLE) * (${ELEMENT_BYTES} + ${contentBytesSql(value, call.args[0].type)}))`;
      const times = isFew(call.args[1]) ? count : withinSizeLimit("array_repeat", count, bytes, call);
      return `list_transform(range(${times}), ${call.lambda((_) => value)})`;
    },
  }),
  scalar({
    name: "array_append",
    signature: "array_append(array, value)",
    summary: "The array with the value at its end.",
    takes: ([array, value], site) => arrayAndValue(array, value, site),
    gives: firstType,
    acceptsNull: true,
    sql: ([array, value]) => unlessNull([array], `list_concat(${array}, [${value}])`),
  }),
  scalar({
    name: "array_prepend",
    signature: "array_prepend(array, value)",
    summary: "The array with the value at its start.",
    takes: ([array, value], site) => arrayAndValue(array, value, site),
    gives: firstType,
    acceptsNull: true,
    sql: ([array, value]) => unlessNull([array], `list_concat([${value}], ${array})`),
  }),
  scalar({
    name: "array_insert",
    signature: "array_insert(array, pos, value)",
    summary: "The array with the value at `pos`, counting from 1 or from -1 at the end. Nulls fill any gap.",
    takes: ([array, , value], site) => arrayAndValue(array, value, site).toSpliced(1, 0, SMALL_INTEGER),
    gives: firstType,
    acceptsNull: true,
    expands: ([, position]) => !isFew(position),
    sql([array, written, value], call) {
      const [position, size] = [`CAST(${written} AS BIGINT)`, `len(${array})`];
      const limited = (count: string) =>
        isFew(call.args[1]) ? count : withinSizeLimit("array_insert", count, `((${count}) * ${ELEMENT_BYTES}e0)`, call);
      const nulls = (count: string) => `list_resize(${castSql("[]", call.type)}, greatest(${limited(count)}, 0))`;
      const before = `greatest(CASE WHEN ${position} > 0 THEN ${position} - 1 ELSE ${size} + ${position} + 1 END, 0)`;
      const parts = [
        `list_slice(${array}, 1, ${before})`,
        nulls(`${position} - 1 - ${size}`),
        `[${value}]`,
        nulls(`-${position} - 1 - ${size}`),
        `list_slice(${array}, ${before} + 1, ${size})`,
      ];
      const failure = call.fail("INVALID_INDEX_OF_ZERO", "`array_insert` counts from 1, or from -1 at the end, not 0.");
      return unlessNull(
        [array, written],
        `CASE WHEN ${written} = 0 THEN ${failure} ELSE list_concat(${parts.join(", ")}) END`,
      );
    },
  }),
  scalar({
    name: "array_compact",
    signature: "array_compact(array)",
    summary: "The array without its nulls.",
    takes: [ARRAY],
    gives: firstType,
    sql: ([array], call) => `list_filter(${array}, ${call.lambda((element) => `${element} IS NOT NULL`)})`,
  }),
  scalar({
    name: "slice",
    signature: "slice(array, start, len)",
    summary: "Up to `len` elements from `start`, which counts from 1 or from -1 at the end.",
    takes: [ARRAY, INT, INT],
    gives: firstType,
    sql(args, call) {
      const [array, start, length] = args;
      const first = `(CASE WHEN ${start} < 0 THEN len(${array}) + 1 ELSE 0 END + ${start})`;
      const problem = "`slice` needs a start other than 0 and a length of at least 0, and got {} and {}.";
      return unlessNull(
        args,
        `CASE WHEN ${start} = 0 OR ${length} < 0 THEN ${call.fail("INVALID_PARAMETER_VALUE", problem, start, length)}
          WHEN ${first} < 1 THEN [] ELSE list_slice(${array}, ${first}, ${first} + ${length} - 1) END`,
      );
    },
  }),
  scalar({
    name: "flatten",
    signature: "flatten(arrays)",
    summary: "The elements of an array's arrays, or null if one of those is null.",
    takes: [ARRAY_OF_ARRAYS],
    gives: ([arrays]) => elementType(arrays),
    sql: ([arrays]) => `CASE WHEN NOT ${hasNull(arrays)} THEN flatten(${arrays}) END`,
  }),
  scalar({
    name: "arrays_zip",
    signature: "arrays_zip(array, …)",
    summary: "A struct for each position, with a field for each array. Nulls fill up the shorter ones.",
    takes: [repeated(ARRAY)],
    gives(arrays, { names }) {
      if (arrays.length === 0) throw unsupported("arrays_zip without arguments");
      return arrayOf(structOf(arrays.map((array, at) => ({ name: names?.[at] ?? `${at}`, type: elementType(array) }))));
    },
    sql(arrays, call) {
      const row = call.lambda((zipped) => structSql(arrays.map((_, index) => `${zipped}[${index + 1}]`)));
      return unlessNull(arrays, `list_transform(list_zip(${arrays.join(", ")}), ${row})`);
    },
  }),
];
