// Joins the command's modules into few files. Node takes longer to load them one by one than a small plan takes to run.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { isBuiltin } from "node:module";
import { isAbsolute, join } from "node:path";
import { build } from "rolldown";

const root = join(import.meta.dirname, "..");
const fileOf = (module) => join(root, `src/${module}.ts`);
const REQUIRED = "\0required:";
/** Packages that `require` loads in about half the time of `import`, each with the file that is quickest. */
const QUICK_TO_REQUIRE = {
  commander: "commander",
  handlebars: "handlebars/dist/handlebars.min.js",
  lmdb: "lmdb",
  yaml: "yaml",
};

/** No package becomes part of the bundle, so each can be updated by itself. */
const keepPackagesOut = {
  name: "keep-packages-out",
  resolveId(id, importer) {
    if (id.startsWith(".") || isAbsolute(id)) return null;
    // The bundle gets its `require` from node:module.
    const isQuick = id in QUICK_TO_REQUIRE || (isBuiltin(id) && id !== "node:module");
    const isRequired = isQuick && !importer.startsWith(REQUIRED);
    return isRequired ? REQUIRED + (QUICK_TO_REQUIRE[id] ?? id) : { id, external: true };
  },
  load: (id) =>
    id.startsWith(REQUIRED) ? `module.exports = require(${JSON.stringify(id.slice(REQUIRED.length))});` : null,
};

/** The modules that the addresses of jobs name. An address that leads nowhere fails the build. */
function modulesOfJobs() {
  const sources = readdirSync(join(root, "src"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const modules = sources.flatMap((source) =>
    [...readFileSync(join(root, "src", source), "utf8").matchAll(/\baddress: "([\w/-]+)#(\w+)"/g)].map(
      ([address, module, name]) => {
        const code = existsSync(fileOf(module)) ? readFileSync(fileOf(module), "utf8") : "";
        if (new RegExp(`^export (async )?function ${name}\\b`, "m").test(code)) return module;
        throw new Error(`src/${source}: no exported function has the ${address}`);
      },
    ),
  );
  return [...new Set(modules)].sort();
}

/** Replaces workers/load-module.ts, whose `import` of a computed path would load a second copy from outside the bundle. */
function tableOfJobs() {
  const rows = modulesOfJobs().map((module) => `"${module}": () => import(${JSON.stringify(fileOf(module))})`);
  const code = `const MODULES = { ${rows.join(", ")} };\nexport const loadModule = (path) => MODULES[path]();`;
  return { name: "table-of-jobs", load: (id) => (id === fileOf("workers/load-module") ? code : null) };
}

/** For each entry: modules that load together, with all that they import. Earlier lists choose first. */
const ENTRIES = {
  cli: {
    start: ["commands/program"],
    core: ["commands/invocation", "commands/dupes", "scan/list-folder", "duplicates/exact/partition"],
    locate: ["config/locate", "rules/operands", "store/state-folder"],
    operations: ["operations/effects", "volumes/local/stat"],
    config: ["config/load"],
    cache: ["store/cache"],
    journal: ["store/journal"],
    plan: ["commands/plan", "executor/run-state", "executor/runs", "volumes/local/locks"],
  },
  "workers/thread": {
    thread: ["workers/jobs", "volumes/local/disk", "scan/list-folder", "duplicates/exact/partition"],
  },
};

export async function bundle() {
  rmSync(join(root, "dist/chunks"), { recursive: true, force: true });
  const jobTable = tableOfJobs();
  for (const [entry, chunks] of Object.entries(ENTRIES)) {
    const groups = Object.entries(chunks).map(([name, modules]) => ({
      name,
      test: (id) => modules.map(fileOf).includes(id),
    }));
    await build({
      input: { [entry]: fileOf(entry) },
      platform: "node",
      plugins: [keepPackagesOut, jobTable],
      checks: { ineffectiveDynamicImport: false },
      // `PACKAGE_FOLDER` counts on lying two folders deep.
      output: {
        dir: join(root, "dist"),
        chunkFileNames: "chunks/[name]-[hash].js",
        codeSplitting: { groups },
        comments: false,
      },
    });
  }
  // A page that is opened from disk may load no modules.
  await build({
    input: fileOf("report/page/main"),
    output: { file: join(root, "dist/report/page.js"), format: "iife", strict: true, comments: false },
  });
}
