/** Translates a Java regular expression for RE2, DuckDB's engine, where that gives the same matches. */

import { type CharSet, complement, onlyCode, spans } from "./char-set.ts";
import { LINE_ENDS } from "./named-classes.ts";
import { type Anchor, lengthRange, nodesIn, type RegexNode, renderRegex } from "./tree.ts";

export interface Re2 {
  readonly pattern: string;
  /** Finds the texts on which `pattern` may differ from Java's. Absent if there are none. */
  readonly exceptions?: string;
}

/** RE2 unrolls counted repetitions, and refuses a count or a program beyond about these. */
const MAX_UNROLLED = 1000;
const MAX_RANGES = 10_000;

const ANCHORS: Record<Anchor["at"], Re2> = {
  start: { pattern: "\\A" },
  end: { pattern: "\\z" },
  lineStart: { pattern: "\\A", exceptions: `${setPattern(LINE_ENDS)}|\\A\\z` },
  lineEnd: { pattern: "\\z", exceptions: setPattern(LINE_ENDS) },
  lastLineEnd: { pattern: "\\z", exceptions: `${setPattern(LINE_ENDS)}\\z` },
  wordEdge: { pattern: "\\b" },
  notWordEdge: { pattern: "\\B" },
};

export function toRe2(root: RegexNode): Re2 | undefined {
  const nodes = nodesIn(root);
  if (!nodes.every(isExpressible) || unrolledSize(root, () => 1, Math.max) > MAX_UNROLLED) return undefined;
  if (unrolledSize(root, (set) => set.length, (a, b) => a + b) > MAX_RANGES) return undefined;
  const exceptionsOf = (anchor: Anchor) =>
    isWordEdge(anchor) ? wordEdgeExceptions(root) : ANCHORS[anchor.at].exceptions;
  const exceptions = new Set(nodes.flatMap((node) => node.kind === "anchor" && exceptionsOf(node) || []));
  return { pattern: renderRegex(root, inRe2), ...(exceptions.size > 0 && { exceptions: [...exceptions].join("|") }) };
}

function isWordEdge({ at }: Anchor): boolean {
  return at === "wordEdge" || at === "notWordEdge";
}

/** RE2's words are ASCII. If all that a pattern matches is ASCII too, only a match's two neighbours can mislead it. */
function wordEdgeExceptions(root: RegexNode): string {
  const other = setPattern(complement(spans("\0\x7f")));
  const isAscii = nodesIn(root).every((node) => node.kind !== "set" || node.set.every(([, last]) => last < 0x80));
  if (!isAscii || lengthRange(root)[0] === 0) return other;
  const anywhere = `(?:${renderRegex(root, (node) => node.kind === "anchor" ? "(?:)" : inRe2(node))})`;
  return `${other}${anywhere}|${anywhere}${other}`;
}

/** The one text that `node` matches, if it is no more than that. */
export function plainText(node: RegexNode): string | undefined {
  const codes = (node.kind === "sequence" ? node.parts : [node]).map((part) =>
    part.kind === "set" ? onlyCode(part.set) : undefined
  );
  if (!codes.every((code) => code !== undefined)) return undefined;
  const text = codes.map((code) => String.fromCodePoint(code)).join("");
  return text.isWellFormed() ? text : undefined;
}

export function setPattern(set: CharSet): string {
  const char = (code: number) =>
    code < 128 && /\w/.test(String.fromCharCode(code)) ? String.fromCharCode(code) : `\\x{${code.toString(16)}}`;
  if (set.length === 0) return "[^\\x{0}-\\x{10ffff}]";
  return `[${set.map(([first, last]) => first === last ? char(first) : `${char(first)}-${char(last)}`).join("")}]`;
}

function isExpressible(node: RegexNode): boolean {
  // The engines disagree on when to stop repeating something that can be empty.
  if (node.kind === "repeat") return node.max <= 1 || lengthRange(node.body)[0] > 0;
  return node.kind !== "look" && node.kind !== "atomic" && node.kind !== "backreference";
}

function unrolledSize(
  node: RegexNode,
  weigh: (set: CharSet) => number,
  join: (a: number, b: number) => number,
): number {
  if (node.kind === "set") return weigh(node.set);
  if ("parts" in node) return node.parts.reduce((size, part) => join(size, unrolledSize(part, weigh, join)), 1);
  const copies = node.kind === "repeat" ? Math.max(1, node.max === Infinity ? node.min : node.max) : 1;
  return "body" in node ? copies * unrolledSize(node.body, weigh, join) : 1;
}

function inRe2(node: RegexNode): string {
  if (node.kind === "set") return setPattern(node.set);
  if (node.kind === "anchor") return ANCHORS[node.at].pattern;
  throw new Error(`RE2 has no ${node.kind}`);
}
