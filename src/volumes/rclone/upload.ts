import { nameOf, parentOf } from "../../model/paths.js";
import { systemPath } from "../../model/system-paths.js";
import type { Remote } from "./connection.js";
import { fileAt, type Listed, readDigest } from "./entries.js";
import { remoteError, UNEXPLAINED } from "./errors.js";
import { sharedHashOf } from "./hashes.js";

export interface Upload {
  /** A file, or a link to one, in the scratch folder. */
  from: string;
  /** That file, or where the link leads. */
  content: string;
  size: number;
  mtime: number;
  sha256: string;
  /** The file's hash of the kind that `Features` names. Without it, the upload is read back. */
  hash: string | undefined;
  /** `digest` is going to be asked for it. */
  isMoved: boolean;
}

export const badCopy = (): Error => remoteError(UNEXPLAINED, "the copy does not read back as it was written");

/** Writes a file, over any of that name. `settings` are rclone's. */
export async function put(remote: Remote, path: string, { from }: Upload, settings?: object): Promise<void> {
  await remote.rclone.call("operations/copyfile", {
    srcFs: `:local,copy_links:${systemPath(parentOf(from))}`,
    srcRemote: nameOf(from),
    dstFs: remote.fs,
    dstRemote: path,
    // Our own check follows, and rclone needs no temporary name of its own.
    _config: { IgnoreTimes: true, IgnoreChecksum: true, Inplace: true, ...settings },
  });
}

/** Gives the file at `path`, and whether it has the bytes of an upload. */
export async function checkUpload(
  remote: Remote,
  path: string,
  { size, sha256, hash }: Upload,
): Promise<{ file: Listed; isWhole: boolean } | undefined> {
  const kind = hash === undefined ? undefined : sharedHashOf(remote);
  const file = await fileAt(remote, path, kind);
  if (!file) return undefined;
  // A server's hash can be missing, or be of another path than SFTP shows, so on a mismatch the file is read back.
  const hashMatches = kind !== undefined && file.Hashes?.[kind] === hash;
  return { file, isWhole: file.Size === size && (hashMatches || (await readDigest(remote, path)) === sha256) };
}
