/** `window(ts, '1 hour')`: the spans of time that a row falls in. */

import { PipelineError, unsupported } from "../../model/errors.ts";
import { type Expr, literal } from "../../model/expr.ts";
import { arrayOf, BIGINT, countsMonths, type DataType, isIntegral, sameType, structOf } from "../../model/types.ts";
import { TIMESTAMP, TIMESTAMP_NTZ } from "../../model/types.ts";
import { type CallSite, generator, scalar } from "../core/entry.ts";
import { knownText } from "../core/fold.ts";
import { typedLiteral } from "../casts/literals.ts";
import { fieldAt } from "../operators/access.ts";
import { ANY_TIMESTAMP, ANYTHING, constant, family, mismatch, optional } from "../core/parameters.ts";
import { literalOf, valueOf } from "../values/literal.ts";
import { structSql, unlessNull } from "../values/sql.ts";

const MOST_WINDOWS_PER_ROW = 100_000n;
const DURATION = constant(ANYTHING);

/** A duration is a text such as `10 minutes`, an interval, or a count of microseconds. */
function microsOf(duration: Expr, site: CallSite): bigint {
  const text = knownText(duration);
  const known = text === undefined ? duration : intervalIn(text);
  const { type } = known;
  if (type.kind === "interval" && countsMonths(type)) throw unsupported("windows of months or years; use date_trunc");
  const count = known.kind === "literal" && (type.kind === "interval" || isIntegral(type)) ? valueOf(known) : null;
  if (count === null) throw mismatch(site, "UNEXPECTED_INPUT_TYPE", "needs durations such as '10 minutes'");
  return BigInt(count as number | bigint);
}

function intervalIn(text: string): Expr {
  try {
    return typedLiteral("interval", text);
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    throw new PipelineError("CANNOT_PARSE_INTERVAL", `'${text}' is not a duration such as '10 minutes'.`);
  }
}

function checkDurations(length: bigint, slide: bigint, offset: bigint, site: CallSite): void {
  if (length <= 0n || slide <= 0n) throw mismatch(site, "VALUE_OUT_OF_RANGE", "needs a length and a slide above zero");
  if (slide > length || offset >= slide || -offset >= slide) {
    const problem = "needs a slide no longer than its length, and an offset shorter than the slide";
    throw mismatch(site, "PARAMETER_CONSTRAINT_VIOLATION", problem);
  }
  if (length / slide > MOST_WINDOWS_PER_ROW) throw unsupported(`more than ${MOST_WINDOWS_PER_ROW} windows for a row`);
}

function windowType({ type }: Pick<Expr, "type">) {
  return structOf([{ name: "start", type }, { name: "end", type }]);
}

function isWindow(type: DataType): boolean {
  return [TIMESTAMP, TIMESTAMP_NTZ].some((time) => sameType(type, windowType({ type: time })));
}

export const timeWindowFunctions = [
  generator({
    name: "window",
    signature: "window(timestamp, length[, slide[, offset]])",
    summary:
      "A row for each span of time that holds the timestamp, as a struct `window` with a `start` and an `end`. " +
      "Spans start every `slide` (the length), from `offset` (0) after 1970. It may be a grouping key, as in " +
      "`GROUP BY window(ts, '1 hour')`.",
    takes: [ANY_TIMESTAMP, DURATION, optional(DURATION), optional(DURATION)],
    generate([time, ...durations], site) {
      const [length, slide = length, offset = 0n] = durations.map((duration) => microsOf(duration, site));
      checkDurations(length, slide, offset, site);
      const micros = [length, slide, offset].map((count) => literalOf(count, BIGINT));
      return {
        array: site.call("windows_around", [time, ...micros]),
        position: false,
        outer: false,
        fields: [{ name: "window", type: windowType(time) }],
        values: (element) => [element],
      };
    },
  }),
  scalar({
    name: "window_time",
    signature: "window_time(window)",
    summary: "The last microsecond in a span that `window` gave.",
    takes: [family("a window", isWindow)],
    rewrite([window], site) {
      const end = fieldAt(window, 1);
      return { kind: "call", name: "plus_micros", args: [end, literal(-1, BIGINT)], type: end.type, path: site.path };
    },
  }),
  scalar({
    name: "windows_around",
    signature: "windows_around(timestamp, length, slide, offset)",
    summary: "The spans that hold the timestamp, the latest first. The durations are in microseconds.",
    internal: true,
    takes: [ANY_TIMESTAMP, BIGINT, BIGINT, BIGINT],
    gives: ([time]) => arrayOf(windowType(time)),
    sql([time, length, slide, offset], call) {
      const micros = `epoch_us(${time})`;
      const latestStart = `${micros} - ((${micros} - ${offset}) % ${slide} + ${slide}) % ${slide}`;
      const span = (start: string) => structSql([start, `${start} + ${length}`].map((end) => `make_timestamp(${end})`));
      if (length === slide) return unlessNull([time], `[${span(latestStart)}]`);
      return `list_transform(range(${latestStart}, ${micros} - ${length}, 0 - ${slide}), ${call.lambda(span)})`;
    },
  }),
];
