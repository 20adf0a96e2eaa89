import { isUnchanged } from "../model/catalog.js";
import { describeError, errorCode } from "../model/errors.js";
import { joinPath, parentOf } from "../model/paths.js";
import { holdsRemoteFile } from "./content.js";
import { type Disk, flushAll, isInBucket, isSameInode, type RemoteDisk } from "./disk.js";
import { dropClaim, publish } from "./publish.js";
import {
  covers,
  digestTree,
  fingerprintStat,
  hashTree,
  listTree,
  mayRemoveEntries,
  removeEntries,
  type TreeEntry,
} from "./tree.js";

export interface ReleaseOrder {
  path: string;
  /** The temporary name under which it is checked, so that no program can save over it meanwhile. It is in the journal. */
  aside: string;
  /** What makes it safe to remove: the same bytes at `twin`, this digest, or being a symlink with this text. */
  proof: { twin: string } | { sha256: string } | { link: string };
  /** An earlier attempt may have stopped at any point. */
  isResumed: boolean;
  /** The twin has just got a name that was free, and so is not this very entry under another path. */
  isMove?: boolean;
  /** Where the digest of the proof was read. If that goes with the entry's name, the two are one. */
  readAt?: string;
}

/** Why an entry has stayed. */
export interface Kept {
  /** It lies under its temporary name, for `putBack`. */
  isAside: boolean;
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

function isProven(disk: Disk, { aside, proof, readAt }: ReleaseOrder, entries: TreeEntry[]): boolean {
  if (readAt !== undefined) {
    disk.remoteAt?.(readAt)?.forget();
    if (!disk.stat(readAt)) return false;
  }
  if ("link" in proof) return entries[0]?.link === proof.link;
  if ("sha256" in proof) return hashTree(disk, aside, entries) === proof.sha256;
  return covers(disk, proof.twin, aside, entries, disk.remoteAt?.(aside) ? holdsRemoteFile : undefined);
}

type Names = Pick<ReleaseOrder, "path" | "aside">;

/** Whether a `putBack` was cut short between making its link and removing the temporary name. */
function hasBothNames(disk: Disk, { path, aside }: Names): boolean {
  const [named, waiting] = [disk.stat(path), disk.stat(aside)];
  return named !== undefined && waiting !== undefined && isSameInode(named, waiting);
}

/** Gives an entry that was set aside its name again, or one like it if that has been taken. Says which. */
export async function putBack(disk: Disk, { path, aside }: Names): Promise<string> {
  const type = disk.stat(aside)?.type ?? "file";
  for (let number = 0; ; number++) {
    const name =
      number === 0 ? path : joinPath(parentOf(path), `recovered-${number}-${path.slice(-40).replace(/.*\//s, "")}`);
    try {
      if (!hasBothNames(disk, { path: name, aside }) && publish(disk, aside, name, type) === "renamed") return name;
    } catch (error) {
      if (errorCode(error) === "EEXIST") continue;
      throw error;
    }
    // It may be the only copy, so the new name is synced before the temporary one is removed.
    await flushAll(disk, [parentOf(name)]);
    disk.unlink(aside);
    return name;
  }
}

const NOT_HELD: Kept = { isAside: true, why: "its content is not held anywhere else" };
const NOT_REMOVABLE: Kept = { isAside: true, why: "a folder in it may not be changed", code: "EACCES" };

function refused(isAside: boolean, error: unknown): Kept {
  return { isAside, why: describeError(error), code: errorCode(error) ?? "EIO" };
}

/** A bucket renames by a copy and a deletion. One that is cut short in between leaves the file under both names. */
function dropSecondCopy(disk: Disk, { path, aside }: Names): void {
  if (isInBucket(disk, path) && disk.stat(aside) && covers(disk, path, aside)) disk.unlink(aside);
}

/** Checks an object under its own name. A rename would store it a second time, and keep no other writer out. */
function releaseInPlace(disk: Disk, remote: RemoteDisk, order: ReleaseOrder): Kept | undefined {
  const { path } = order;
  try {
    const before = disk.stat(path);
    if (!before) return undefined;
    if (before.type !== "file") return refused(false, new Error("a unit cannot leave a bucket in one step"));
    const isHeld = isProven(disk, { ...order, aside: path }, [{ path: "", stat: before }]);
    remote.forget();
    const after = disk.stat(path);
    if (!after) return undefined;
    if (!isHeld || !isUnchanged(fingerprintStat(before), after)) return { ...NOT_HELD, isAside: false };
    disk.unlink(path);
    return undefined;
  } catch (error) {
    return refused(false, error);
  }
}

/**
 * Removes a name whose content is held elsewhere. It is the only way in which a run takes bytes off a disk.
 * The proof is checked after the entry is renamed, so a `twin` that is only another path to the same entry fails it.
 * It throws only if the entry is stuck under its temporary name.
 */
export function release(disk: Disk, order: ReleaseOrder): Kept | undefined {
  const { path, aside } = order;
  if (order.isResumed) dropSecondCopy(disk, order);
  const waiting = order.isResumed ? disk.stat(aside) : undefined;
  if (waiting && hasBothNames(disk, order)) return NOT_HELD;
  if (waiting) dropClaim(disk, path);
  else {
    try {
      disk.rename(path, aside);
    } catch (error) {
      // A failing disk may not say ENOENT for a name that an earlier attempt has removed.
      const isGone = errorCode(error) === "ENOENT" || (order.isResumed && !disk.stat(path) && !disk.stat(aside));
      if (!isGone) dropSecondCopy(disk, order);
      return isGone ? undefined : refused(false, error);
    }
  }
  const unit = { mayLackParts: waiting?.type === "folder" };
  try {
    return twice(() => {
      const entries = listTree(disk, aside);
      if (!mayRemoveEntries(entries)) return NOT_REMOVABLE;
      if (!isProven(disk, order, entries)) return NOT_HELD;
      unit.mayLackParts ||= entries.length > 1;
      removeEntries(disk, aside, entries);
      return undefined;
    });
  } catch (error) {
    // Half a unit must not get the name of the whole. Recovery removes the rest.
    if (unit.mayLackParts) throw error;
    return refused(true, error);
  }
}

/** Like `release`, but a local file keeps its name until a remote has answered for its copy, however long that takes. */
export function releaseOriginal(disk: Disk, order: ReleaseOrder): Kept | undefined {
  const { path, proof, isResumed } = order;
  const own = disk.remoteAt?.(path);
  if (order.isMove && own?.isBucket(path) && !(isResumed && disk.stat(order.aside)))
    return releaseInPlace(disk, own, order);
  if (!("twin" in proof) || own) return release(disk, order);
  const remote = disk.remoteAt?.(proof.twin);
  // Half a unit has no digest to match, so recovery compares file by file.
  if (!remote || (isResumed && disk.stat(order.aside))) return release(disk, order);
  let sha256: string | undefined;
  try {
    sha256 = digestTree(listTree(disk, proof.twin), (entry) => remote.digest(joinPath(proof.twin, entry.path)));
  } catch (error) {
    if (!disk.stat(path)) return undefined;
    return { isAside: false, why: describeError(error), code: errorCode(error) };
  }
  return release(disk, { ...order, proof: { sha256: sha256 ?? "" }, readAt: order.isMove ? undefined : proof.twin });
}
