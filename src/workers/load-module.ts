import { pathToFileURL } from "node:url";
import { builtFile } from "../model/own-names.js";

/**
 * Loads a module by its path below src/. In a bundle, scripts/bundle.js replaces this file with a table of the modules
 * that jobs name, so that a job shares its classes with the code around it.
 */
export function loadModule(path: string): Promise<Record<string, unknown>> {
  return import(pathToFileURL(builtFile(`${path}.js`)).href) as Promise<Record<string, unknown>>;
}
