import { existsSync } from "node:fs";
import { UserError } from "../model/errors.js";
import { nativePath, printable } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import { mountOf, realPath } from "../volumes/file-systems.js";
import { missingMark, readMark } from "../volumes/marks.js";

/**
 * Throws unless a root is on the volume where it was. An unplugged disk looks like an empty folder,
 * and files would land on the disk beneath. `mark` is the one that the target is known to have.
 */
export function checkRoot({ path, mount, target, writable }: PlanRoot, mark: string | undefined): void {
  if (mark !== undefined) {
    if (readMark(path) !== mark) throw missingMark(path, mark);
  } else if (mountOf(path) !== mount) {
    throw new UserError(
      `${printable(path)} is no longer on the volume mounted at ${printable(mount)}.`,
      "Nothing was changed. Mount that disk again.",
    );
  } else if (writable && !target && !existsSync(nativePath(path))) {
    throw new UserError(
      `The source ${printable(path)} does not exist.`,
      "Nothing was changed. Plug in its disk, or create that folder again.",
    );
  }
  if (realPath(path) !== path) {
    throw new UserError(
      `${printable(path)} now leads to ${printable(realPath(path))}.`,
      "Nothing was changed. Put the folder back, or make a new plan.",
    );
  }
}
