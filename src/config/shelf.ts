import { dirname, join } from "node:path/posix";
import { PACKAGE_FOLDER } from "../model/own-names.js";
import { extensionOf, stemOf } from "../model/paths.js";
import { readdirSync } from "../volumes/local/fs.js";

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    // Most configs have no such folder beside them.
    return [];
  }
}

const EXTENSIONS = { rules: ["yaml", "yml", "json"], templates: ["hbs", "handlebars"] };

/** The packs or templates that a config can name. Those beside it hide shipped ones of the same name. */
export function listShelf(shelf: "rules" | "templates", configFile: string): Map<string, string> {
  const files = [PACKAGE_FOLDER, dirname(configFile)].flatMap((home) =>
    listFolder(join(home, shelf))
      .filter((name) => EXTENSIONS[shelf].includes(extensionOf(name)))
      .map((name): [string, string] => [stemOf(name), join(home, shelf, name)]),
  );
  return new Map(files);
}
