// The folders of src/, lowest first. Each may import only those before it, types and `import()` included, so no cycle
// between folders can arise. See docs/architecture.md.
const LAYERS = [
  "model",
  "volumes",
  "formats",
  "workers",
  "operations",
  "store",
  "facts",
  "content",
  "rules",
  "sources",
  "config",
  "scan",
  "duplicates",
  "decide",
  "planner",
  "executor",
  "engine",
  "report",
  "terminal",
  "commands",
];

export default {
  forbidden: [
    ...LAYERS.map((folder, index) => ({
      name: `${folder}-imports-only-lower-folders`,
      severity: "error",
      from: { path: `^src/${folder}/` },
      to: { path: "^src/", pathNot: `^src/(${LAYERS.slice(0, index + 1).join("|")})/` },
    })),
    {
      name: "every-folder-is-a-layer",
      severity: "error",
      from: {},
      to: { path: "^src/[^/]+/", pathNot: `^src/(${LAYERS.join("|")})/` },
    },
    {
      name: "pure-folders-touch-no-disk",
      severity: "error",
      from: { path: "^src/(model|rules|planner)/" },
      to: { path: "^(node:)?(fs|child_process|net|worker_threads)|^src/volumes/local/fs" },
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
