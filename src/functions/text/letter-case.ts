/** Upper, lower and title case, by Unicode's full mappings. DuckDB knows only those from one letter to one. */

import { STRING } from "../../model/types.ts";
import { callWasm } from "../../wasm/mod.ts";
import { neverFails, scalar } from "../core/entry.ts";
import { javascript, lengthOf, type PackedBytes, type Vector, vectorized } from "../core/javascript.ts";
import { ByteWriter, decodeText, TWO_BYTE_LIMIT } from "../values/bytewise.ts";
import { isAscii } from "./characters.ts";

/** Blocks with letters that are newer than DuckDB's tables. */
const RECENT = String.raw`\x{1c80}-\x{1c8f}\x{a7c0}-\x{a7ff}\x{10d40}-\x{10d8f}\x{16ea0}-\x{16edf}`;
const SPECIAL_IN_LOWER = `[İΣ${RECENT}]`;
const SPECIAL_IN_UPPER = String.raw`[ßŉƛǰɤ\x{390}\x{3b0}և\x{1e96}-\x{1e9a}\x{1f50}-\x{1fff}ﬀ-\x{fb17}${RECENT}]`;

const toLower = javascript("lower", "VARCHAR", (text: string) => text.toLowerCase());
const toUpper = javascript("upper", "VARCHAR", (text: string) => text.toUpperCase());
const toTitle = vectorized("initcap", "VARCHAR", initcapBatch);

export function initcap(text: string): string {
  return text.replace(/[^ ]+/g, capitalize);
}

/** Lower and title case by code point, or -1 where the result has another length or depends on its neighbours. */
type CaseTables = readonly [lower: Int16Array, title: Int16Array];

let caseTables: CaseTables | undefined;

function makeCaseTables(): CaseTables {
  const tableOf = (change: (letter: string) => string) =>
    Int16Array.from({ length: TWO_BYTE_LIMIT }, (_, code) => {
      const changed = change(String.fromCharCode(code));
      const result = changed.charCodeAt(0);
      return changed.length === 1 && result < TWO_BYTE_LIMIT && result < 0x80 === code < 0x80 ? result : -1;
    });
  // A sigma has another small form at the end of a word.
  return [tableOf((letter) => letter === "Σ" ? "" : letter.toLowerCase()), tableOf(titleCase)];
}

/** The tables do for most rows, and `initcap` for the others. */
function initcapBatch([texts]: readonly Vector[], rowCount: number): PackedBytes {
  const spans = texts.spans();
  const { starts, ends, nulls } = spans;
  const [data, offsets, unusual] = [
    new Uint8Array(lengthOf(spans)),
    new Uint32Array(rowCount + 1),
    new Uint8Array(rowCount),
  ];
  const outputs = [{ output: data, startsEmpty: true }, { output: offsets }, { output: unusual }] as const;
  const left = callWasm(
    "initcapRows",
    spans.data,
    starts,
    ends,
    rowCount,
    ...caseTables ??= makeCaseTables(),
    ...outputs,
  );
  if (left === 0) return { data, offsets, nulls };
  const output = new ByteWriter(rowCount, data.length);
  for (let row = 0; row < rowCount; row++) {
    if (unusual[row] === 1) output.text(initcap(decodeText(spans.data.subarray(starts[row], ends[row]))));
    else output.bytes(data, offsets[row], offsets[row + 1]);
    output.endRow();
  }
  return { data: output.data, offsets: output.offsets, nulls };
}

function capitalize(word: string): string {
  const [first] = word;
  return titleCase(first) + word.toLowerCase().slice(first.toLowerCase().length);
}

/** Upper case, except for digraphs, ligatures, Georgian, and Greek with an iota below. */
function titleCase(letter: string): string {
  const digraph = "ǄǅǆǇǈǉǊǋǌǱǲǳ".indexOf(letter);
  if (digraph >= 0) return "ǅǈǋǲ"[Math.floor(digraph / 3)];
  if (/[\u10d0-\u10ff]/.test(letter)) return letter;
  const [base, ...marks] = letter.normalize("NFD");
  if (marks.includes("\u0345")) return (base.toUpperCase() + marks.join("")).normalize("NFC");
  const [head, ...tail] = letter.toUpperCase();
  return head + (letter === "ŉ" ? tail.join("") : tail.join("").toLowerCase());
}

export const letterCaseFunctions = [
  scalar({
    name: "lower",
    aliases: ["lcase"],
    signature: "lower(str)",
    summary: "The text in lower case.",
    takes: [STRING],
    gives: STRING,
    fails: neverFails,
    sql: ([text], call) =>
      `CASE WHEN ${isAscii(text)} THEN lower(${text})
        WHEN regexp_matches(${text}, '${SPECIAL_IN_LOWER}') THEN ${
        call.fallback(toLower, text)
      } ELSE lower(${text}) END`,
  }),
  scalar({
    name: "upper",
    aliases: ["ucase"],
    signature: "upper(str)",
    summary: "The text in upper case.",
    takes: [STRING],
    gives: STRING,
    fails: neverFails,
    sql: ([text], call) =>
      `CASE WHEN ${isAscii(text)} THEN upper(${text})
        WHEN regexp_matches(${text}, '${SPECIAL_IN_UPPER}') THEN ${
        call.fallback(toUpper, text)
      } ELSE upper(${text}) END`,
  }),
  scalar({
    name: "initcap",
    signature: "initcap(str)",
    summary: "The text in lower case, with a capital at its start and after each space.",
    takes: [STRING],
    gives: STRING,
    fails: neverFails,
    sql: ([text], call) => call.js(toTitle, text),
  }),
];
