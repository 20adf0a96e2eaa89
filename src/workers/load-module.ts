import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PACKAGE_FOLDER } from "../model/own-names.js";

/**
 * Loads a module by its path below src/. In a bundle, scripts/bundle.js replaces this file with a table of the modules
 * that jobs name, so that a job shares its classes with the code around it.
 */
export function loadModule(path: string): Promise<Record<string, unknown>> {
  return import(pathToFileURL(join(PACKAGE_FOLDER, "dist", `${path}.js`)).href) as Promise<Record<string, unknown>>;
}
