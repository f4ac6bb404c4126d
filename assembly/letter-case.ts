const SPACE: u32 = 32;

/**
 * `initcap` of the rows whose letters keep their lengths, end to end in `output`. The tables give lower and title case
 * for each code point of up to two bytes, or -1. Any other row gets no bytes, and a 1 in `unusual`. Gives their count.
 */
export function initcapRows(
  data: usize,
  starts: usize,
  ends: usize,
  rowCount: u32,
  lower: usize,
  title: usize,
  output: usize,
  offsets: usize,
  unusual: usize,
): u32 {
  let to = output;
  let count: u32 = 0;
  for (let row: u32 = 0; row < rowCount; row++) {
    const first = to, end = data + load<u32>(ends + 4 * row);
    let table = title;
    for (let at = data + load<u32>(starts + 4 * row); at < end; at++) {
      const lead: u32 = load<u8>(at);
      if (lead < 0x80) store<u8>(to++, load<u8>(table + 2 * lead));
      else {
        const code: i32 = lead < 0xe0 ? load<i16>(table + 2 * ((lead & 0x1f) << 6 | load<u8>(++at) & 0x3f)) : -1;
        if (code < 0) {
          store<u8>(unusual + row, 1);
          to = first, count++;
          break;
        }
        store<u16>(to, 0x80c0 | code >> 6 | (code & 0x3f) << 8);
        to += 2;
      }
      table = select<usize>(title, lower, lead === SPACE);
    }
    store<u32>(offsets + 4 * row, to - output, 4);
  }
  return count;
}
