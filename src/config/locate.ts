import { createHash } from "node:crypto";
import { basename, dirname, join, relative } from "node:path/posix";
import { isRecord } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { resolvePath, workingFolder } from "../model/system-paths.js";
import { filePath } from "../volumes/local/spelling.js";
import { ConfigDocument } from "./document.js";
import { findConfigFile } from "./find.js";
import type { Mistake } from "./mistakes.js";
import { expandHome, Spot } from "./spot.js";

export interface LoadOptions {
  /** The config file. Default: the nearest one from the working folder upward. */
  file?: string | undefined;
  profile?: string | undefined;
}

export function locate(given: string | undefined): string {
  const file = given === undefined ? findConfigFile(workingFolder()) : resolvePath(expandHome(given));
  if (/\.[cm]?[jt]s$/.test(file)) {
    throw new UserError(`${printable(file)} is code, and a config never runs code.`, "Write it as YAML or JSON.");
  }
  try {
    return filePath(file);
  } catch {
    // Reading it will say what is wrong.
    return file;
  }
}

/** Each config file and profile has a folder of its own, also where several share one `state`. */
export function stateFolder(file: string, profile: string | undefined, home: string): string {
  const isBesideConfig = dirname(home) === dirname(file);
  const where = isBesideConfig ? "" : `-${createHash("sha256").update(relative(home, file)).digest("hex").slice(0, 8)}`;
  return join(
    home,
    basename(file) + where + (profile === undefined ? "" : `@${encodeURIComponent(profile.toWellFormed())}`),
  );
}

/** A config's state folder, found in a fraction of the time that loading it takes. `undefined` where there is doubt. */
export function locateState({ file: given, profile }: LoadOptions): string | undefined {
  const [file, mistakes] = [locate(given), new Array<Mistake>()];
  const document = new ConfigDocument(file, mistakes);
  const { data } = document;
  if (!isRecord(data)) return undefined;
  const layer = profile === undefined ? data : isRecord(data.profiles) && data.profiles[profile];
  const written = isRecord(layer) && (layer.state ?? data.state ?? OWN_PREFIX);
  const home = typeof written === "string" ? new Spot(document).path(written) : undefined;
  return home === undefined || mistakes.length > 0 ? undefined : stateFolder(file, profile, home);
}
