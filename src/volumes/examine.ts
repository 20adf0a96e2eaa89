import { createHash } from "node:crypto";
import type { Fingerprint } from "../model/catalog.js";
import { hashFile, hasSameBytes } from "./content.js";
import type { Disk } from "./disk.js";
import { covers, fingerprintTree, hashTree, listTree } from "./tree.js";

export interface ExamineOrder {
  path: string;
  /** Compare every byte with this. */
  twin?: string | undefined;
  hash: boolean;
}

export interface Examined {
  fingerprint: Fingerprint;
  isCovered?: boolean;
  sha256?: string | undefined;
}

/** Reads a file or unit as far as the order asks. */
export function examine(disk: Disk, { path, twin, hash }: ExamineOrder): Examined {
  const entries = listTree(disk, path);
  const fingerprint = fingerprintTree(entries);
  if (twin !== undefined && hash && fingerprint.type === undefined) {
    if (!disk.remoteAt?.(twin) && disk.remoteAt?.(path)?.hasHashOf(path, twin) === true)
      return { fingerprint, isCovered: true, sha256: hashFile(disk, twin) };
    const digest = createHash("sha256");
    return { fingerprint, isCovered: hasSameBytes(disk, path, twin, digest), sha256: digest.digest("hex") };
  }
  return {
    fingerprint,
    isCovered: twin === undefined ? undefined : covers(disk, twin, path, entries),
    sha256: hash ? hashTree(disk, path, entries) : undefined,
  };
}
