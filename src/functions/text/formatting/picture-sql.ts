/** `to_char` and `to_number` in SQL, for pictures such as `99,999.99`. Both give null for a row that they leave. */

import { stringSql } from "../../../duckdb/quote.ts";
import type { DecimalType } from "../../../model/types.ts";
import { DOUBLE_DIGITS } from "../../values/decimal.ts";
import { ifSql } from "../../values/sql.ts";
import type { Picture } from "./number-picture.ts";

/** Takes the texts without spaces or signs, whose groups after the first are full. */
export function readByPictureSql(text: string, picture: Picture): string | undefined {
  const { currency, groups, scale } = picture;
  if (groups.length === 0 || groups.some((group) => group.startsWith("0"))) return undefined;
  const wholes = groups.map(({ length }, first) =>
    [`\\d{1,${length}}`, ...groups.slice(first + 1).map(({ length }) => `\\d{${length}}`)].join(",")
  );
  const pattern = `${currency && "\\$"}(?:${wholes.join("|")})${scale > 0 ? `(?:\\.\\d{1,${scale}})?` : ""}`;
  return ifSql(`regexp_full_match(${text}, ${stringSql(pattern)})`, `replace(ltrim(${text}, '$'), ',', '')`);
}

/** Takes the numbers that fit, if the picture has only nines, in threes or ungrouped, and decimals enough. */
export function writeByPictureSql(value: string, type: DecimalType, picture: Picture): string | undefined {
  const { leadingSign, currency, groups, trailingSign, precision, scale } = picture;
  const whole = groups.join(",");
  const isPlain = leadingSign + currency + trailingSign === "" && /^9+$|^9{1,3}(?:,999)+$/.test(whole);
  // DuckDB formats a number by way of a double.
  if (!isPlain || scale === 0 || scale < type.scale || precision > DOUBLE_DIGITS) return undefined;
  const size = `abs(CAST(${value} AS DOUBLE))`;
  const text = `format('{:${groups.length > 1 ? "," : ""}.${scale}f}', ${size})`;
  return ifSql(`${size} < 1e${precision - scale}`, `lpad(${text}, ${whole.length + 1 + scale}, ' ')`);
}
