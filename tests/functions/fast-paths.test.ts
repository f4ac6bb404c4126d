/** Holds each fast path against the plain definition of its function. */

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";
import * as fc from "fast-check";
import type { Value } from "../../src/functions/core/javascript.ts";
import { callScalar } from "../../src/functions/mod.ts";
import { MAX_COMPARED_CONSTANTS } from "../../src/functions/operators/in-list.ts";
import { masked } from "../../src/functions/text/characters.ts";
import { pictureOf, readByPicture, writeByPicture } from "../../src/functions/text/formatting/number-picture.ts";
import { initcap } from "../../src/functions/text/letter-case.ts";
import { soundex } from "../../src/functions/text/similarity.ts";
import { decodeForm, urlPart } from "../../src/functions/text/urls/parse.ts";
import { formatExact } from "../../src/functions/values/decimal.ts";
import { hashValues, MURMUR3, XXHASH64 } from "../../src/functions/values/hashes.ts";
import { literalOf } from "../../src/functions/values/literal.ts";
import { type Expr, literal } from "../../src/model/expr.ts";
import * as types from "../../src/model/types.ts";
import { decimalTypes, valuesOfType } from "./arbitraries.ts";
import { assertSameBothWays } from "./both-ways.ts";
import { columnsOf, evaluate } from "./duckdb.ts";

const { BIGINT, BINARY, BOOLEAN, DATE, DOUBLE, FLOAT, INT, STRING, TIMESTAMP, TINYINT } = types;

const text = (value: string | null) => literal(value, STRING);
const batchOf = <T>(values: fc.Arbitrary<T>) =>
  fc.array(fc.option(values, { freq: 12 }), { minLength: 50, maxLength: 50 });
const joined = (pieces: readonly string[], maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...pieces), maxLength });

const words = fc.oneof(
  joined([..."aabhwlmRSZ  éÑßΣσİǆ09-\u0301€😀\ufeff\0"], 24),
  fc.string({ unit: fc.nat(0x7ff).map((code) => String.fromCharCode(code)), maxLength: 8 }),
);

function check<T>(arbitrary: fc.Arbitrary<T>, numRuns: number, holds: (value: T) => Promise<void>): Promise<void> {
  return fc.assert(fc.asyncProperty(arbitrary, holds), { seed: 1, numRuns, endOnFailure: true });
}

async function assertGives(name: string, texts: (string | null)[], exact: (text: string) => unknown, ...rest: Expr[]) {
  const columns = columnsOf(STRING);
  const results = await evaluate(callScalar(name, [...columns, ...rest]), columns, texts.map((text) => [text]));
  assert.deepEqual(
    texts.map((text, at) => [text, results[at]]),
    texts.map((text) => [text, text === null ? null : exact(text) ?? null]),
  );
}

test("the functions that work on a text's bytes", () =>
  check(batchOf(words), 20, async (texts) => {
    await assertGives("initcap", texts, initcap);
    await assertGives("soundex", texts, soundex);
    await assertGives("reverse", texts, (text) => [...text].reverse().join(""));
    await assertGives("mask", texts, (text) => masked(text, '["X","x","n",null]'));
    await assertGives("mask", texts, (text) =>
      masked(text, '[null,"é","\\\\","*"]'), ...[null, "é", "\\", "*"].map(text));
  }));

test("levenshtein counts code points", () => {
  const edits = ([a, ...left]: string[], right: string[]): number[] => {
    if (a === undefined) return right.map((_, at) => right.length - at).concat(0);
    const below = edits(left, right);
    return right.reduceRight(
      (row, b, at) => [Math.min(row[0] + 1, below[at] + 1, below[at + 1] + Number(a !== b)), ...row],
      [left.length + 1],
    );
  };
  const texts = joined([..."abé😀😁"], 40);
  return check(
    fc.tuple(batchOf(texts), texts),
    10,
    ([texts, other]) => assertGives("levenshtein", texts, (one) => edits([...one], [...other])[0], text(other)),
  );
});

