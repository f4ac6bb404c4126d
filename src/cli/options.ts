/** The flags that commands share, with their variables and defaults. */

import { Command, InvalidArgumentError, Option } from "commander";
import process from "node:process";
import { fileIdentity, googleIdentity, type Identity } from "../coordinator/dispatch/identity.ts";
import { isS3Url } from "../store/keys.ts";

export interface StorageOptions {
  readonly store: string;
  readonly data: readonly string[];
  readonly publicData?: readonly string[];
  readonly requesterPaysData?: readonly string[];
}

export interface LocalWorkerOptions extends StorageOptions {
  readonly workers?: number;
  readonly slots?: number;
  readonly memory?: number;
  readonly inputCache?: number;
}

export interface ListenOptions {
  readonly port: number;
  readonly host: string;
  readonly parentPipe?: boolean;
}

export interface CoordinatorSettings {
  readonly warehouse?: string;
  readonly cacheSize?: number;
  readonly retention?: number;
  readonly taskTimeout?: number;
}

export interface PipelineOptions {
  readonly param?: Readonly<Record<string, string>>;
  readonly timeZone?: string;
}

export type OutputFormat = "table" | "json" | "csv";

const CURRENT_FOLDER = Object.freeze(["."]);
const BYTE_UNITS = { b: 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const TIME_UNITS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const LEAST_MEMORY_BYTES = 128 << 20;

export const OPTIONS = {
  port: (defaultPort: number) =>
    new Option("--port <number>", "the port to listen on; 0 takes a free one")
      .env("PORT").default(defaultPort).argParser(integer(0, 65535)),
  host: new Option("--host <address>", "the address to listen on; beyond loopback it needs a token")
    .env("PAVESA_HOST").default("127.0.0.1"),
  connect: new Option("--connect [port]", "also serve Spark Connect, for PySpark")
    .env("PAVESA_CONNECT").preset("15002").argParser(integer(0, 65535)),
  store: new Option("--store <folder|s3://bucket/prefix>", "where shuffles, caches, results and jobs are kept")
    .env("PAVESA_STORE").default(".pavesa").argParser(notEmpty),
  data: new Option("--data <folder|s3://bucket/prefix>", "what pipelines may read and write; repeatable")
    .env("PAVESA_DATA").default(CURRENT_FOLDER, "the current folder").argParser(collect),
  publicData: new Option(
    "--public-data <s3://bucket/prefix>",
    "a data root that is read without credentials; repeatable",
  )
    .env("PAVESA_PUBLIC_DATA").argParser(collectS3),
  requesterPaysData: new Option(
    "--requester-pays-data <s3://bucket/prefix>",
    "a data root that bills its reader; repeatable",
  )
    .env("PAVESA_REQUESTER_PAYS_DATA").argParser(collectS3),
  warehouse: new Option("--warehouse <path>", "where named tables are kept, under a data root (default: warehouse/)")
    .env("PAVESA_WAREHOUSE").argParser(notEmpty),
  param: new Option("--param <name=value>", "sets one of the pipeline's params; repeatable").argParser(collectParam),
  timeZone: new Option(
    "--time-zone <zone>",
    "the session's time zone, such as Europe/Madrid; it replaces config.timeZone",
  ).argParser(notEmpty),
  workers: new Option("--workers <count>", "local worker processes (default: one per core)").argParser(integer(1, 256)),
  slots: new Option("--slots <count>", "tasks at once, for each worker or --worker URL")
    .env("PAVESA_SLOTS").argParser(integer(1, 10_000)),
  memory: new Option("--memory <size>", "memory for each worker, such as 2g (default: a share of the machine's)")
    .env("PAVESA_MEMORY").argParser(memory),
  inputCache: new Option(
    "--input-cache <size>",
    "how much input from S3 a worker keeps (default: a tenth of its memory beyond 512m)",
  )
    .env("PAVESA_INPUT_CACHE").argParser(bytes),
  threads: new Option("--threads <count>", "cores to use (default: all)").argParser(integer(1, 1024)),
  cacheSize: new Option("--cache-size <size>", "the budget for cached datasets (default: 10g)")
    .env("PAVESA_CACHE_SIZE").argParser(bytes),
  retention: new Option("--retention <time>", "how long results and history are kept (default: 7d)")
    .env("PAVESA_RETENTION").argParser(milliseconds),
  taskTimeout: new Option("--task-timeout <time>", "how long one attempt may take (default: 15m)")
    .env("PAVESA_TASK_TIMEOUT").argParser(milliseconds),
  worker: () =>
    new Option(
      "--worker <url...>",
      "a worker, a load balancer, dns+http://NAME:PORT for all of a name's addresses, or lambda://NAME",
    )
      .env("PAVESA_WORKER_URLS").argParser(collect),
  workerIdentity: new Option(
    "--worker-identity <google|file:PATH>",
    "where to get a bearer token for the workers' platform",
  )
    .env("PAVESA_WORKER_IDENTITY").argParser(identity),
  url: new Option("--url <url>", "use this coordinator instead of starting one"),
  format: new Option("--format <format>", "how to print the result").choices(["table", "json", "csv"]).default("table"),
  quiet: new Option("-q, --quiet", "print no progress"),
  /** For a parent process, which removes the folder if the worker cannot. */
  scratchDir: new Option("--scratch-dir <folder>").hideHelp(),
  /** For a parent process, which has worked out how many of the slots may compute at once. */
  computeSlots: new Option("--compute-slots <count>").argParser(integer(1, 10_000)).hideHelp(),
  /** For `Pavesa.local()`: its jobs end with it, and it takes over nobody else's. */
  temporary: new Option("--temporary").hideHelp(),
  /** For a parent process: say the URL as JSON, log nothing, and stop when standard input closes. */
  parentPipe: new Option("--parent-pipe").hideHelp(),
};

export const STORAGE_OPTIONS = [OPTIONS.store, OPTIONS.data, OPTIONS.publicData, OPTIONS.requesterPaysData];

export function addOptions(command: Command, options: readonly Option[]): Command {
  for (const option of options) command.addOption(option);
  return command;
}

/** Compose files and CI pass a variable that has no value as an empty one. */
export function forgetEmptyVariables(): void {
  for (const [name, value] of Object.entries(process.env)) {
    if (value === "" && /^(PAVESA_|PORT$)/.test(name)) delete process.env[name];
  }
}

/** A worker's settings where there is no command line. */
export function settingsFromVariables(): LocalWorkerOptions {
  forgetEmptyVariables();
  const command = addOptions(new Command().exitOverride(), [
    ...STORAGE_OPTIONS,
    OPTIONS.slots,
    OPTIONS.memory,
    OPTIONS.inputCache,
  ]);
  return command.parse([], { from: "user" }).opts<LocalWorkerOptions>();
}

/** Gathers a repeated flag. A variable cannot be repeated, so its items are separated by commas. */
function collect(value: string, earlier: readonly string[] = []): string[] {
  const isFlag = process.argv.some((argument) => argument === value || argument.endsWith(`=${value}`));
  return [...earlier === CURRENT_FOLDER ? [] : earlier, ...isFlag ? [value] : value.split(",").filter(Boolean)].map(
    notEmpty,
  );
}

function collectParam(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It must be written as NAME=VALUE.");
  return { ...earlier, [name]: value };
}

function collectS3(value: string, earlier?: readonly string[]): string[] {
  const urls = collect(value, earlier);
  if (urls.every(isS3Url)) return urls;
  throw new InvalidArgumentError("It must be written as s3://bucket/prefix.");
}

/** An unset shell variable gives an empty path, which would mean the current folder. */
function notEmpty(text: string): string {
  if (text !== "") return text;
  throw new InvalidArgumentError("It cannot be empty.");
}

function integer(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

function bytes(text: string): number {
  const [, amount, unit = "b"] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/.exec(text.toLowerCase()) ?? [];
  if (amount === undefined) throw new InvalidArgumentError("It must be a size such as 512m or 2g.");
  return Math.round(Number(amount) * BYTE_UNITS[unit as keyof typeof BYTE_UNITS]);
}

function memory(text: string): number {
  if (bytes(text) >= LEAST_MEMORY_BYTES) return bytes(text);
  throw new InvalidArgumentError("It must be at least 128m.");
}

function identity(text: string): Identity {
  if (text === "google") return googleIdentity();
  if (/^file:./.test(text)) return fileIdentity(text.slice("file:".length));
  throw new InvalidArgumentError("It must be google, or file: and a path.");
}

function milliseconds(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhd])$/.exec(text) ?? [];
  if (!(Number(amount) > 0)) throw new InvalidArgumentError("It must be a time such as 30s, 15m, 12h or 7d.");
  return Math.round(Number(amount) * TIME_UNITS[unit as keyof typeof TIME_UNITS]);
}
