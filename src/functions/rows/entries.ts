/** Functions that depend on the row's position in the job, such as `rand`, and those that fail the job. */

import { PipelineError } from "../../model/errors.ts";
import { type Expr, literal } from "../../model/expr.ts";
import { BIGINT, BOOLEAN, type DataType, DOUBLE, INT, isIntegral, STRING, VOID } from "../../model/types.ts";
import { commonType } from "../core/coercion.ts";
import { type CallSite, neverFails, scalar, type ScalarFunction } from "../core/entry.ts";
import { constantOf } from "../core/fold.ts";
import { type Callback, javascript } from "../core/javascript.ts";
import { integerDraws, normalDraws, uniformDraws } from "./xorshift.ts";
import { ANYTHING, coerce, constant, exactly, NUMBER, only, optional } from "../core/parameters.ts";
import { memoize } from "../core/memoize.ts";
import type { RowContext } from "../core/sql-context.ts";
import { ifSql } from "../values/sql.ts";

const SEED = only("an INT or a BIGINT", ({ kind }) => kind === "int" || kind === "bigint", BIGINT);

/** Spark numbers a partition's rows in the low 33 bits of an id. */
const ROWS_PER_PARTITION = 2n ** 33n;

/** Spark's generator is sequential, and so runs in JavaScript. A partition's later rows get a hash, which is fast. */
const ROWS_DRAWN_AS_SPARK = 10_000;

const LONGEST_RANDOM_TEXT = 10_000;
const ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

function seedOf(written: Expr | undefined, site: CallSite): Expr {
  if (!written) return literal(Math.trunc(site.nextSeed?.() ?? 0), BIGINT);
  const seed = constantOf(written);
  if (!seed) {
    throw new PipelineError("SEED_EXPRESSION_IS_UNFOLDABLE", `The seed of \`${site.name}\` must be a constant.`);
  }
  return literal(seed.value ?? 0, BIGINT);
}

/** What the nth random number of each row in a partition starts from. DuckDB computes it once. */
function saltSql(seed: string, { partition }: RowContext, n: string): string {
  return `hash(concat_ws(':', ${seed}, ${partition}, ${n}))`;
}

/** A random 64-bit number. It depends only on the seed and the row's place, as a retry needs. */
function bitsSql(salt: string, { rowIndex }: RowContext): string {
  return `hash(xor(hash(${rowIndex}), ${salt}))`;
}

/** Gives a partition's first `count` draws, at least, as Spark makes them: each partition adds its number to the seed. */
function sparkDraws(draws: (seed: bigint) => Iterator<number, never>) {
  const sequenceOf = memoize((seed) => ({ drawn: [] as number[], rest: draws(BigInt(seed)) }));
  return (seed: bigint, partition: number, count: number) => {
    const { drawn, rest } = sequenceOf(`${seed + BigInt(partition)}`);
    while (drawn.length < count) drawn.push(rest.next().value);
    return drawn;
  };
}

function sparkRandomCallback(name: string, draws: (seed: bigint) => Iterator<number, never>): Callback {
  const first = sparkDraws(draws);
  return javascript(
    name,
    "DOUBLE",
    (seed: bigint, partition: number, rowIndex: bigint | number) =>
      first(seed, partition, Number(rowIndex) + 1)[Number(rowIndex)],
  );
}

const firstIntegers = sparkDraws(integerDraws);

const sparkRandomText = javascript(
  "randstr",
  "VARCHAR",
  (length: number, seed: bigint, partition: number, rowIndex: bigint | number) => {
    const end = (Number(rowIndex) + 1) * length;
    return firstIntegers(seed, partition, end).slice(end - length, end).map((n) =>
      ALPHABET[Math.abs(n % ALPHABET.length)]
    ).join("");
  },
);

function random(
  entry: Pick<ScalarFunction, "name" | "aliases" | "summary">,
  type: DataType,
  sql: (bits: (n: number) => string) => string,
  draw?: Callback,
): ScalarFunction {
  return scalar({
    ...entry,
    signature: `${entry.name}([seed])`,
    takes: [optional(SEED)],
    volatile: true,
    rewrite: ([seed], site) => ({ kind: "call", name: entry.name, args: [seedOf(seed, site)], type }),
    fails: neverFails,
    sql([seed], { row, fallback }) {
      const hashed = sql((n) => bitsSql(saltSql(seed, row, `${n}`), row));
      if (!draw) return hashed;
      const drawn = fallback(draw, seed, `${row.partition}`, row.rowIndex);
      return ifSql(`${row.rowIndex} < ${ROWS_DRAWN_AS_SPARK}`, drawn, hashed);
    },
  });
}

function uniformSql(bits: string): string {
  return `(CAST(${bits} >> 11 AS DOUBLE) / ${2 ** 53})`;
}

/** The character at this place in `ALPHABET`, which is three runs of ASCII. */
function letterSql(place: string): string {
  return `chr(${place} + CASE WHEN ${place} < 10 THEN 48 WHEN ${place} < 36 THEN 87 ELSE 29 END)`;
}

