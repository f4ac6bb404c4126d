/** Which folder may import which, as docs/architecture.md has it. */

const MAY_IMPORT = {
  host: [],
  wasm: [],
  model: [],
  syntax: ["model"],
  duckdb: ["model"],
  functions: ["wasm", "model", "syntax", "duckdb"],
  plan: ["model", "syntax", "functions"],
  store: ["host"],
  formats: ["wasm", "model", "syntax", "duckdb", "functions", "plan", "store"],
  delta: ["model", "syntax", "duckdb", "functions", "plan", "store", "formats"],
  worker: ["host", "model", "duckdb", "functions", "store", "formats", "delta"],
  coordinator: ["host", "model", "plan", "store", "formats", "delta"],
  ui: ["model", "plan", "coordinator"],
  connect: ["model", "syntax", "functions", "plan", "store", "formats", "delta", "coordinator"],
  client: ["host", "model", "plan"],
};

/** The parts of a folder, in order. Each may import only those before it. */
const PARTS = {
  plan: ["pipeline/", "sql/", "resolve/", "optimize/", "physical/", "explain/", "compile.ts"],
  delta: ["log/", "read/", "write/", "planning/", "mod.ts"],
  coordinator: [
    ...["contract/", "scheduler/", "storage/", "dispatch/", "journal/", "cache/", "save/", "planning/", "reports/"],
    ...["driver/", "jobs/", "coordinator.ts", "api/"],
  ],
};

const rule = (name, from, to) => ({ name, severity: "error", from: { path: from }, to });

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, others]) =>
      rule(`${folder}-imports`, `^src/${folder}/`, {
        path: "^src/",
        pathNot: `^src/(${[folder, ...others].join("|")})/`,
      })
    ),
    ...Object.entries(PARTS).flatMap(([folder, parts]) =>
      parts.map((part, at) =>
        rule(`${folder}/${part}-imports`, `^src/${folder}/${part}`, {
          path: `^src/${folder}/`,
          pathNot: `^src/${folder}/(${parts.slice(0, at + 1).join("|")})`,
        })
      )
    ),
    // SQL is recursive, and so are its parser and its resolver. A DataFrame and an RDD each make the other.
    {
      ...rule("no-cycles", "^src/(?!plan/(sql|resolve)/|client/(data-frame|rdd)\\.ts)", {}),
      to: { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    },
    rule("client-takes-only-types", "^src/client/", {
      path: "^src/(model|plan)/",
      pathNot: "/infer-schema\\.ts$",
      dependencyTypesNot: ["type-only"],
    }),
    rule("planning-does-no-io", "^src/(model|syntax|duckdb|functions|plan)/", {
      path: "^(node:)?(fs|net|http|https|child_process|process)(/|$)",
    }),
    rule("ui-sees-only-views", "^src/ui/", {
      path: "^src/coordinator/",
      pathNot: "^src/coordinator/(api/|contract/|coordinator\\.ts$|reports/advice\\.ts$)",
    }),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "node_modules" } },
};