test("the parts of a URL", () => {
  const url = fc.tuple(
    fc.constantFrom("https://", "https://", "https://", "a+b://", "http:/", "//", "x:"),
    fc.oneof(fc.constantFrom("a.example", "a-1.example:80", "1.2.3.4"), joined([..."aab1..-:@_"], 5)),
    joined(["/", "/", "?", "&", "&", "q=", "q=", "q", "a", "b", "#", "%41", "%4", "[", ":", "=", "é"], 8),
  ).map((parts) => parts.join(""));
  return check(batchOf(url), 12, async (urls) => {
    for (const part of ["PROTOCOL", "HOST", "AUTHORITY", "USERINFO", "PATH", "FILE", "QUERY", "REF", "host"]) {
      await assertGives("try_parse_url", urls, (url) => urlPart(url, part), text(part));
    }
    for (const [part, key] of [["QUERY", "q"], ["QUERY", ""], ["QUERY", "a&q"], ["PATH", "q"]]) {
      await assertGives("try_parse_url", urls, (url) => urlPart(url, part, key), text(part), text(key));
    }
  });
});

test("url_decode", () =>
  check(
    batchOf(joined(["a", "+", "é", "%20", "%C3", "%c3%a9", "%A9", "%C0", "%E2%82%AC", "%2B", "%", "4"], 5)),
    20,
    (texts) => assertGives("try_url_decode", texts, decodeForm),
  ));

const nearHalves = fc.tuple(fc.integer({ min: -99_999, max: 99_999 }), fc.nat(6)).chain(([n, places]) =>
  fc.constantFrom(Number(`${n}5e-${places}`), n / 2 ** places)
);

function columnOf(type: types.DataType, values: fc.Arbitrary<Value> = valuesOfType(type)) {
  return batchOf(values).map((values) => ({ type, values, written: values.map((v) => literalOf(v, type).value) }));
}

const fractions = fc.oneof(
  columnOf(DOUBLE, nearHalves),
  fc.oneof(decimalTypes, fc.constantFrom(DOUBLE, FLOAT)).chain((type) => columnOf(type)),
);
const integers = fc.constantFrom(TINYINT, INT, BIGINT).chain((type) => columnOf(type));

test("format_number with constant decimals", () =>
  check(
    fc.tuple(fc.oneof(fractions, integers), fc.oneof(fc.nat(5), fc.nat(20))),
    80,
    async ([{ type, written }, n]) => {
      const columns = columnsOf(type, INT);
      const [fast, exact] = await Promise.all(
        [literal(n, INT), columns[1]].map((decimals) =>
          evaluate(callScalar("format_number", [columns[0], decimals]), columns, written.map((value) => [value, n]))
        ),
      );
      assert.deepEqual(fast, exact);
    },
  ));

test("format_string with a constant format", () => {
  const layouts = fc.constantFrom("", ",", "12", "012", ",012", "-9", "+");
  const cases = fc.oneof(
    fc.tuple(fractions, fc.tuple(layouts, fc.constantFrom("", ".0", ".2", ".3", ".16")).map(([a, b]) => `%${a}${b}f`)),
    fc.tuple(integers, layouts.map((layout) => `%${layout}d`)),
    fc.tuple(columnOf(STRING, words), fc.constantFrom("%s", "%5s", "%S", "%s%<s%n")),
  );
  return check(cases, 100, async ([{ type, written }, specifier]) => {
    const [columns, format] = [columnsOf(STRING, type), `é ${specifier} %%`];
    const [fast, exact] = await Promise.all(
      [text(format), columns[0]].map((arg) =>
        evaluate(callScalar("format_string", [arg, columns[1]]), columns, written.map((value) => [format, value]))
      ),
    );
    assert.deepEqual(fast, exact);
  });
});

