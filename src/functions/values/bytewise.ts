/**
 * Text functions that work on UTF-8 bytes. Making a JavaScript string of each value and back costs more than most of
 * these functions do, so each has a fast path for usual values, and leaves the rest to its exact version on strings.
 */

import { Buffer } from "node:buffer";
import { type BatchCallback, type PackedBytes, type Value, vectorized } from "../core/javascript.ts";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();

export function decodeText(utf8: Uint8Array): string {
  return decoder.decode(utf8);
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

const offsetsByWidth = new Map<number, Uint32Array>();

/** The offsets of `count` values of one width. Callers share them, and must not change them. */
export function evenOffsets(width: number, count: number): Uint32Array {
  let offsets = offsetsByWidth.get(width);
  if (!offsets || offsets.length <= count) {
    offsetsByWidth.set(width, offsets = new Uint32Array(count + 1).map((_, row) => row * width));
  }
  return offsets.subarray(0, count + 1);
}

/** Collects a batch's results in one buffer. */
export class ByteWriter implements PackedBytes {
  readonly offsets: Uint32Array;
  readonly nulls: Uint8Array;
  /** Where the next byte goes. */
  length = 0;
  #buffer: Uint8Array;
  #row = 0;

  constructor(rowCount: number, expectedBytes: number) {
    this.offsets = new Uint32Array(rowCount + 1);
    this.nulls = new Uint8Array(rowCount);
    this.#buffer = new Uint8Array(Buffer.allocUnsafeSlow(expectedBytes).buffer);
  }

  get data(): Uint8Array {
    return this.#buffer.subarray(0, this.length);
  }

  /** Gives the buffer, with room for `count` bytes from `length` on. The caller writes them and moves `length`. */
  reserve(count: number): Uint8Array {
    if (this.length + count > this.#buffer.length) {
      const larger = new Uint8Array(Math.max(this.length + count, 2 * this.#buffer.length));
      larger.set(this.data);
      this.#buffer = larger;
    }
    return this.#buffer;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  bytes(data: Uint8Array, start = 0, end = data.length): void {
    const buffer = this.reserve(end - start);
    for (let from = start, to = this.length; from < end;) buffer[to++] = data[from++];
    this.length += end - start;
  }

  text(text: string): void {
    this.length += encoder.encodeInto(text, this.reserve(3 * text.length).subarray(this.length)).written;
  }

  endRow(): void {
    this.offsets[++this.#row] = this.length;
  }

  /** Ends the row with this result, in place of what has been written for it. */
  replaceRow(text: string | null): void {
    this.length = this.offsets[this.#row];
    if (text === null) this.nulls[this.#row] = 1;
    else this.text(text);
    this.endRow();
  }
}

/** Writes the result for `data[start]` up to `data[end]`. Gives null for a null, and false if the value is unusual. */
export type FastPath = (data: Uint8Array, start: number, end: number, output: ByteWriter) => boolean | null;

export interface Bytewise<Others extends Value[]> {
  /** Picks the fast path, if any, for the arguments after the first. It is asked only when they are constant. */
  fast(...others: Others): FastPath | undefined;
  exact(text: string, ...others: Others): string | null;
}

/** Declares a callback from a text, and maybe other arguments, to a text. A null argument gives null. */
export function bytewise<Others extends Value[]>(name: string, { fast, exact }: Bytewise<Others>): BatchCallback {
  return vectorized(name, "VARCHAR", ([texts, ...others], rowCount) => {
    const { data, starts, ends, nulls } = texts.spans();
    const output = new ByteWriter(rowCount, data.length);
    const constants = others.every((other) => other.isConstant()) && others.map((other) => other.first());
    const columns = constants ? [] : others.map((other) => other.values());
    const fastPath = constants ? fast(...constants as Others) : undefined;
    for (let row = 0; row < rowCount; row++) {
      const outcome = nulls[row] === 1
        ? null
        : fastPath !== undefined && fastPath(data, starts[row], ends[row], output);
      if (outcome === true) output.endRow();
      else if (outcome === null) output.replaceRow(null);
      else {
        const args = constants || columns.map((column) => column[row]);
        const text = decodeText(data.subarray(starts[row], ends[row]));
        output.replaceRow(args.includes(null) ? null : exact(text, ...args as Others));
      }
    }
    return output;
  });
}

/** A table by byte, with 1 for the ASCII characters that `members` matches. */
export function asciiClass(members: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, code) => Number(code < 0x80 && members.test(String.fromCharCode(code))));
}

/** The first code point that takes three bytes. Below it lie the Latin, Greek and Cyrillic alphabets. */
export const TWO_BYTE_LIMIT = 0x800;

export function twoByteCode(data: Uint8Array, at: number): number {
  return (data[at] & 0x1f) << 6 | data[at + 1] & 0x3f;
}
