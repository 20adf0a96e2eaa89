import { createHash } from "node:crypto";
import type { Fingerprint } from "../model/catalog.js";
import type { MetadataPatch } from "../model/metadata.js";
import { isWithin, joinPath, pathBelow, printable } from "../model/paths.js";
import { USUAL_BLOCK } from "../model/room.js";
import { changedWhileRead, firstBuffer, hashChunks, hasSameBytes, holdsChunk } from "./content.js";
import { type Disk, type OpenFile, type RemoteDisk, type Stat, withFile } from "./disk.js";
import { traitsAt } from "./kinds.js";
import { applyMetadata, metadataOf } from "./metadata.js";
import { linkIfPossible } from "./publish.js";
import { digestTree, fingerprintTree, hashTree, listTree, type TreeEntry } from "./tree.js";

export interface CopyOrder {
  from: string;
  /** A temporary name. The caller syncs it, and removes it after a failure. */
  to: string;
  method: "copy" | "reflink" | "hardlink";
  /** A FIFO or socket in a unit is then an error, where a copy merely lacks it. */
  mustBeWhole: boolean;
  omit?: string[] | undefined;
  /** Metadata that the copy gets in place of the original's. */
  patches?: MetadataPatch[] | undefined;
  /** The copy restores another file from its keeper, so it gets only the attributes of its patch. */
  isStandIn?: boolean;
  /** It goes back to where it came from, which has held its names before. */
  isReturned?: boolean;
}

export interface Copied {
  /** The original as it was copied, and the copy. */
  original: Fingerprint;
  placed: Fingerprint;
  sha256: string | undefined;
  /** The metadata that the target's volume did not take. */
  unheld: MetadataPatch[];
  /** What needs a sync, below `to`. */
  written: string[];
  /** FIFOs, sockets and devices that the copy lacks. */
  skipped: string[];
}

const ZEROS = Buffer.alloc(firstBuffer.length);
const PRIVATE = 0o600;

function badCopy(): Error {
  return Object.assign(new Error("the copy does not read back as it was written"), { code: "EBADCOPY" });
}

/** Writes a chunk, and reads it back. */
export function writeChecked(file: OpenFile, bytes: Buffer, position: number): void {
  file.write(bytes, position);
  for (let at = 0; at < bytes.length; at += firstBuffer.length) {
    if (!holdsChunk(file, bytes.subarray(at, at + firstBuffer.length), position + at)) throw badCopy();
  }
}

export function createPrivate(disk: Disk, path: string): OpenFile {
  return disk.create(path, PRIVATE);
}

function checkUnchanged(now: Stat | undefined, listed: Stat): void {
  if (now?.size !== listed.size || now.mtime !== listed.mtime || now.inode !== listed.inode) throw changedWhileRead();
}

/** Makes a checked copy of one file's bytes, and gives their digest. */
function copyBytes(disk: Disk, from: string, to: string, listed: Stat): string {
  const write = listed.allocated < listed.size ? writeSparsely : writeChecked;
  return withFile(disk.open(from), (original) => {
    const sha256 = withFile(createPrivate(disk, to), (copy) => {
      const digest = hashChunks(original, listed.size, (chunk, position) => write(copy, chunk, position));
      if (write === writeSparsely) copy.truncate(listed.size);
      return digest;
    });
    checkUnchanged(original.stat(), listed);
    disk.remoteAt?.(from)?.checkDownload(from, to, sha256);
    return sha256;
  });
}

/** Takes the place of `copyBytes` for a copy to a remote, where a file must get its time with its bytes. */
function uploader(remote: RemoteDisk, order: CopyOrder): typeof copyBytes {
  const times = new Map(order.patches?.map(({ path, mtime }) => [path, mtime]));
  return (disk, from, to, listed) => {
    const mtime = times.get(pathBelow(order.to, to)) ?? listed.mtime;
    try {
      // Two names in a unit can be one on the remote.
      return remote.upload(disk, from, to, { mtime, isMoved: order.mustBeWhole, mayBeTaken: to !== order.to });
    } finally {
      checkUnchanged(disk.stat(from), listed);
    }
  };
}

/** Writes all but the blocks of zeros, so that the copy takes no more room than the original. */
function writeSparsely(copy: OpenFile, chunk: Buffer, position: number): void {
  const isBlank = (bytes: Buffer): boolean => bytes.equals(ZEROS.subarray(0, bytes.length));
  if (isBlank(chunk)) return;
  for (let start = 0, at = 0; start < chunk.length; at += USUAL_BLOCK) {
    if (!isBlank(chunk.subarray(at, at + USUAL_BLOCK))) continue;
    if (at > start) writeChecked(copy, chunk.subarray(start, at), position + start);
    start = at + USUAL_BLOCK;
  }
}

