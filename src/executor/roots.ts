import { UserError } from "../model/errors.js";
import { innermostRoot, isWithin, nativePath, printable } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import { destinationOf, keeperOf, sourceOf } from "../operations/effects.js";
import type { Change } from "../operations/operation.js";
import { traitsAt } from "../volumes/kinds.js";
import { mountOf, realPath } from "../volumes/local/file-systems.js";
import { existsSync } from "../volumes/local/fs.js";
import { missingMark, readMark } from "../volumes/marks.js";
import type { Volumes } from "../volumes/volumes.js";
import type { Context, Tools } from "./context.js";

function exists(source: string, volumes: Volumes): boolean {
  if (traitsAt(source).isMounted) return existsSync(nativePath(source));
  const volume = volumes.at(source);
  return volume.goesWhenEmpty?.() === true || volume.whatIsThere() !== "nothing";
}

/**
 * Throws unless a root is on the volume where it was. An unplugged disk looks like an empty folder,
 * and files would land on the disk beneath. `mark` is the one that the target is known to have.
 */
export function checkRoot(
  { path, mount, target, writable }: PlanRoot,
  mark: string | undefined,
  volumes: Volumes,
): void {
  if (mark !== undefined) {
    const volume = volumes.at(path);
    if (readMark(volume) !== mark) throw missingMark(volume, mark);
  } else if (mountOf(path) !== mount) {
    throw new UserError(
      `${printable(path)} is no longer on the volume mounted at ${printable(mount)}.`,
      "Nothing was changed. Mount that disk again. If it is lost, take it out of the config and run `refinery apply`.",
    );
  } else if (writable && !target && !exists(path, volumes)) {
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

/** Whether a root is where it was. A target that was never made has nothing to lose. */
export function isPresent(root: PlanRoot, volumes: Volumes): boolean {
  try {
    checkRoot(root, root.mark, volumes);
    return root.target === true || exists(root.path, volumes);
  } catch {
    volumes.forgetLosses();
    return false;
  }
}

/** The roots that are away, and that the config has given up. */
export function lostRoots(
  roots: readonly PlanRoot[],
  { named, volumes }: Pick<Tools, "named" | "volumes">,
): PlanRoot[] {
  return roots.filter((root) => !named.includes(root.path) && !isPresent(root, volumes));
}

type RunRoots = Pick<Context, "run" | "away">;

/** Whether a path lies in a root that is away, or is a folder on the way to one. */
export function isAway({ run, away }: RunRoots, path: string): boolean {
  if (away.length === 0) return false;
  const root = innermostRoot(run.roots, path);
  return away.some((lost) => (root ? lost.path === root.path : isWithin(lost.path, path)));
}

/** The root that a change needs, and that is away. */
export function missedRoot(context: RunRoots, change: Change): PlanRoot | undefined {
  if (context.away.length === 0) return undefined;
  const paths = [sourceOf(change), destinationOf(change), keeperOf(change)?.path];
  const missed = paths.find((path) => path !== undefined && isAway(context, path));
  return missed === undefined ? undefined : innermostRoot(context.away, missed);
}
