/** The position of the first such byte, or -1. Deno's own `indexOf` looks at one byte at a time. */
export function indexOfByte(bytes: usize, length: u32, byte: i32): i32 {
  const wanted = i8x16.splat(i8(byte));
  for (let at: u32 = 0; at < length; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(bytes + at), wanted));
    if (found) return at + ctz(found) < length ? at + ctz(found) : -1;
  }
  return -1;
}