function cloneBytes(disk: Disk, from: string, to: string): string {
  const hash = createHash("sha256");
  disk.clone(from, to);
  // A clone has the original's mode, which may forbid setting its attributes.
  disk.setMode(to, PRIVATE);
  if (!hasSameBytes(disk, to, from, hash)) throw badCopy();
  return hash.digest("hex");
}

/** Makes the entries, and gives each file's digest by its path. Hard links within the tree stay links. */
function makeEntries(
  disk: Disk,
  { from, to, method }: CopyOrder,
  entries: readonly TreeEntry[],
  copyFile: typeof copyBytes,
): Map<string, string> {
  const digests = new Map<string, string>();
  const firstNames = new Map<bigint, string>();
  for (const { path, stat, link } of entries) {
    const [original, copy] = [joinPath(from, path), joinPath(to, path)];
    if (stat.type === "folder") disk.makeFolder(copy, 0o700);
    else if (link !== undefined) disk.symlink(link, copy);
    else if (method === "hardlink") disk.link(original, copy);
    else {
      const firstName =
        stat.links > 1 && stat.device === entries[0]?.stat.device ? firstNames.get(stat.inode) : undefined;
      if (firstName !== undefined && linkIfPossible(disk, joinPath(to, firstName), copy)) {
        digests.set(path, digests.get(firstName) ?? "");
        continue;
      }
      digests.set(path, method === "reflink" ? cloneBytes(disk, original, copy) : copyFile(disk, original, copy, stat));
      if (stat.links > 1 && stat.device === entries[0]?.stat.device) firstNames.set(stat.inode, path);
    }
  }
  return digests;
}

/** What a remote holds in a unit, and does not list. */
function unlistedIn(disk: Disk, { from, omit = [] }: CopyOrder, [top]: readonly TreeEntry[]): string[] {
  const paths = top?.stat.type === "folder" ? disk.remoteAt?.(from)?.unlistedBelow(from) : undefined;
  return paths?.filter((path) => !omit.some((omitted) => isWithin(path, omitted))) ?? [];
}

/** Copies a file, symlink or whole folder with its metadata, and checks every byte. It never changes the original. */
export function copyTree(disk: Disk, order: CopyOrder): Copied {
  const { from, to, method } = order;
  const remote = disk.remoteAt?.(to);
  const listed = listTree(disk, from, order.omit);
  const entries = listed.filter(({ stat }) => stat.type !== "special");
  const skipped = listed
    .filter(({ stat }) => stat.type === "special")
    .map(({ path }) => path)
    .concat(unlistedIn(disk, order, listed));
  if (skipped.length > 0 && (order.mustBeWhole || entries.length === 0))
    throw new Error(
      `${printable(joinPath(from, skipped[0] ?? ""))} is ${traitsAt(from).special}, which cannot be copied`,
    );
  if (remote && !order.isReturned) for (const { path } of entries) remote.checkName(joinPath(to, path));
  const digests = makeEntries(disk, order, entries, remote ? uploader(remote, order) : copyBytes);

  const patches = new Map(order.patches?.map((patch) => [patch.path, patch]));
  const unheld: MetadataPatch[] = [];
  // Children first: making them changes a folder's time, and its mode may forbid them.
  const made = entries.toReversed().map((entry): TreeEntry => {
    const { path, stat } = entry;
    if (method === "hardlink" && stat.type === "file") return entry;
    const own = metadataOf(stat, stat.type === "symlink" ? undefined : disk.readAttributes(joinPath(from, path)));
    const patch = patches.get(path);
    const attributes = { ...(order.isStandIn ? undefined : own.attributes), ...patch?.attributes };
    const wanted = patch ? { ...own, ...patch, attributes } : own;
    const result = applyMetadata(disk, joinPath(to, path), wanted);
    if (stat.type === "file" && result.stat.size !== stat.size) throw badCopy();
    if (result.unheld) unheld.push({ path, ...result.unheld });
    return { ...entry, stat: result.stat };
  });
  return {
    original: fingerprintTree(listed),
    placed: fingerprintTree(made.reverse()),
    sha256:
      method === "hardlink" ? hashTree(disk, to, entries) : digestTree(entries, ({ path }) => digests.get(path) ?? ""),
    unheld,
    written: entries.filter(({ stat }) => stat.type !== "symlink").map(({ path }) => path),
    skipped,
  };
}
