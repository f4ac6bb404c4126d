/** Turns blocks of a CSV file into batches of cells, and judges the shape of each record. */

import { Buffer, isAscii, isUtf8 } from "node:buffer";
import type { Split } from "../../model/source.ts";
import { decoderFor, UTF8 } from "../text/encoding.ts";
import { type Block, NOT_UTF8, RecordError, type Seeker } from "../text/split-reader.ts";
import type { RecordCounts } from "../text/staging.ts";
import { parsedEncoding } from "../text/storage.ts";
import { ABSENT, Batch, UNESCAPED } from "./batch.ts";
import { FastPath } from "./fast-path.ts";
import type { CsvLayout, CsvSettings } from "./layout.ts";
import { type CsvRecord, type Dialect, filledWidth, fitsWidth, parseRecord, UNCLOSED } from "./records.ts";
import { StateMachine } from "./states.ts";

export function seekerFor({ dialect }: CsvLayout, { entryState }: Split): (() => Seeker) | undefined {
  return entryState === undefined ? undefined : () => new StateMachine(dialect).seeker(entryState);
}

export class RecordSplitter {
  readonly #batch: Batch;
  readonly #fastPath?: FastPath;
  /** The dialect for text that has a character for each byte. */
  readonly #dialect: Dialect;
  readonly #expectsUtf8: boolean;

  /** `wanted` are positions in the file's records. A cell's slot in a batch is its index here. */
  constructor(
    private readonly layout: CsvLayout,
    private readonly settings: CsvSettings,
    private readonly wanted: readonly number[],
    private readonly counts: RecordCounts,
  ) {
    const encoding = parsedEncoding(layout.storage);
    const asBytes = (text: string) => Buffer.from(text).toString("latin1");
    const { separator, lineSep } = layout.dialect;
    this.#dialect = { ...layout.dialect, separator: asBytes(separator), lineSep: lineSep && asBytes(lineSep) };
    this.#batch = new Batch(wanted.length, decoderFor(encoding), layout.dialect.quote);
    this.#expectsUtf8 = encoding === UTF8;
    const slots = new Int32Array(layout.width).fill(-1);
    wanted.forEach((column, slot) => slots[column] = slot);
    const hasShortMarks = this.#dialect.separator.length === 1 && (this.#dialect.lineSep?.length ?? 1) === 1;
    if (hasShortMarks) this.#fastPath = new FastPath(layout, slots, wanted.length);
  }

  /** Gives the number of bytes consumed. */
  split(block: Block, take: (batch: Batch) => void): number {
    const batch = this.#batch;
    batch.begin(block, this.#expectsUtf8 ? block.isUtf8() : isAscii(block.bytes), this.#fastPath?.tables);
    // Spark reads a byte that is not UTF-8 as U+FFFD, and does not call the record malformed.
    const checksUtf8 = this.#expectsUtf8 && !batch.isUtf8 && !this.settings.followsSpark;
    const fastPath = checksUtf8 ? undefined : this.#fastPath;
    const limit = fastPath?.limitOf(block.bytes) ?? 0;
    const owned = Math.min(block.owned, block.bytes.length);
    let at = 0;
    while (at < owned) {
      if (fastPath) at = fastPath.split(batch, at, Math.min(owned, limit), limit);
      if (batch.rows === batch.capacity) {
        take(batch);
        batch.clear();
        continue;
      }
      // Most blocks end in an unfinished line, which needs no closer look.
      if (at >= owned || (fastPath && at >= limit && !block.endsFile)) break;
      const record = parseRecord(batch.binary, at, this.#dialect, block.endsFile);
      if (!record) break;
      this.#addParsed(record, checksUtf8 && !isUtf8(block.bytes.subarray(at, record.end)));
      at = record.end;
    }
    take(batch);
    batch.clear();
    return at;
  }

  #addParsed(record: CsvRecord, isMisencoded: boolean): void {
    const batch = this.#batch;
    const { cells, quoted, start } = record;
    if (cells.length === 0) return;
    const offset = batch.block.offset + start;
    // Taking this for one bad record would lose every line after it.
    const swallowsLines = record.problem === UNCLOSED &&
      /[\r\n][^\r\n]/.test(batch.binary.slice(start, record.textEnd));
    if (swallowsLines) throw new RecordError(offset, UNCLOSED);
    if (this.#isEmptySheetRow(record)) return void this.counts.separatorsOnly++;
    const problem = isMisencoded ? NOT_UTF8 : record.problem ?? this.#widthProblem(record);
    if (problem !== undefined) {
      if (!this.counts.reportMalformed(offset, problem)) return;
      batch.malformed.add(batch.rows);
    }
    this.wanted.forEach((column, slot) => {
      const target = 2 * (batch.rows * batch.cellsPerRow + slot);
      batch.cells[target] = cells[column] || quoted[column] ? UNESCAPED : ABSENT;
      batch.cells[target + 1] = batch.unescaped.push(cells[column]) - 1;
    });
    batch.records.set([start, record.textEnd], 2 * batch.rows++);
  }

  /** A spreadsheet writes an empty row as separators alone. */
  #isEmptySheetRow(record: CsvRecord): boolean {
    return this.settings.isInferred && !this.settings.followsSpark && record.cells.length > 1 && !record.problem &&
      filledWidth(record) === 0 && (this.layout.quotesNulls || !record.quoted.includes(true));
  }

  #widthProblem(record: CsvRecord): string | undefined {
    const [{ length }, { width }] = [record.cells, this.layout];
    if (this.settings.followsSpark ? length === width : fitsWidth(record, width)) return undefined;
    return `the record has ${length} ${length === 1 ? "field" : "fields"} where the table has ${width}. ` +
      "If the table was misjudged, set `separator` or `skipRows`.";
  }
}
