import { resolvePath, systemPath } from "./system-paths.js";

/** The names under which a config is found, in order. */
export const CONFIG_NAMES: readonly string[] = [
  "refinery.config.yaml",
  "refinery.config.yml",
  "refinery.config.json",
  ".refineryrc",
  ".refineryrc.yaml",
  ".refineryrc.yml",
  ".refineryrc.json",
];

/** Holds the shipped `rules/`, `templates/` and `schemas/`. */
export const PACKAGE_FOLDER = resolvePath("../..", import.meta.dirname);

/** A module in `dist/`, as Node needs its path to load or start it. */
export function builtFile(name: string): string {
  return systemPath(`${PACKAGE_FOLDER}/dist/${name}`);
}

/** The file of answers and choices, beside the config. */
export const ANSWERS_NAME = "refinery.answers.jsonl";
