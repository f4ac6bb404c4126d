/** An instance of the WebAssembly that `assembly/` compiles to, with its memory. */

import { Buffer } from "node:buffer";
import { BASE64 } from "./binary.ts";

const PAGE_BYTES = 1 << 16;
/** A loop may read this far past the end of an array. */
const SLACK_BYTES = 128;
/** WebAssembly's memory never shrinks, so an instance that has grown beyond this is not used again. */
const MAX_KEPT_BYTES = 16 << 20;

interface Instance {
  readonly memory: WebAssembly.Memory;
  readonly exports: Record<string, (...args: number[]) => number>;
}

let module: WebAssembly.Module | undefined;

export class Heap {
  #instance: Instance | undefined;
  #buffer = new ArrayBuffer(0);

  /** Copies arrays in, or leaves room for a number of bytes, and gives the addresses. What it held before is gone. */
  layOut(items: readonly (ArrayBufferView | number)[]): number[] {
    if (!this.#instance || this.#buffer.byteLength > MAX_KEPT_BYTES) this.#instance = instantiate();
    let end = this.call("heapStart");
    const addresses = items.map((item) => {
      const address = Math.ceil(end / 16) * 16;
      end = address + (typeof item === "number" ? item : item.byteLength);
      return address;
    });
    const { memory } = this.#instance;
    const missingBytes = end + SLACK_BYTES - memory.buffer.byteLength;
    if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
    this.#buffer = memory.buffer;
    items.forEach((item, at) =>
      typeof item === "number" || this.bytesAt(addresses[at], item.byteLength).set(bytesOf(item))
    );
    return addresses;
  }

  /** Calls an export of `assembly/index.ts`. */
  call(name: string, ...args: number[]): number {
    return this.#instance!.exports[name](...args);
  }

  bytesAt(address: number, count: number): Uint8Array {
    return new Uint8Array(this.#buffer, address, count);
  }

  wordsAt(address: number, count: number): Int32Array {
    return new Int32Array(this.#buffer, address, count);
  }
}

function instantiate(): Instance {
  module ??= new WebAssembly.Module(Buffer.from(BASE64, "base64"));
  const memory = new WebAssembly.Memory({ initial: 1 });
  return { memory, exports: new WebAssembly.Instance(module, { env: { memory } }).exports as Instance["exports"] };
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
