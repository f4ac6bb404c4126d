/** Calls the WebAssembly that `assembly/` compiles to. Arrays are copied in and out, so no caller sees its memory. */

import { Buffer } from "node:buffer";
import { BASE64 } from "./binary.ts";

const PAGE_BYTES = 1 << 16;
/** A loop may read this far past the end of an array. */
const SLACK_BYTES = 128;
/** WebAssembly's memory never shrinks, so an instance that has grown beyond this is dropped. */
const MAX_KEPT_BYTES = 16 << 20;

/** An array that the call writes to. It is copied in unless it `startsEmpty`, and copied back afterwards. */
interface Output {
  readonly output: ArrayBufferView;
  readonly startsEmpty?: true;
}

type Input = ArrayBufferView;

/** The exports of `assembly/index.ts`, which describes them. An array stands for its address. */
interface Exports {
  xxHash64Rows: [data: Input, offsets: Input, nulls: Input, rowCount: number, hashes: Output];
  sha256InHex: [data: Input, offsets: Input, rowCount: number, digests: Output];
  multiplyOrDivide: [
    isProduct: boolean,
    ...a: [cells: Input, width: number],
    ...b: [cells: Input, width: number],
    nulls: Input,
    rowCount: number,
    power: Input,
    limit: Input,
    results: Output,
  ];
}

interface Instance {
  readonly memory: WebAssembly.Memory;
  readonly exports: Record<keyof Exports | "heapStart", (...args: number[]) => number>;
}

let module: WebAssembly.Module | undefined;
let kept: Instance | undefined;

export function callWasm<Name extends keyof Exports>(name: Name, ...args: Exports[Name]): number {
  const { memory, exports } = kept ??= instantiate();
  let end = exports.heapStart();
  const words = args.map((arg) => {
    if (typeof arg !== "object") return Number(arg);
    const address = Math.ceil(end / 16) * 16;
    end = address + ("output" in arg ? arg.output : arg).byteLength;
    return address;
  });
  const missingBytes = end + SLACK_BYTES - memory.buffer.byteLength;
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
  if (end > MAX_KEPT_BYTES) kept = undefined;

  const heap = new Uint8Array(memory.buffer);
  args.forEach((arg, at) => {
    if (typeof arg !== "object" || ("output" in arg && arg.startsEmpty)) return;
    heap.set(bytesOf("output" in arg ? arg.output : arg), words[at]);
  });
  const result = exports[name](...words);
  args.forEach((arg, at) => {
    if (typeof arg !== "object" || !("output" in arg)) return;
    bytesOf(arg.output).set(heap.subarray(words[at], words[at] + arg.output.byteLength));
  });
  return result;
}

/** In the layout of `assembly/naturals.ts`. */
export function naturalOf(value: bigint): Uint32Array {
  const limbs: number[] = [];
  for (let rest = value; rest > 0n; rest >>= 32n) limbs.push(Number(BigInt.asUintN(32, rest)));
  return Uint32Array.of(limbs.length, ...limbs);
}

function instantiate(): Instance {
  module ??= new WebAssembly.Module(Buffer.from(BASE64, "base64"));
  const memory = new WebAssembly.Memory({ initial: 1 });
  return { memory, exports: new WebAssembly.Instance(module, { env: { memory } }).exports as Instance["exports"] };
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
