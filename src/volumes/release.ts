import { describeError, errorCode } from "../model/errors.js";
import { joinPath, parentOf } from "../model/paths.js";
import { type Disk, isSameInode } from "./disk.js";
import { dropClaim, publish } from "./publish.js";
import { covers, hashTree, listTree, removeEntries, type TreeEntry } from "./tree.js";

export interface ReleaseOrder {
  path: string;
  /** The journaled name under which it is checked. No editor saves over that. */
  aside: string;
  /** What makes it safe to remove: the same bytes at `twin`, this digest, or being a symlink with this text. */
  proof: { twin: string } | { sha256: string } | { link: string };
  /** An earlier attempt may have stopped at any point. */
  isResumed: boolean;
}

/** Why an entry has stayed, and where. */
export interface Kept {
  at: string;
  why: string;
  /** Set if the system refused, and not the check. */
  code?: string | undefined;
}

/** Tries a second time, so that a passing fault does not leave half of something done. */
export function twice<Result>(attempt: () => Result): Result {
  try {
    return attempt();
  } catch {
    return attempt();
  }
}

function isProven(disk: Disk, { aside, proof }: ReleaseOrder, entries: TreeEntry[]): boolean {
  if ("link" in proof) return entries[0]?.link === proof.link;
  return "twin" in proof ? covers(disk, proof.twin, aside, entries) : hashTree(disk, aside, entries) === proof.sha256;
}

/** Gives it its name again, or one like it if that has been taken meanwhile. */
function putBack(disk: Disk, { path, aside }: ReleaseOrder): string {
  const type = disk.stat(aside)?.type ?? "file";
  for (let number = 0; ; number++) {
    const name =
      number === 0 ? path : joinPath(parentOf(path), `recovered-${number}-${path.slice(-40).replace(/.*\//s, "")}`);
    try {
      if (publish(disk, aside, name, type) === "linked") disk.unlink(aside);
      return name;
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
    }
  }
}

/** Says whether the entry lies under its temporary name, once a `putBack` that was cut short has been cleared up. */
function isStillAside(disk: Disk, { path, aside }: ReleaseOrder): boolean {
  const waiting = disk.stat(aside);
  if (!waiting) return false;
  const named = disk.stat(path);
  if (named && isSameInode(named, waiting)) {
    disk.unlink(aside);
    return false;
  }
  dropClaim(disk, path);
  return true;
}

/**
 * Removes a name whose content is held elsewhere. It is the only way in which a run takes bytes off a disk.
 * The proof is checked after the entry has left its name, so a twin that is this very entry by another route fails it.
 * It throws only if the entry is stuck under its temporary name.
 */
export function release(disk: Disk, order: ReleaseOrder): Kept | undefined {
  const { path, aside } = order;
  const refused = (at: string, error: unknown): Kept => ({
    at,
    why: describeError(error),
    code: errorCode(error) ?? "EIO",
  });
  if (!order.isResumed || !isStillAside(disk, order)) {
    try {
      disk.rename(path, aside);
    } catch (error) {
      return errorCode(error) === "ENOENT" ? undefined : refused(path, error);
    }
  }
  let isRemoved: boolean;
  try {
    isRemoved = twice(() => {
      const entries = listTree(disk, aside);
      if (!isProven(disk, order, entries)) return false;
      removeEntries(disk, aside, entries);
      return true;
    });
  } catch (error) {
    return refused(putBack(disk, order), error);
  }
  return isRemoved ? undefined : { at: putBack(disk, order), why: "its content is not held anywhere else" };
}
