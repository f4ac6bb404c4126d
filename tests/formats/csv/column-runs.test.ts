import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import * as fc from "fast-check";
import { exactReaderFor } from "../../../src/formats/cells/exact-readers.ts";
import { ABSENT, Batch } from "../../../src/formats/csv/batch.ts";
import { addRun, usualCellsOf } from "../../../src/formats/csv/column-runs.ts";
import { ColumnBuffer } from "../../../src/formats/text/column-buffer.ts";
import { readCell } from "../../../src/functions/csv/cells.ts";
import { parseType } from "../../../src/syntax/data-types.ts";

const cell = fc.oneof(
  { arbitrary: fc.stringMatching(/^-?(0|[1-9][0-9]?)$/), weight: 6 },
  { arbitrary: fc.stringMatching(/^-?[0-9]{0,3}([.,][0-9]{0,3})?[ e]?$/), weight: 2 },
  { arbitrary: fc.stringMatching(/^-?[0-9]{1,20}([.,][0-9]{0,18})?$/), weight: 2 },
  { arbitrary: fc.constant(""), weight: 2 },
);

/** The cells lie end to end, so a reader that overruns one takes in the next one's digits. */
function batchOf(texts: string[]): Batch {
  const batch = new Batch(1, new TextDecoder(), '"');
  batch.begin({ bytes: Buffer.from(texts.join("")), offset: 0, owned: 0, endsFile: true, isUtf8: () => true }, true);
  let at = 0;
  for (const text of texts) batch.cells.set([text === "" ? ABSENT : at, at += text.length], 2 * batch.rows++);
  return batch;
}

for (const name of "STRING TINYINT SMALLINT INT BIGINT DOUBLE DECIMAL(4,2) DECIMAL(18,3) DECIMAL(3,0)".split(" ")) {
  test(`a run of ${name} cells is what the exact readers make of each`, async () => {
    const type = parseType(name);
    let taken = 0;
    const notations = fc.constantFrom("plain", "point", "comma");
    const property = fc.asyncProperty(fc.array(cell, { maxLength: 20 }), notations, (texts, notation) => {
      const fast = new ColumnBuffer(type);
      fast.addNulls(3);
      const rows = addRun(batchOf(texts), 0, 0, usualCellsOf(type, notation)!, fast);
      taken += rows;
      const pavesa = exactReaderFor(type, { notation, formats: {}, isInferred: true });
      const spark = (text: string) => readCell(text, type, {});
      const run = fast.take();
      for (const read of name === "STRING" ? [String] : notation === "plain" ? [pavesa, spark] : [pavesa]) {
        const exact = new ColumnBuffer(type);
        exact.addNulls(3);
        for (const text of texts.slice(0, rows)) exact.add(text === "" ? null : read(text) ?? null);
        assert.deepEqual(run, exact.take());
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 1500 });
    assert.ok(taken > 1500);
  });
}
