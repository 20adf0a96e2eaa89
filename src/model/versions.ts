import { type CatalogRecord, isSameTime, isUnchanged, type Version } from "./catalog.js";

/** `tagged` has other bytes, but the same picture or sound. `unknown` looks unchanged, and has no digest to show it. */
export type Difference = "none" | "tagged" | "edited" | "damaged" | "unknown";

const SECTOR_BYTES = 512;

export function hasSameMedia(a: Pick<Version, "bare">, b: Pick<Version, "bare">): boolean {
  return a.bare !== undefined && a.bare === b.bare;
}

/**
 * A crash or a repair of its volume leaves a file empty, or ends it at a block, and its time as it was. Any other loss of
 * length can be a tag editor's work, unless the picture or sound is known to have changed.
 */
function isCutShort(was: Version, now: Version): boolean {
  const isShorter = now.type === undefined && was.type === undefined && now.size < was.size;
  return isShorter && isSameTime(was.mtime, now.mtime) && (now.size % SECTOR_BYTES === 0 || was.bare !== undefined);
}

/** What has happened to a file between two readings. Other bytes under the same size and time are damage, even in its tags. */
export function differenceOf(was: Version, now: Version): Difference {
  if (was.sha256 !== undefined && was.sha256 === now.sha256) return "none";
  if (isUnchanged(was, now)) return was.sha256 === undefined ? "unknown" : "damaged";
  if (hasSameMedia(was, now)) return "tagged";
  return isCutShort(was, now) ? "damaged" : "edited";
}

/** The content that a file came in with. */
export function originalOf(record: CatalogRecord): Pick<Version, "size" | "sha256" | "bare"> {
  return record.original ?? record;
}

/** The record of a file whose present content counts as right. It takes a stored record, not a compact one. */
export function withVersion(record: CatalogRecord, now: Version): CatalogRecord {
  const { size, sha256, bare } = record;
  const isOther = sha256 !== undefined && sha256 !== now.sha256;
  return {
    ...record,
    size: now.size,
    mtime: now.mtime,
    tree: now.tree,
    sha256: now.sha256,
    bare: now.bare,
    original: record.original ?? (isOther ? { size, sha256, bare } : undefined),
    editedAt: isUnchanged(record, now) ? record.editedAt : now.mtime,
    seen: undefined,
  };
}
