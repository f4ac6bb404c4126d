/** Calls the WebAssembly that `assembly/` compiles to. Arrays are copied in and out, so no caller sees its memory. */

import { bytesOf, Heap } from "./heap.ts";

/** An array that the call writes to. It is copied in unless it `startsEmpty`, and copied back afterwards. */
interface Output {
  readonly output: ArrayBufferView;
  readonly startsEmpty?: true;
}

type Input = ArrayBufferView;
type Rows = [data: Input, starts: Input, ends: Input];

/** The exports of `assembly/index.ts`, which describes them. An array stands for its address. */
interface Exports {
  indexOfByte: [bytes: Input, length: number, byte: number];
  xxHash64Rows: [...rows: Rows, nulls: Input, rowCount: number, hashes: Output];
  sha256InHex: [...rows: Rows, rowCount: number, digests: Output];
  initcapRows: [
    ...rows: Rows,
    rowCount: number,
    lower: Input,
    title: Input,
    texts: Output,
    offsets: Output,
    unusual: Output,
  ];
  multiplyOrDivide: [
    operation: number,
    ...a: [cells: Input, width: number],
    ...b: [cells: Input, width: number],
    up: Input,
    down: Input,
    limit: Input,
    rowCount: number,
    nulls: Output,
    results: Output,
  ];
}

const heap = new Heap();

export function callWasm<Name extends keyof Exports>(name: Name, ...args: Exports[Name]): number {
  const addresses = heap.layOut(args.map((arg) => {
    if (typeof arg !== "object") return 0;
    return !("output" in arg) ? arg : arg.startsEmpty ? arg.output.byteLength : arg.output;
  }));
  const result = heap.call(name, ...args.map((arg, at) => typeof arg === "object" ? addresses[at] : arg));
  args.forEach((arg, at) => {
    if (typeof arg === "object" && "output" in arg) {
      bytesOf(arg.output).set(heap.bytesAt(addresses[at], arg.output.byteLength));
    }
  });
  return result;
}

/** In the layout of `assembly/naturals.ts`. */
export function naturalOf(value: bigint): Uint32Array {
  const limbs: number[] = [];
  for (let rest = value; rest > 0n; rest >>= 32n) limbs.push(Number(BigInt.asUintN(32, rest)));
  return Uint32Array.of(limbs.length, ...limbs);
}
