import { createRequire } from "node:module";
import { dirname } from "node:path/posix";
import type * as Cosmiconfig from "cosmiconfig";
import { describeError, NoConfig, UserError } from "../model/errors.js";
import { homeFolder } from "../model/home.js";
import { CONFIG_NAMES } from "../model/own-names.js";
import { printable } from "../model/paths.js";
import { innerPath, isTop, resolvePath, systemPath } from "../model/system-paths.js";

/** cosmiconfig asks for the home folder as it loads, and throws if there is none. Our search never uses the answer. */
function loadCosmiconfig(): typeof Cosmiconfig {
  const isHomeless = process.env.HOME === undefined && homeFolder() === undefined;
  if (isHomeless) process.env.HOME = "/";
  try {
    return createRequire(import.meta.url)("cosmiconfig") as typeof Cosmiconfig;
  } finally {
    if (isHomeless) delete process.env.HOME;
  }
}

function createExplorer(): Cosmiconfig.PublicExplorerSync {
  const { cosmiconfigSync } = loadCosmiconfig();
  // The loaders only say that a file is there. Parsing it here would let `$import` run code.
  const isThere = (): object => ({});
  const refuse = (file: string): never => {
    throw new Error(`${file} is code, and a config never runs code`);
  };
  const loaders = { ".yaml": isThere, ".yml": isThere, ".json": isThere, noExt: isThere };
  const codeLoaders = { ".js": refuse, ".cjs": refuse, ".mjs": refuse, ".ts": refuse };
  // Creating an explorer runs the working folder's .config/config.cjs, and no option turns that off.
  const workingFolder = process.cwd();
  process.chdir(import.meta.dirname);
  try {
    return cosmiconfigSync("refinery", {
      searchPlaces: [...CONFIG_NAMES],
      searchStrategy: "none",
      ignoreEmptySearchPlaces: false,
      loaders: { ...loaders, ...codeLoaders },
    });
  } finally {
    process.chdir(workingFolder);
  }
}

/** The nearest config from `start` upward. */
export function findConfigFile(start: string): string {
  const explorer = createExplorer();
  for (let folder = resolvePath(start); ; folder = dirname(folder)) {
    try {
      const found = explorer.search(systemPath(folder));
      if (found) return innerPath(found.filepath);
    } catch (cause) {
      const message = `Cannot look for a config in ${printable(folder)}: ${describeError(cause)}.`;
      throw new UserError(message, "Name the config with --config.", { cause });
    }
    if (isTop(folder)) break;
  }
  throw new NoConfig(
    `There is no refinery.config.yaml in ${printable(resolvePath(start))} or above it.`,
    "Write one with `refinery init`, or name one with --config.",
  );
}
