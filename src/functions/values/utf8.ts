import { isUtf8 } from "node:buffer";
import { vectorized } from "../core/javascript.ts";
import { ByteWriter } from "./bytewise.ts";

/** The bytes as a text, or null unless they are valid UTF-8. DuckDB's own check lets some invalid sequences pass. */
export const validUtf8 = vectorized("valid_utf8", "VARCHAR", ([binaries], rowCount) => {
  const { data, offsets, nulls } = binaries.bytes();
  const cutsCharacter = offsets.some((offset) => data[offset] >> 6 === 0b10);
  if (!cutsCharacter && isUtf8(data)) return { data, offsets, nulls };
  const output = new ByteWriter(rowCount, data.length);
  for (let row = 0; row < rowCount; row++) {
    const bytes = data.subarray(offsets[row], offsets[row + 1]);
    if (nulls[row] === 1 || !isUtf8(bytes)) output.replaceRow(null);
    else {
      output.bytes(bytes);
      output.endRow();
    }
  }
  return output;
});
