import { errorCode } from "../model/errors.js";
import type { Metadata } from "../model/metadata.js";
import type { Disk, Stat } from "./disk.js";
import { missingError } from "./tree.js";

const CANNOT_HOLD = ["EPERM", "ENOTSUP", "ENOSYS", "EINVAL", "E2BIG", "ERANGE"];
/** In microseconds. HFS+ and FAT keep times no finer. */
const CREATED_WITHIN = 2e6;
const SET_ID_BITS = 0o6000;

/** Says whether it worked. A refusal by the volume is no error; a fault of the disk is. */
function attempt(change: () => void, alsoRefusal?: string): boolean {
  try {
    change();
    return true;
  } catch (error) {
    const code = errorCode(error) ?? "";
    if (CANNOT_HOLD.includes(code) || code === alsoRefusal) return false;
    throw error;
  }
}

export function metadataOf(
  { mode, uid, gid, mtime, created }: Metadata,
  attributes?: Metadata["attributes"],
): Metadata {
  return created === undefined ? { mode, uid, gid, mtime, attributes } : { mode, uid, gid, mtime, created, attributes };
}

/** Gives an entry the metadata in `wanted`. Gives back its new state, and what of `wanted` the volume did not take. */
export function applyMetadata(
  disk: Disk,
  path: string,
  wanted: Partial<Metadata>,
  present = disk.stat(path),
): { stat: Stat; unheld?: Partial<Metadata> } {
  if (!present) throw missingError();
  const { uid = present.uid, gid = present.gid, mode = present.mode, mtime, created } = wanted;
  const hasOwner = (uid === present.uid && gid === present.gid) || attempt(() => disk.setOwner(path, uid, gid));
  const refused = Object.entries(wanted.attributes ?? {}).filter(
    // ext4 says "no space" of an attribute that is larger than a block.
    ([name, value]) => !attempt(() => disk.setAttribute(path, name, value), value.length > 1000 ? "ENOSPC" : undefined),
  );
  if (present.type !== "symlink" && (mode !== present.mode || mode & SET_ID_BITS)) {
    // A set-id program must not come to run as another user.
    attempt(() => disk.setMode(path, hasOwner || present.type === "folder" ? mode : mode & ~SET_ID_BITS));
  }
  // macOS moves the creation time back to any earlier modification time that is set.
  if (created !== undefined && mtime !== undefined && created < mtime) attempt(() => disk.setModified(path, created));
  if (mtime !== undefined) attempt(() => disk.setModified(path, mtime));

  const stat = disk.stat(path);
  if (!stat) throw missingError();
  const unheld: Partial<Metadata> = {};
  if (stat.uid !== uid || stat.gid !== gid) Object.assign(unheld, { uid, gid });
  if (stat.mode !== mode && stat.type !== "symlink") unheld.mode = mode;
  if (mtime !== undefined && stat.mtime !== mtime) unheld.mtime = mtime;
  if (created !== undefined && Math.abs((stat.created ?? 0) - created) > CREATED_WITHIN) unheld.created = created;
  if (refused.length > 0) unheld.attributes = Object.fromEntries(refused);
  return { stat, unheld: Object.keys(unheld).length > 0 ? unheld : undefined };
}
