/** The CSV grammar as a state machine over bytes, which is enough to tell where records start. */

import type { SplitSurvey } from "../../model/source.ts";
import { callWasm } from "../../wasm/mod.ts";
import type { Seeker } from "../text/split-reader.ts";
import { type Dialect, isPadding } from "./records.ts";

const RECORD_START = 0;
const FIELD_START = 1;
const UNQUOTED = 2;
const QUOTED = 3;
const AFTER_QUOTE = 4;
const AFTER_ESCAPE = 5;
const COMMENT = 6;
const STATES = [RECORD_START, FIELD_START, UNQUOTED, QUOTED, AFTER_QUOTE, AFTER_ESCAPE, COMMENT];

/** Runs from different entry states soon reach the same state. After each stride, equal runs are merged. */
const STRIDE_BYTES = 4096;

/** For a dialect with a separator of one byte. */
export class StateMachine {
  readonly #next = new Uint8Array(STATES.length << 8);
  readonly #quote: number;

  constructor(dialect: Dialect) {
    this.#quote = dialect.quote.charCodeAt(0);
    this.#next.forEach((_, at) => this.#next[at] = transition(at >> 8, String.fromCharCode(at & 0xff), dialect));
  }

  seeker(entryState: number): Seeker {
    let state = entryState;
    return (chunk) => {
      for (let at = 0; at < chunk.length; at++) {
        if (state === RECORD_START) return at;
        state = this.#next[state << 8 | chunk[at]];
      }
    };
  }

  /** With `startsData`, the first byte is known to start a record. */
  async survey(chunks: AsyncIterable<Uint8Array>, startsData: boolean): Promise<SplitSurvey> {
    let states = STATES.map((state) => startsData ? RECORD_START : state);
    for await (const chunk of chunks) {
      for (let at = this.#quoteFreePrefix(chunk); at < chunk.length; at += STRIDE_BYTES) {
        const stride = chunk.subarray(at, at + STRIDE_BYTES);
        const exits = new Map([...new Set(states)].map((state) => [state, this.#advance(state, stride)]));
        states = states.map((state) => exits.get(state)!);
      }
    }
    return states;
  }

  /** Bytes that can be skipped: those before the last line end that precedes the chunk's first quote. */
  #quoteFreePrefix(chunk: Uint8Array): number {
    const quote = callWasm("indexOfByte", chunk, chunk.length, this.#quote);
    const unquoted = chunk.subarray(0, quote < 0 ? chunk.length : quote);
    return Math.max(0, unquoted.findLastIndex((byte) => this.#next[UNQUOTED << 8 | byte] === RECORD_START));
  }

  #advance(entry: number, bytes: Uint8Array): number {
    const next = this.#next;
    let state = entry;
    for (let at = 0; at < bytes.length; at++) state = next[state << 8 | bytes[at]];
    return state;
  }
}

function transition(state: number, character: string, dialect: Dialect): number {
  const { separator, quote, escape, padded, trimsStart, comment, lineSep = "\r\n" } = dialect;
  if (state === COMMENT) return lineSep.includes(character) ? RECORD_START : COMMENT;
  if (state === RECORD_START && character === comment) return COMMENT;
  if (state === AFTER_ESCAPE) return QUOTED;
  if (state === QUOTED && character === quote) return AFTER_QUOTE;
  if (state === QUOTED) return character === escape ? AFTER_ESCAPE : QUOTED;
  if (lineSep.includes(character)) return RECORD_START;
  if (character === separator) return FIELD_START;
  if (character === quote && state !== UNQUOTED) return QUOTED;
  return (padded || trimsStart) && isPadding(character, separator) && state <= FIELD_START ? FIELD_START : UNQUOTED;
}
