import { UserError } from "../../model/errors.js";
import { isWithin, joinPath, nativePath, pathBelow, printable } from "../../model/paths.js";
import { resolvePath, withSlashes } from "../../model/system-paths.js";
import { realPath } from "../../volumes/local/file-systems.js";
import { existsSync, statSync } from "../../volumes/local/fs.js";
import type { Seen } from "./protocol.js";

/** Shares and FAT round times to two seconds. */
const TIME_TOLERANCE_MS = 2000;

export interface ServedRoot {
  /** Its path on the machine that plans. */
  there: string;
  here: string;
}

/** Reads `DIR`, or `THERE=HERE` for a folder that is mounted at another path. */
export function parseRoot(written: string): ServedRoot {
  const sign = existsSync(written) ? -1 : written.indexOf("=");
  const folder = resolvePath(written.slice(sign + 1));
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() !== true)
    throw new UserError(`The root ${printable(folder)} is not a folder.`, "Check the path, or mount it.");
  if (sign >= 0 && !withSlashes(written).startsWith("/"))
    throw new UserError(
      `${printable(written)} does not start with a whole path.`,
      "Write it like /srv/photos=/mnt/nas.",
    );
  const here = realPath(folder);
  return { here, there: sign < 0 ? here : resolvePath(written.slice(0, sign)) };
}

/** The file here that a planner's path names. It throws unless that lies in a root, and looks as the planner saw it. */
export function locate(roots: readonly ServedRoot[], path: string, seen: Seen | undefined): string {
  const [root] = roots.filter(({ there }) => isWithin(path, there)).sort((a, b) => b.there.length - a.there.length);
  const local = root && realPath(resolvePath(joinPath(root.here, pathBelow(root.there, path))));
  if (local === undefined || !roots.some(({ here }) => isWithin(local, here)))
    throw new Error("it lies outside the worker's roots");
  const stats = statSync(nativePath(local));
  if (!stats.isFile() || stats.size !== seen?.[0] || !(Math.abs(stats.mtimeMs - seen[1]) <= TIME_TOLERANCE_MS))
    throw new Error("the worker has another file under that name");
  return local;
}
