/** The `pavesa` command. Each subcommand loads only what it needs, since people wait for this to start. */

import { Command, CommanderError, Option } from "commander";
import process from "node:process";
import manifest from "../../package.json" with { type: "json" };
import { EXIT, exitWithLauncher, reportAndExit, surviveStrayErrors } from "./exit.ts";
import { addOptions, forgetEmptyVariables, OPTIONS, STORAGE_OPTIONS } from "./options.ts";

const program = new Command("pavesa")
  .description("Runs Spark-style pipelines on stateless workers, with shuffles in a folder or an S3 bucket.")
  .version(manifest.version)
  .exitOverride()
  .showHelpAfterError("Add --help to see how it is used.")
  .addHelpText(
    "after",
    `
Examples:
  pavesa run examples/sales-report.json
  pavesa sql "SELECT country, sum(amount) FROM sales GROUP BY country" --table sales=data/sales
  pavesa serve --data ./data

Exit status: 0 done, 1 the job or a check failed, 2 the call or the pipeline was wrong, 130 Ctrl-C.`,
  );

const { url, format, quiet, workers, slots, memory, host, parentPipe, cacheSize, retention, taskTimeout } = OPTIONS;
const ofOneJob = [
  OPTIONS.param,
  OPTIONS.timeZone,
  url,
  ...STORAGE_OPTIONS,
  OPTIONS.warehouse,
  workers,
  slots,
  memory,
  OPTIONS.inputCache,
];
const ofCoordinator = [OPTIONS.warehouse, cacheSize, retention, taskTimeout];

addOptions(program.command("run"), [format, quiet, ...ofOneJob])
  .description("run a pipeline and print its result")
  .argument("<file>", "a pipeline in JSON, or - for standard input")
  .action(async (file, options) => (await import("./commands/run.ts")).runFile(file, options));

addOptions(program.command("sql"), [format, quiet, ...ofOneJob])
  .description("run one Spark SQL query and print its result")
  .argument("[query]", "a SELECT, or - for standard input")
  .addOption(
    new Option("--table <name=path...>", "files that the query reads as a table; repeatable").default([], "none"),
  )
  .option("--explain", "print the plans instead of running the query")
  .action(async (query, options) => (await import("./commands/run.ts")).runQuery(query, options));

addOptions(program.command("explain"), ofOneJob)
  .description("print a pipeline's logical, optimised and physical plans, without running it")
  .argument("<file>", "a pipeline in JSON, or - for standard input")
  .action(async (file, options) => (await import("./commands/run.ts")).explainFile(file, options));

const ofCluster = [
  OPTIONS.port(4040),
  OPTIONS.connect,
  host,
  ...STORAGE_OPTIONS,
  workers,
  slots,
  memory,
  OPTIONS.inputCache,
  ...ofCoordinator,
];

addOptions(program.command("serve"), [...ofCluster, parentPipe, OPTIONS.temporary])
  .description("start a coordinator, its web UI and local workers")
  .action(async (options) => (await import("./commands/serve.ts")).serve(options));

addOptions(program.command("coordinator"), [
  OPTIONS.port(4040),
  OPTIONS.connect,
  host,
  ...STORAGE_OPTIONS,
  slots,
  ...ofCoordinator,
  parentPipe,
])
  .description("start a coordinator alone")
  .addOption(OPTIONS.worker().makeOptionMandatory())
  .addOption(OPTIONS.workerIdentity)
  .action(async (options) => (await import("./commands/serve.ts")).coordinate(options));

addOptions(program.command("worker"), [
  OPTIONS.port(8080),
  host,
  ...STORAGE_OPTIONS,
  slots,
  memory,
  OPTIONS.inputCache,
  OPTIONS.threads,
  OPTIONS.computeSlots,
  OPTIONS.scratchDir,
  parentPipe,
])
  .description("start a worker alone; on AWS Lambda it serves invocations instead of a port")
  .action(async (options) => (await import("./commands/worker.ts")).work(options));

addOptions(program.command("doctor"), ofCluster)
  .description("check the store, the data roots and the workers; it takes the flags of coordinator or serve")
  .addOption(OPTIONS.worker())
  .addOption(OPTIONS.workerIdentity)
  .action(async (options) => (await import("./commands/doctor.ts")).doctor(options));

exitWithLauncher();
surviveStrayErrors();
forgetEmptyVariables();
try {
  await program.parseAsync(process.argv.slice(2), { from: "user" });
} catch (error) {
  // Commander has printed its own message.
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? EXIT.done : EXIT.wrongCall);
  await reportAndExit(error);
}
