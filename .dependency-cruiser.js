// What each folder of src/ may import, beside itself, model/ and operations/. See docs/architecture.md.
const MAY_IMPORT = {
  model: [],
  operations: [],
  rules: [],
  planner: [],
  config: ["rules", "volumes/rclone/paths"],
  volumes: [],
  decoders: ["volumes"],
  similar: ["volumes", "decoders"],
  store: ["planner/encoding"],
  workers: ["volumes", "decoders", "similar", "scan", "facts", "duplicates"],
  facts: ["volumes", "decoders", "similar", "workers", "store", "duplicates/sample", "duplicates/chunks/sketch"],
  scan: ["volumes", "workers", "facts", "rules"],
  duplicates: ["volumes", "similar", "workers", "facts", "rules", "store/answers"],
  executor: ["volumes", "workers", "store", "planner/encoding"],
  engine: ["volumes", "decoders", "workers", "store", "facts", "rules", "scan", "duplicates", "planner", "executor"],
  report: ["engine", "planner/encoding"],
  terminal: ["engine", "planner/encoding"],
  commands: [
    "engine",
    "terminal",
    "report",
    "config",
    "rules",
    "store/plan-file",
    "volumes/package-version",
    "planner/encoding",
  ],
};

export default {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
      name: `directions-of-${folder}`,
      severity: "error",
      from: { path: `^src/${folder}/` },
      to: {
        path: "^src/",
        pathNot: `^src/(${["model", ...(folder === "model" ? [] : ["operations"]), folder, ...allowed].join("|")})[/.]`,
      },
    })),
    {
      name: "pure-folders-touch-no-disk",
      severity: "error",
      from: { path: "^src/(model|operations|rules|planner)/" },
      to: { path: "^(node:)?(fs|child_process|net|worker_threads)" },
    },
    {
      name: "no-cycles",
      severity: "error",
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ["type-only", "dynamic-import"] } },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
