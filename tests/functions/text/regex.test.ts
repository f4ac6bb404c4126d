import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { literal } from "../../../src/model/expr.ts";
import { callScalar, scalarSql } from "../../../src/functions/mod.ts";
import { matcherFor, matchesOf } from "../../../src/functions/text/regex/evaluate.ts";
import { groupText, type Match } from "../../../src/functions/text/regex/matcher.ts";
import { toRe2 } from "../../../src/functions/text/regex/re2.ts";
import { toNative } from "../../../src/functions/text/regex/native.ts";
import { BOOLEAN, INT, STRING } from "../../../src/model/types.ts";
import { assertSameBothWays } from "../both-ways.ts";
import { columnsOf, evaluate, ROW, valuesOf } from "../duckdb.ts";

const characters = fc.constantFrom(..."aab  ,1Aé😀\n\r\t");
const texts = fc.array(fc.string({ unit: characters, maxLength: 8 }), { minLength: 12, maxLength: 12 });

/** `openings` are the kinds of group to draw, and `assertions` what may stand besides the anchors. */
function patternsWith(openings: readonly string[], assertions: readonly string[]): fc.Arbitrary<string> {
  return fc.letrec<Record<"atom" | "piece" | "choice", string>>((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom("a", "b", ",", " ", "é", ".", "\\s", "\\w", "\\W", "[^a]", "[ab]", "(?i:a)", "(?s:.)", "\\R"),
      fc.tuple(fc.constantFrom(...openings), tie("choice")).map(([opening, body]) => `${opening}${body})`),
    ),
    piece: fc.oneof(
      {
        weight: 5,
        arbitrary: fc.tuple(tie("atom"), fc.constantFrom("", "", "+", "*", "?", "+?", "{1,2}")).map((parts) =>
          parts.join("")
        ),
      },
      { weight: 1, arbitrary: fc.constantFrom("^", "$", "\\b", "\\B", "(?m:^)", "(?m:$)", ...assertions) },
    ),
    choice: fc.array(fc.array(tie("piece"), { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 })
      .map((branches) => branches.map((pieces) => pieces.join("")).join("|")),
  })).choice;
}

test("the runtime's engine and the exact matcher agree", () => {
  const assertions = ["(?<=a)", "(?<![^b]{1,2})", "(?<=,|a )", "(?<!\\w)", "\\1", "(?d:$)", "(?dm:^)"];
  const property = fc.property(patternsWith(["(", "(", "(?:", "(?=", "(?!"], assertions), texts, (pattern, values) => {
    const matcher = matcherFor(pattern);
    fc.pre((toNative(matcher.regex.root)?.longestText ?? 0) >= 8);
    for (const text of values) {
      const groupsOf = (match: Match) =>
        Array.from({ length: match.length / 2 }, (_, group) => groupText(text, match, group));
      assert.deepEqual(
        matchesOf(text, pattern).map((found) => [found.index, ...found.map((group) => group ?? "")]),
        matcher.matches(text).map((match) => [match[0], ...groupsOf(match)]),
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

test("the runtime's engine, which cannot be stopped, gets no text on which a pattern could run away", () => {
  const longestFor = (pattern: string) => toNative(matcherFor(pattern).regex.root)?.longestText ?? 0;
  assert.ok(longestFor("(a|a)*(?=b)") < 25);
  assert.ok(longestFor("(a+)+(?=b)") < 25);
  assert.ok(longestFor("(?<=q=)([^&]+)") > 1000);
});

test("DuckDB's engine and the exact matcher agree", async () => {
  const property = fc.asyncProperty(patternsWith(["("], []), texts, async (pattern, values) => {
    const input = { type: STRING, values };
    const group = literal(/\((?!\?)/.test(pattern) ? 1 : 0, INT);
    await assertSameBothWays("rlike", input, pattern);
    await assertSameBothWays("split", input, pattern);
    await assertSameBothWays("regexp_extract", input, pattern, group);
    await assertSameBothWays("regexp_extract_all", input, pattern, group);
    await assertSameBothWays("regexp_replace", input, pattern, literal(`<$${group.value}\\\\>`, STRING));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("a word's edge beside an accent is Java's, and DuckDB keeps the rows whose accents are elsewhere", async () => {
  const values = fc.array(fc.string({ unit: fc.constantFrom(..."aab  é\u0301€,"), maxLength: 7 }), { minLength: 60 });
  const patterns = fc.constantFrom("\\ba\\b", "\\Ba+", "a \\bb?", "\\b(a|,)\\B", "^a\\b|\\bb$", "\\b\\w+\\b");
  const property = fc.asyncProperty(patterns, values, async (pattern, values) => {
    await assertSameBothWays("rlike", { type: STRING, values }, pattern);
    await assertSameBothWays("regexp_extract_all", { type: STRING, values }, pattern, literal(0, INT));
    await assertSameBothWays("regexp_replace", { type: STRING, values }, pattern, literal("<$0>", STRING));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
  const { exceptions } = toRe2(matcherFor("\\bpaid\\b").regex.root)!;
  const isException = (text: string) =>
    valuesOf(`SELECT regexp_matches('${text}', '${exceptions}') AS v`, BOOLEAN).then(([found]) => found);
  assert.deepEqual([await isException("josé paid 3 €"), await isException("épaid")], [false, true]);
});

test("a split with a limit, or at runs of spaces, is the same on the fast way", async () => {
  const input = { type: STRING, values: ["", " ", "a b", " a  b\t", "a, b,,c,", null] };
  for (const limit of [1, 2, 9]) await assertSameBothWays("split", input, ",", literal(limit, INT));
  for (const pattern of ["\\s+", "\\s", "\\W+", " +?", ""]) await assertSameBothWays("split", input, pattern);
});

test("a split at a plain text uses no regular expression", () => {
  const sql = scalarSql(callScalar("split", [...columnsOf(STRING), literal("\\.", STRING)]), ROW);
  assert.match(sql, /^CAST\(string_split\(c0, '\.'\) AS/);
});

test("what cannot be matched exactly is refused while planning, by name", () => {
  const refused = { "\\Ga": /\\G/, "\\X": /\\X/, "\\p{InThai}": /InThai/, "(?<=a+b*)c": /look-behind/ };
  for (const [pattern, message] of Object.entries(refused)) {
    const args = [...columnsOf(STRING), literal(pattern, STRING)];
    assert.throws(() => callScalar("rlike", args), { code: "UNSUPPORTED_FEATURE", message });
  }
});

test("a pattern that runs away fails its row instead of hanging the worker", async () => {
  const call = callScalar("rlike", [literal("a".repeat(60), STRING), literal("(a*)*(?=b)", STRING)]);
  await assert.rejects(evaluate(call), { code: "REGEX_TOO_COMPLEX" });
});