test("to_char and to_number with a plain picture", () => {
  const pictures = ["99,999.99", "9,999,999.999", "9999.9", "$9,99.9", "999", "09,999.99", "S999.99", "9.9999999999"];
  const amounts = fc.oneof(fc.bigInt(-2000n, 2000n), fc.bigInt(-(10n ** 9n), 10n ** 9n), fc.constant(9_999_999n));
  const texts = joined(["1", "23", "456", ",", ",789", ",00", ".", ".5", "$", " ", "-", "٣"], 4);
  return check(
    fc.tuple(fc.constantFrom(...pictures), fc.nat(3), batchOf(amounts), batchOf(texts)),
    80,
    async (drawn) => {
      const [[format, scale, amounts, texts], picture] = [drawn, pictureOf(drawn[0])];
      const columns = columnsOf(types.decimal(12, scale));
      const rows = amounts.map((digits) => [literalOf(digits, columns[0].type).value]);
      assert.deepEqual(
        await evaluate(callScalar("to_char", [...columns, text(format)]), columns, rows),
        amounts.map((digits) => digits === null ? null : writeByPicture({ digits, scale }, picture)),
      );
      await assertGives("try_to_number", texts, (text) => {
        const digits = readByPicture(text, picture);
        return digits === undefined ? null : formatExact({ digits, scale: picture.scale });
      }, text(format));
    },
  );
});

const anyColumn = fc.oneof(
  fractions,
  integers,
  columnOf(STRING, words),
  fc.constantFrom(BOOLEAN, DATE, TIMESTAMP).chain((type) => columnOf(type)),
  columnOf(DOUBLE, fc.constantFrom(0, -0, NaN, 1, Infinity)),
);

test("hash and xxhash64 of whole vectors", () =>
  check(fc.array(anyColumn, { minLength: 1, maxLength: 3 }), 30, async (data) => {
    const columns = columnsOf(...data.map(({ type }) => type));
    const rows = data[0].values.map((_, row) => data.map(({ written }) => written[row]));
    const valuesAt = (row: number) => data.map(({ values }) => values[row]);
    const kinds = columns.map(({ type }) => type);
    assert.deepEqual(
      await evaluate(
        callScalar("array", [callScalar("hash", columns), callScalar("xxhash64", columns)]),
        columns,
        rows,
      ),
      rows.map((_, row) => [
        hashValues(valuesAt(row), kinds, MURMUR3),
        literalOf(hashValues(valuesAt(row), kinds, XXHASH64), BIGINT).value,
      ]),
    );
  }));

test("a long IN list is the OR of short ones", () =>
  check(anyColumn, 30, async ({ type, written }) => {
    const columns = columnsOf(type);
    const present = written.filter((value) => value !== null).slice(0, MAX_COMPARED_CONSTANTS + 1);
    for (const others of [[], [literal(null, type)]]) {
      const list = [...present.map((value) => literal(value, type)), ...others];
      const halves = [list.slice(0, 20), list.slice(20)].map((half) => callScalar("in", [...columns, ...half]));
      const ways = callScalar("array", [callScalar("in", [...columns, ...list]), callScalar("or", halves)]);
      const pairs = await evaluate(ways, columns, written.map((value) => [value])) as unknown[][];
      assert.deepEqual(pairs.map(([long]) => long), pairs.map(([, short]) => short));
    }
  }));

test("str_to_map at plain separators", async () => {
  const values = ["", "a", "a:1,b:,c,:4", "é:ñ:x, b::", "a||b:1|c", null];
  for (const separator of [",", "\\|\\|", ", "]) {
    await assertSameBothWays("str_to_map", { type: STRING, values }, separator);
    await assertSameBothWays("str_to_map", { type: STRING, values }, separator, text("::"));
  }
});

test("hmac with a constant key", () => {
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 80, size: "max" });
  return check(fc.tuple(bytes, bytes, fc.constantFrom("MD5", "SHA-1", "SHA-256")), 20, async ([key, message, name]) => {
    const call = callScalar("hmac", [literalOf(key, BINARY), literalOf(message, BINARY), text(name)]);
    assert.deepEqual(await evaluate(call), [createHmac(name.replace("-", ""), key).update(message).digest("base64")]);
  });
});
