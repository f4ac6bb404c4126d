/**
 * The loops that JavaScript is too slow for, in AssemblyScript. `npx -y deno@2 task assemble` compiles them into
 * `src/wasm/binary.ts`. They allocate nothing: `src/wasm/heap.ts` lays their arguments out from `__heap_base` on.
 */

export { readCells } from "./cells";
export { splitRecords } from "./csv";
export { multiplyOrDivide } from "./decimals";
export { initcapRows } from "./letter-case";
export { indexOfByte } from "./search";
export { sha256InHex } from "./sha256";
export { xxHash64Rows } from "./xxhash64";

export function heapStart(): usize {
  return __heap_base;
}
