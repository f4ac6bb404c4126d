/** Natural numbers of up to 416 bits. Each is a count of 32-bit limbs, and then the limbs from the lowest up. */

/** With room for the limb that a division adds. */
export const NATURAL_BYTES: i32 = 64;

export function sizeOf(natural: usize): i32 {
  return load<i32>(natural);
}

/** Zero beyond the natural's size. */
export function limbOf(natural: usize, place: i32): u64 {
  return place < sizeOf(natural) ? limb(natural, place) : 0;
}

export function assign(natural: usize, low: u64, high: u64): void {
  store<u64>(natural, low, 4);
  store<u64>(natural, high, 12);
  trim(natural, high ? 4 : 2);
}

export function multiply(a: usize, b: usize, product: usize): void {
  const sizeA = sizeOf(a), sizeB = sizeOf(b);
  for (let place = 0; place < sizeA; place++) setLimb(product, place, 0);
  for (let row = 0; row < sizeB; row++) {
    let carry: u64 = 0;
    for (let place = 0; place < sizeA; place++) {
      carry += limb(a, place) * limb(b, row) + limb(product, row + place);
      setLimb(product, row + place, carry);
      carry >>= 32;
    }
    setLimb(product, row + sizeA, carry);
  }
  trim(product, sizeA + sizeB);
}

/** Adds half of `other`, rounded down. */
export function addHalf(natural: usize, other: usize): void {
  const size = max(sizeOf(natural), sizeOf(other)) + 1;
  let carry: u64 = 0;
  for (let place = 0; place < size; place++) {
    carry += limbOf(natural, place) + u32((limbOf(other, place + 1) << 32 | limbOf(other, place)) >> 1);
    setLimb(natural, place, carry);
    carry >>= 32;
  }
  trim(natural, size);
}

/** Knuth's Algorithm D. It uses `dividend` up. The divisor is not zero. */
export function divide(dividend: usize, divisor: usize, quotient: usize): void {
  const size = sizeOf(divisor);
  const places = max(0, sizeOf(dividend) - size + 1);
  // Each limb of the quotient is guessed from the top bits of both, as they would be with the divisor's first bit set.
  const shift = clz(u32(limb(divisor, size - 1)));
  const top = topBits(divisor, size, shift) >> 32;
  setLimb(dividend, sizeOf(dividend), 0);
  for (let place = places - 1; place >= 0; place--) {
    let guess = min<u64>(topBits(dividend, place + size + 1, shift) / top, u32.MAX_VALUE);
    // A guess is never too small, and at most two too large.
    for (let sign = addMultiple(dividend, place, divisor, -guess); sign < 0; guess--) {
      sign += addMultiple(dividend, place, divisor, 1);
    }
    setLimb(quotient, place, guess);
  }
  trim(quotient, places);
}

/** The 64 bits below limb `end`, once all limbs are moved up by `shift` bits. */
function topBits(natural: usize, end: i32, shift: u32): u64 {
  const second = end >= 2 ? limb(natural, end - 2) : 0;
  const third = end >= 3 ? limb(natural, end - 3) : 0;
  return (limb(natural, end - 1) << 32 | second) << shift | third >> 32 - shift;
}

/** Adds `factor` times `other` to the limbs from `first` on. Gives what carries out of them, which is -1 for a borrow. */
function addMultiple(natural: usize, first: i32, other: usize, factor: i64): i64 {
  let productCarry: u64 = 0;
  let carry: i64 = 0;
  for (let place = 0; place <= sizeOf(other); place++) {
    productCarry += limbOf(other, place) * abs(factor);
    const part = i64(u32(productCarry));
    carry += limb(natural, first + place) + (factor < 0 ? -part : part);
    setLimb(natural, first + place, carry);
    productCarry >>= 32;
    carry >>= 32;
  }
  return carry;
}

function limb(natural: usize, place: i32): u64 {
  return load<u32>(natural + 4 * place, 4);
}

function setLimb(natural: usize, place: i32, value: u64): void {
  store<u32>(natural + 4 * place, u32(value), 4);
}

function trim(natural: usize, size: i32): void {
  while (size > 0 && limb(natural, size - 1) === 0) size--;
  store<i32>(natural, size);
}
