/** Numbers and other values as text, by a format. */

import { stringSql } from "../../../duckdb/quote.ts";
import { PipelineError } from "../../../model/errors.ts";
import { type Expr, literal } from "../../../model/expr.ts";
import { type DataType, decimal, INT, isNumeric, STRING } from "../../../model/types.ts";
import { orElse } from "../../casts/fallback.ts";
import { asDecimal, DECIMAL_FOR, isDatetime } from "../../core/coercion.ts";
import { type Argument, type CallSite, checking, scalar, type ScalarFunction } from "../../core/entry.ts";
import { knownNumber, knownText } from "../../core/fold.ts";
import { type Callback, javascript, type Value } from "../../core/javascript.ts";
import { ANYTHING, constant, exactly, oneOf, only, type Parameter, repeated, typeOf } from "../../core/parameters.ts";
import { memoize } from "../../core/memoize.ts";
import type { SqlContext } from "../../core/sql-context.ts";
import { formatExact } from "../../values/decimal.ts";
import { type Numeric, scaleOf } from "../../values/digits.ts";
import { structSql } from "../../values/sql.ts";
import { formatNumbers, formatStrings } from "./batches.ts";
import { decimalFormat, formatDecimal, withDecimals } from "./decimal-format.ts";
import { type Picture, pictureOf, readByPicture, writeByPicture } from "./number-picture.ts";
import { readByPictureSql, writeByPictureSql } from "./picture-sql.ts";
import { fillTemplate, parseTemplate } from "./printf.ts";

const formatNumber = javascript(
  "format_number",
  "VARCHAR",
  (value: Numeric, scale: number, format: number | string) => {
    if (typeof format === "string") return formatDecimal(value, scale, decimalFormat(format));
    return format < 0 ? null : formatDecimal(value, scale, withDecimals(format));
  },
);

const formatterFor = memoize((typesJson) => {
  const types: DataType[] = JSON.parse(typesJson);
  const templateOf = memoize((format) => parseTemplate(format, types));
  return (format: string, values: Value[]) => fillTemplate(templateOf(format), values, types);
});

/** The format travels in one struct with the values, because a callback is not called with a bare null. */
const formatString = javascript(
  "format_string",
  "VARCHAR",
  ([format, ...values]: [string | null, ...Value[]], types: string) =>
    format === null ? null : formatterFor(types)(format, values),
);

const toChar = javascript(
  "to_char",
  "VARCHAR",
  (digits: bigint, scale: number, format: string) => writeByPicture({ digits, scale }, pictureOf(format)),
);

const toNumber = javascript("to_number", "VARCHAR", (text: string, format: string, lenient: boolean) => {
  const picture = pictureOf(format);
  const digits = readByPicture(text, picture);
  if (digits !== undefined) return formatExact({ digits, scale: picture.scale });
  if (lenient) return null;
  throw new PipelineError(
    "INVALID_FORMAT",
    `The text '${text}' is no number of the format '${format}'. Use try_to_number to get null instead.`,
  );
});

function typesOf(values: readonly Expr[]): DataType[] {
  return values.map(({ type }) => type);
}

/** What `native` makes of the call's constant picture, if anything, and the callback for all other rows. */
function byPictureSql(
  call: SqlContext,
  native: (picture: Picture) => string | undefined,
  exact: Callback,
  ...args: string[]
): string {
  const format = knownText(call.args[1]);
  const sql = format === undefined ? undefined : native(pictureOf(format));
  return sql === undefined ? call.js(exact, ...args) : orElse(sql, call.fallback(exact, ...args));
}

function numberReader(name: "to_number" | "try_to_number", summary: string): ScalarFunction {
  return scalar({
    name,
    signature: `${name}(str, format)`,
    summary,
    takes: [STRING, constant(STRING)],
    gives([, format]) {
      const { precision, scale } = pictureOf(knownText(format) ?? "9".repeat(10));
      return decimal(precision, scale);
    },
    sql: (args, call) =>
      byPictureSql(
        call,
        (picture) => readByPictureSql(args[0], picture),
        toNumber,
        ...args,
        String(name === "try_to_number"),
      ),
  });
}

function toCharParameters([value]: readonly Argument[]): Parameter[] {
  const type = typeOf(value);
  if (isDatetime(type)) return [type, STRING];
  if (type.kind === "binary") return [type, constant(STRING)];
  if (type.kind === "float" || type.kind === "double") return [DECIMAL_FOR[type.kind], constant(STRING)];
  return [isNumeric(type) ? asDecimal(type) : DECIMAL_FOR.string, constant(STRING)];
}

function bytesAsText(bytes: Expr, format: Expr, site: CallSite): Expr {
  const name = knownText(format)?.toLowerCase();
  if (name === "hex" || name === "base64") return site.call(name, [bytes]);
  if (name === "utf-8") return site.call("decode", [bytes, literal(name, STRING)]);
  throw new PipelineError("INVALID_PARAMETER_VALUE", `\`${site.name}\` writes a binary as 'hex', 'base64' or 'utf-8'.`);
}

export const formattingFunctions = [
  scalar({
    name: "format_number",
    signature: "format_number(x, decimalsOrPattern)",
    summary: "A number with commas and that many decimals, or by a pattern such as `#,##0.0#`. Halves round to even.",
    takes: [only("a number", isNumeric, INT), oneOf(exactly(INT), exactly(STRING))],
    gives: checking(STRING, ([, format]) => decimalFormat(knownText(format) ?? "")),
    sql([value, format], call) {
      const callback = (knownNumber(call.args[1]) ?? -1) >= 0 ? formatNumbers : formatNumber;
      return call.js(callback, value, String(scaleOf(call.args[0].type)), format);
    },
  }),
  scalar({
    name: "format_string",
    aliases: ["printf"],
    signature: "format_string(format, value, …)",
    summary: "Fills in a format of Java's, with `%s`, `%d`, `%f`, `%e`, `%g`, `%x`, `%o`, `%c`, `%b` and their flags.",
    takes: [STRING, repeated(ANYTHING)],
    gives: checking(STRING, ([format, ...values]) => parseTemplate(knownText(format) ?? "", typesOf(values))),
    acceptsNull: true,
    sql(args, call) {
      const [format, types] = [knownText(call.args[0]), typesOf(call.args.slice(1))];
      if (format === undefined) return call.js(formatString, structSql(args), stringSql(JSON.stringify(types)));
      return call.js(formatStrings, stringSql(JSON.stringify([format, types])), ...args.slice(1));
    },
  }),
  scalar({
    name: "to_char",
    aliases: ["to_varchar"],
    signature: "to_char(value, format)",
    summary:
      "A number by a format such as `$9,999.99`, a date by a pattern, or a binary as `hex`, `base64` or `utf-8`.",
    takes: toCharParameters,
    rewrite([value, format], site) {
      if (isDatetime(value.type)) return site.call("date_format", [value, format]);
      return value.type.kind === "binary" ? bytesAsText(value, format, site) : undefined;
    },
    gives: checking(STRING, ([, format]) => pictureOf(knownText(format) ?? "9")),
    sql: ([value, format], call) => {
      const type = asDecimal(call.args[0].type);
      return byPictureSql(
        call,
        (picture) => writeByPictureSql(value, type, picture),
        toChar,
        value,
        `${type.scale}`,
        format,
      );
    },
  }),
  numberReader("to_number", "Reads a decimal by a format such as `$9,999.99`, with `S`, `MI` or `PR` for a sign."),
  numberReader("try_to_number", "`to_number`, with null for a text that does not fit."),
];
