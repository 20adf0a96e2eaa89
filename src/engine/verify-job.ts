import { readBareDigest } from "../formats/bare/digest.js";
import { mayHaveBareDigest } from "../formats/bare/names.js";
import { isUnchanged, type Version } from "../model/catalog.js";
import { changedWhileRead } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";
import { examine } from "../volumes/examine.js";

export interface RereadOrder {
  path: string;
  /** Whether to read it at all. */
  hash: boolean;
  /** Its record's digests. The same bytes have the same bare digest, which is then not worked out again. */
  sha256?: string | undefined;
  bare?: string | undefined;
}

/** What a placed file, or the unit, holds now. */
export function reread(disk: Disk, { path, hash, ...known }: RereadOrder): Version {
  const { fingerprint, sha256 } = examine(disk, { path, hash });
  if (sha256 === undefined || fingerprint.type !== undefined || !mayHaveBareDigest(path))
    return { ...fingerprint, sha256 };
  if (sha256 === known.sha256 && known.bare !== undefined) return { ...fingerprint, sha256, bare: known.bare };
  const { bare, after } = readBareDigest(disk, path);
  if (!after || !isUnchanged(fingerprint, after)) throw changedWhileRead();
  return { ...fingerprint, sha256, bare };
}
