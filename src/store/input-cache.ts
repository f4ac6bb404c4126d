/**
 * Keeps ranges of remote files in memory, by the files' versions. A version's bytes never change, so nothing here can
 * go stale, and losing it costs only the requests.
 */

import { LRUCache } from "lru-cache";

/** What a piece counts for at least: a small buffer keeps its whole pool alive. */
const LEAST_PIECE_BYTES = 8 << 10;

interface Range {
  readonly start: number;
  readonly end: number;
}

interface Piece extends Range {
  readonly file: string;
  readonly bytes: Uint8Array;
}

export class InputCache {
  readonly #byFile = new Map<string, Set<Piece>>();
  readonly #recent: LRUCache<Piece, true>;

  constructor(maxBytes: number) {
    this.#recent = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (_, { bytes }) => Math.max(bytes.length, LEAST_PIECE_BYTES),
      dispose: (_, piece) => this.#forget(piece),
    });
  }

  /**
   * The bytes of `range`, which the caller must not change. `file` names one version of one file. What is missing is
   * fetched in one request, since another would cost more than the bytes between two gaps.
   */
  async *stream(file: string, range: Range, fetch: (range: Range) => AsyncIterable<Uint8Array>) {
    const known = [...this.#byFile.get(file) ?? []].filter(({ start, end }) => start < range.end && end > range.start);
    const [head, tail]: Uint8Array[][] = [[], []];
    let { start, end } = range;
    for (let piece; start < end && (piece = this.#use(known, start)); start = Math.min(piece.end, end)) {
      head.push(piece.bytes.subarray(start - piece.start, end - piece.start));
    }
    for (let piece; start < end && (piece = this.#use(known, end - 1)); end = Math.max(piece.start, start)) {
      tail.unshift(piece.bytes.subarray(Math.max(start - piece.start, 0), end - piece.start));
    }
    yield* head;
    for await (const bytes of start < end ? fetch({ start, end }) : []) {
      this.#add({ file, start, end: start += bytes.length, bytes });
      yield bytes;
    }
    yield* tail;
  }

  #use(pieces: readonly Piece[], position: number): Piece | undefined {
    const piece = pieces.find(({ start, end }) => start <= position && position < end);
    if (piece) this.#recent.get(piece);
    return piece;
  }

  #add(piece: Piece): void {
    if (!this.#recent.set(piece, true).has(piece)) return;
    this.#byFile.set(piece.file, (this.#byFile.get(piece.file) ?? new Set<Piece>()).add(piece));
  }

  #forget(piece: Piece): void {
    const pieces = this.#byFile.get(piece.file);
    if (pieces?.delete(piece) && pieces.size === 0) this.#byFile.delete(piece.file);
  }
}
