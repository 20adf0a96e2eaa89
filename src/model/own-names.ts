import { resolve } from "node:path";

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
export const PACKAGE_FOLDER = resolve(import.meta.dirname, "../..");
