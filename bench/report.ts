/** Seconds by workload, then by engine. */
export type Times = Map<string, Map<string, number>>;

const PEERS = ["Spark", "Sail", "DuckDB"];

/** A Markdown table. A ratio above 1 means that Pavesa is the faster. `averaged` are the rows of the geometric means. */
export function report(times: Times, averaged: readonly string[]): string {
  const columns = [...new Set([...times.values()].flatMap((cells) => [...cells.keys()]))];
  const peers = PEERS.filter((peer) => columns.includes(peer));
  const ratio = (row: string, peer: string) =>
    (times.get(row)?.get(peer) ?? NaN) / (times.get(row)?.get("Pavesa") ?? NaN);
  const shown = (value = NaN) =>
    Number.isNaN(value) ? "" : Number.isInteger(value) ? String(value) : value.toPrecision(3);

  const header = ["workload", ...columns, ...peers.map((peer) => `${peer} ÷ Pavesa`)];
  const rows = [...times].map(([row, cells]) => {
    return [row, ...columns.map((column) => shown(cells.get(column))), ...peers.map((peer) => shown(ratio(row, peer)))];
  });
  const widths = header.map((_, index) => Math.max(...[header, ...rows].map((row) => row[index].length)));
  const line = (cells: string[]) => `| ${cells.map((cell, index) => cell.padEnd(widths[index])).join(" | ")} |`;
  const means = peers.flatMap((peer) => {
    const ratios = averaged.map((name) => ratio(name, peer)).filter((value) => !Number.isNaN(value));
    const mean = Math.exp(ratios.reduce((total, value) => total + Math.log(value), 0) / ratios.length);
    return ratios.length > 1 ? [`${peer} ÷ Pavesa, geometric mean of ${ratios.length} workloads: ${shown(mean)}`] : [];
  });
  return [line(header), line(widths.map((width) => "-".repeat(width))), ...rows.map(line), "", ...means].join("\n");
}