function uuidSql(bits: (n: number) => string): string {
  const digits = (n: number, count: number) => `${bits(n)} >> ${64 - 4 * count}`;
  const parts = [digits(0, 8), digits(1, 4), digits(2, 3), `8 + (${bits(5)} >> 62)`, digits(3, 3), digits(4, 12)];
  return `printf('%08x-%04x-4%03x-%x%03x-%012x', ${parts.map((part) => `CAST(${part} AS BIGINT)`).join(", ")})`;
}

export const rowFunctions = [
  random(
    { name: "rand", aliases: ["random"], summary: "A random number from 0 up to 1. A seed repeats it." },
    DOUBLE,
    (bits) => uniformSql(bits(0)),
    sparkRandomCallback("rand", uniformDraws),
  ),
  random(
    { name: "randn", summary: "A random number from the standard normal distribution." },
    DOUBLE,
    (bits) => `sqrt(-2 * ln(1 - ${uniformSql(bits(0))})) * cos(2 * pi() * ${uniformSql(bits(1))})`,
    sparkRandomCallback("randn", normalDraws),
  ),
  random({ name: "uuid", summary: "A random UUID of version 4." }, STRING, uuidSql),
  scalar({
    name: "uniform",
    signature: "uniform(min, max[, seed])",
    summary: "A random number from `min` up to `max`, in their type.",
    takes: [constant(NUMBER), constant(NUMBER), optional(SEED)],
    rewrite([min, max, ...seed], site) {
      const [low, high] = [min, max].map((bound) => coerce(bound, DOUBLE, site));
      const offset = site.call("*", [site.call("-", [high, low]), site.call("rand", seed)]);
      const fractional = [min.type, max.type].filter((type) => !isIntegral(type));
      const type = commonType(fractional.length > 0 ? fractional : [min.type, max.type]);
      return coerce(site.call("+", [low, offset]), type ?? DOUBLE, site);
    },
  }),
  scalar({
    name: "randstr",
    signature: "randstr(length[, seed])",
    summary: "A random string of digits and letters.",
    takes: [constant(INT), optional(SEED)],
    volatile: true,
    rewrite([length, seed], site) {
      const letters = Number(constantOf(length)?.value);
      if (letters < 0 || letters > LONGEST_RANDOM_TEXT) {
        const message = `\`randstr\` needs a length from 0 to ${LONGEST_RANDOM_TEXT}.`;
        throw new PipelineError("INVALID_PARAMETER_VALUE.LENGTH", message);
      }
      return { kind: "call", name: "randstr", args: [length, seedOf(seed, site)], type: STRING };
    },
    sql([length, seed], { row, lambda, fallback }) {
      const salts = `list_transform(range(${length}), ${lambda((n) => saltSql(seed, row, n))})`;
      const letter = (salt: string) => letterSql(`CAST(${bitsSql(salt, row)} % ${ALPHABET.length} AS INTEGER)`);
      const hashed = `coalesce(array_to_string(list_transform(${salts}, ${lambda(letter)}), ''), '')`;
      const drawn = fallback(sparkRandomText, length, seed, `${row.partition}`, row.rowIndex);
      return ifSql(`${row.rowIndex} < ${ROWS_DRAWN_AS_SPARK} // greatest(${length}, 1)`, drawn, hashed);
    },
  }),
  scalar({
    name: "spark_partition_id",
    signature: "spark_partition_id()",
    summary: "The number of the row's partition, from 0.",
    takes: [],
    gives: INT,
    volatile: true,
    sql: (_, { row }) => `${row.partition}`,
  }),
  scalar({
    name: "monotonically_increasing_id",
    signature: "monotonically_increasing_id()",
    summary: "A unique id that rises with the partition and the row, with gaps.",
    takes: [],
    gives: BIGINT,
    volatile: true,
    sql: (_, { row }) => `${BigInt(row.partition) * ROWS_PER_PARTITION} + ${row.rowIndex}`,
  }),
  scalar({
    name: "raise_error",
    signature: "raise_error(message)",
    summary: "Fails the job with this message.",
    takes: [STRING],
    gives: VOID,
    acceptsNull: true,
    sql: ([message], { fail }) => fail("USER_RAISED_EXCEPTION", "{}", message),
  }),
  scalar({
    name: "assert_true",
    signature: "assert_true(condition[, message])",
    summary: "Null if the condition is true. Otherwise it fails the job.",
    takes: [exactly(BOOLEAN), optional(STRING, literal("The condition of assert_true is not true.", STRING))],
    rewrite: ([condition, message], site) =>
      site.call("if", [condition, literal(null, VOID), site.call("raise_error", [message])]),
  }),
  scalar({
    name: "single_row",
    signature: "single_row(count, value)",
    summary: "A scalar subquery's value, if it has at most one row.",
    internal: true,
    takes: [BIGINT, ANYTHING],
    gives: ([, value]) => value.type,
    acceptsNull: true,
    sql([count, value], { fail }) {
      const failure = fail("SCALAR_SUBQUERY_TOO_MANY_ROWS", "A subquery used as a value gave {} rows.", count);
      return `CASE WHEN ${count} > 1 THEN ${failure} ELSE ${value} END`;
    },
  }),
];
