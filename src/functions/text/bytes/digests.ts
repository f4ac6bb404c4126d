/** Checksums and hashes. */

import { createHash, createHmac } from "node:crypto";
import { crc32 } from "node:zlib";
import { PipelineError } from "../../../model/errors.ts";
import { type Expr, literal } from "../../../model/expr.ts";
import { BIGINT, BINARY, INT, STRING } from "../../../model/types.ts";
import { callWasm } from "../../../wasm/mod.ts";
import { neverFails, scalar } from "../../core/entry.ts";
import { knownNumber, knownText } from "../../core/fold.ts";
import { javascript, vectorized } from "../../core/javascript.ts";
import { optional } from "../../core/parameters.ts";
import { evenOffsets } from "../../values/bytewise.ts";
import { literalOf, valueOf } from "../../values/literal.ts";
import { literalSql } from "../../values/sql.ts";

const sha2 = javascript(
  "sha2",
  "VARCHAR",
  (bytes: Uint8Array, bits: number) => createHash(`sha${bits}`).update(bytes).digest("hex"),
);

const SHA256_HEX_DIGITS = 64;

const sha256 = vectorized("sha256", "VARCHAR", ([messages], rowCount) => {
  const { data, starts, ends, nulls } = messages.spans();
  const digests = new Uint8Array(rowCount * SHA256_HEX_DIGITS);
  callWasm("sha256InHex", data, starts, ends, rowCount, { output: digests, startsEmpty: true });
  return { data: digests, offsets: evenOffsets(SHA256_HEX_DIGITS, rowCount), nulls };
});

const hmac = javascript("hmac", "BLOB", (key: Uint8Array, message: Uint8Array, algorithm: string) => {
  if (key.length > 0 && /^(?:md5|sha-?(?:1|224|256|384|512))$/i.test(algorithm)) {
    return createHmac(algorithm.toLowerCase().replace("-", ""), key).update(message).digest();
  }
  const needs = "a key that is not empty, and MD5, SHA-1, SHA-224, SHA-256, SHA-384 or SHA-512";
  throw new PipelineError("INVALID_PARAMETER_VALUE", `\`hmac\` needs ${needs}.`);
});

const checksum = javascript("crc32", "BIGINT", (bytes: Uint8Array) => crc32(bytes));

/** The digests that DuckDB has. Each works on blocks of 64 bytes. */
const DUCKDB_DIGESTS = /^(?:md5|sha-?1|sha-?256)$/i;
const BLOCK_BYTES = 64;

/** RFC 2104's two nested digests, for a constant key and one of DuckDB's algorithms. */
function nativeHmacSql(message: string, [key, , algorithm]: readonly Expr[]): string | undefined {
  const name = DUCKDB_DIGESTS.exec(knownText(algorithm) ?? "")?.[0].toLowerCase().replace("-", "");
  const written = key.kind === "literal" ? valueOf(key) as Uint8Array | null : null;
  if (name === undefined || !written?.length) return undefined;
  const block = new Uint8Array(BLOCK_BYTES);
  block.set(written.length > BLOCK_BYTES ? createHash(name).update(written).digest() : written);
  const digest = (pad: number, bytes: string) =>
    `unhex(${name}(${literalSql(literalOf(block.map((byte) => byte ^ pad), BINARY))} || ${bytes}))`;
  return digest(0x5c, digest(0x36, message));
}

export const digestFunctions = [
  scalar({
    name: "md5",
    signature: "md5(bytes)",
    summary: "The MD5 digest, in hexadecimal.",
    takes: [BINARY],
    gives: STRING,
    costly: true,
    sql: ([bytes]) => `md5(${bytes})`,
  }),
  scalar({
    name: "sha1",
    aliases: ["sha"],
    signature: "sha1(bytes)",
    summary: "The SHA-1 digest, in hexadecimal.",
    takes: [BINARY],
    gives: STRING,
    costly: true,
    sql: ([bytes]) => `sha1(${bytes})`,
  }),
  scalar({
    name: "sha2",
    signature: "sha2(bytes, bits)",
    summary: "The SHA-2 digest of 224, 256 (or 0), 384 or 512 bits, in hexadecimal; null for another size.",
    takes: [BINARY, INT],
    gives: STRING,
    fails: neverFails,
    costly: true,
    sql([bytes, bits], call) {
      if (knownNumber(call.args[1]) === 256) return call.js(sha256, bytes);
      return `CASE WHEN ${bits} IN (0, 256) THEN sha256(${bytes})
        WHEN ${bits} IN (224, 384, 512) THEN ${call.js(sha2, bytes, bits)} END`;
    },
  }),
  scalar({
    name: "hmac",
    signature: "hmac(key, bytes[, algorithm])",
    summary: "The keyed digest by SHA-256, or by MD5, SHA-1, SHA-224, SHA-384 or SHA-512, as a binary.",
    takes: [BINARY, BINARY, optional(STRING, literal("SHA-256", STRING))],
    gives: BINARY,
    costly: true,
    sql: (args, call) => nativeHmacSql(args[1], call.args) ?? call.js(hmac, ...args),
  }),
  scalar({
    name: "crc32",
    signature: "crc32(bytes)",
    summary: "The CRC-32 checksum.",
    takes: [BINARY],
    gives: BIGINT,
    fails: neverFails,
    sql: ([bytes], call) => call.js(checksum, bytes),
  }),
];
