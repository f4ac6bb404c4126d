/** Lengths, code points, and functions that look at a text one character at a time. */

import { stringSql } from "../../duckdb/quote.ts";
import { literal } from "../../model/expr.ts";
import { BIGINT, BINARY, BOOLEAN, INT, STRING } from "../../model/types.ts";
import { neverFails, scalar } from "../core/entry.ts";
import { knownText } from "../core/fold.ts";
import { vectorized } from "../core/javascript.ts";
import { memoize } from "../core/memoize.ts";
import { constant, exactly, mismatch, oneOf, optional } from "../core/parameters.ts";
import type { SqlContext } from "../core/sql-context.ts";
import { bytewise, type FastPath, TWO_BYTE_LIMIT, twoByteCode } from "../values/bytewise.ts";

export const TEXT_OR_BYTES = oneOf(STRING, BINARY);

export function isBinary({ args }: Pick<SqlContext, "args">): boolean {
  return args[0].type.kind === "binary";
}

export function isAscii(text: string): string {
  return `strlen(${text}) = length(${text})`;
}

/** The number of code points among the UTF-16 units from `start` up to `end`. */
export function countCharacters(text: string, end: number, start = 0): number {
  let count = end - start;
  for (let at = start; at < end; at++) if ((text.charCodeAt(at) & 0xfc00) === 0xdc00) count--;
  return count;
}

const luhnCheck = vectorized("luhn_check", "BOOLEAN", ([texts], rowCount) => {
  const { data, starts, ends } = texts.spans();
  return Array.from(
    { length: rowCount },
    (_, row) => texts.isNull(row) ? null : hasLuhnChecksum(data, starts[row], ends[row]),
  );
});

function hasLuhnChecksum(data: Uint8Array, start: number, end: number): boolean {
  let sum = 0;
  for (let at = end - 1, weight = 1; at >= start; at--, weight = 3 - weight) {
    const digit = data[at] - 0x30;
    if (digit < 0 || digit > 9) return false;
    sum += digit * weight > 9 ? digit * weight - 9 : digit * weight;
  }
  return end > start && sum % 10 === 0;
}

const MASKED_KINDS = [/\p{Lu}/u, /\p{Ll}/u, /\p{Nd}/u, /./su];

function kindOf(char: string): number {
  return MASKED_KINDS.findIndex((members) => members.test(char));
}

/** `masks` is JSON: a character, or null, for each kind. */
export function masked(text: string, masks: string): string {
  const byKind: (string | null)[] = JSON.parse(masks);
  return text.replace(/./gsu, (char) => byKind[kindOf(char)] ?? char);
}

const maskByTable = memoize((masks): FastPath | undefined => {
  if (!/^[ -~]*$/.test(masks) || masks.includes("\\u")) return undefined;
  const table = Uint16Array.from(
    { length: TWO_BYTE_LIMIT },
    (_, code) => masked(String.fromCharCode(code), masks).charCodeAt(0),
  );
  return (data, start, end, output) => {
    const buffer = output.reserve(end - start);
    let to = output.length;
    for (let at = start; at < end; at++) {
      if (data[at] >= 0xe0) return false;
      const code = table[data[at] < 0x80 ? data[at] : twoByteCode(data, at++)];
      if (code >= 0x80) buffer[to++] = 0xc0 | code >> 6;
      buffer[to++] = code < 0x80 ? code : 0x80 | code & 0x3f;
    }
    output.length = to;
    return true;
  };
});

const mask = bytewise("mask", { fast: maskByTable, exact: masked });

const maskCharacter = (fallback: string | null) => optional(constant(STRING), literal(fallback, STRING));

export const characterFunctions = [
  scalar({
    name: "length",
    aliases: ["len", "char_length", "character_length"],
    signature: "length(str)",
    summary: "The number of characters in a text, or of bytes in a binary.",
    takes: [TEXT_OR_BYTES],
    gives: INT,
    sql: ([value], call) => `${isBinary(call) ? "octet_length" : "length"}(${value})`,
  }),
  scalar({
    name: "octet_length",
    signature: "octet_length(str)",
    summary: "The number of bytes, in UTF-8.",
    takes: [TEXT_OR_BYTES],
    gives: INT,
    sql: ([value], call) => `${isBinary(call) ? "octet_length" : "strlen"}(${value})`,
  }),
  scalar({
    name: "bit_length",
    signature: "bit_length(str)",
    summary: "The number of bits, in UTF-8.",
    takes: [TEXT_OR_BYTES],
    gives: INT,
    sql: ([value], call) => `8 * ${isBinary(call) ? "octet_length" : "strlen"}(${value})`,
  }),
  scalar({
    name: "ascii",
    signature: "ascii(str)",
    summary: "The code point of the first character, or 0 for an empty text.",
    takes: [STRING],
    gives: INT,
    sql: ([text]) => `ascii(${text})`,
  }),
  scalar({
    name: "chr",
    aliases: ["char"],
    signature: "chr(n)",
    summary: "The character with the code `n` modulo 256, or an empty text if `n` is negative.",
    takes: [BIGINT],
    gives: STRING,
    sql: ([code]) => `CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} & 255 AS INTEGER)) END`,
  }),
  scalar({
    name: "translate",
    signature: "translate(str, from, to)",
    summary: "Replaces each character of `from` by the one at its place in `to`, or drops it if there is none.",
    takes: [STRING, STRING, STRING],
    gives: STRING,
    costly: true,
    sql: ([text, from, to]) => `translate(${text}, ${from}, ${to})`,
  }),
  scalar({
    name: "luhn_check",
    signature: "luhn_check(str)",
    summary: "Whether a text of digits has a valid Luhn checksum.",
    takes: [STRING],
    gives: BOOLEAN,
    fails: neverFails,
    sql: ([text], call) => call.js(luhnCheck, text),
  }),
  scalar({
    name: "mask",
    signature: "mask(str[, upper[, lower[, digit[, other]]]])",
    summary: "Replaces capitals by `X`, small letters by `x` and digits by `n`. A null keeps that kind of character.",
    takes: [exactly(STRING), maskCharacter("X"), maskCharacter("x"), maskCharacter("n"), maskCharacter(null)],
    gives([, ...masks], site) {
      if (masks.every((arg) => (knownText(arg) ?? "x").length === 1)) return STRING;
      throw mismatch(site, "INPUT_SIZE_NOT_ONE", "needs single characters to mask with");
    },
    acceptsNull: true,
    fails: neverFails,
    sql: ([text], call) => call.js(mask, text, stringSql(JSON.stringify(call.args.slice(1).map(knownText)))),
  }),
  scalar({
    name: "quote",
    signature: "quote(str)",
    summary: "The text in single quotes, with a backslash before each of its own.",
    takes: [STRING],
    gives: STRING,
    sql: ([text]) => `'''' || replace(${text}, '''', '\\''') || ''''`,
  }),
];
