/** The function catalogue: Spark's names, types and coercion on one side, and DuckDB's SQL on the other. */

export { isAbsentFunction } from "./calls/absent.ts";
export { functionKind, functionNames } from "./catalogue.ts";

export type { Argument, Generator, UnboundLambda } from "./core/entry.ts";
export { callGenerator, callScalar, type Site } from "./calls/resolve.ts";
export { type AggregateSite, callAggregate } from "./calls/resolve-aggregate.ts";
export { callWindow, type WindowSite } from "./calls/resolve-window.ts";
export { fieldOf, subscript } from "./calls/resolve-access.ts";
export { fieldAt, pack } from "./operators/access.ts";
export { canCast, cast, inWallClockTime } from "./casts/check.ts";
export { sessionZone, withSession } from "./core/session.ts";
export { localTimes } from "./values/time-text.ts";
export { commonType, sqlTypeName } from "./core/coercion.ts";
export { coerce, isOrderable, typeOf } from "./core/parameters.ts";
export { comparable } from "./operators/comparison.ts";
export { caseText } from "./operators/logic.ts";
export { intervalLiteral, type IntervalPart, numberLiteral, typedLiteral } from "./casts/literals.ts";
export { displayCalendarArithmetic, displayCall, displayCast, displayLiteral } from "./calls/display.ts";

export {
  canFail,
  canOutgrowArguments,
  isCostly,
  isDeterministic,
  isOrderSensitive,
  propagatesNull,
  runsInJavaScript,
  valueOfNoRows,
} from "./calls/analysis.ts";
export { constantOf } from "./core/fold.ts";
export { splitAggregate } from "./calls/split-aggregate.ts";

export type { RowContext } from "./core/sql-context.ts";
export { conditionSql, isSmallSql, orderValueSql, scalarSql, sequenceTermsSql, sortKeySql } from "./calls/sql.ts";
export { aggregateSql } from "./calls/aggregate-sql.ts";
export { windowSql } from "./calls/window-sql.ts";
export { literalSql } from "./values/sql.ts";
