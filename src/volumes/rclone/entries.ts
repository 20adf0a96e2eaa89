// The questions that rclone answers about files, and its answers in our own terms.
import { createHash } from "node:crypto";
import { errorCode } from "../../model/errors.js";
import { nameOf, parentOf } from "../../model/paths.js";
import { WITHHELD } from "../disk.js";
import type { Remote } from "./connection.js";
import { isThrottling, remoteError } from "./errors.js";

/** All that a remote says of a file or folder. The size of a file that has no bytes to fetch is negative. */
export interface RemoteEntry {
  name: string;
  isFolder: boolean;
  size: number;
  mtime: number;
  /** The local file that has its bytes, while it waits for its upload. */
  waitsAt?: string;
}

export interface Listed {
  Name: string;
  Path: string;
  IsDir: boolean;
  Size: number;
  ModTime: string;
  Hashes?: Record<string, string>;
  Metadata?: { mtime?: string };
}

export const folderNamed = (name: string): RemoteEntry => ({ name, isFolder: true, size: 0, mtime: 0 });
export const taken = (): Error => remoteError("EEXIST", "the name is taken");
const withheld = (): Error => remoteError(WITHHELD.code, WITHHELD.message);

export function microseconds(time: string): number {
  const [fraction = ""] = /\.\d+/.exec(time) ?? [];
  return (Date.parse(time.replace(fraction, "")) || 0) * 1000 + Number(fraction.slice(1, 7).padEnd(6, "0"));
}

export function entryOf({ Name, IsDir, Size, ModTime, Metadata }: Listed): RemoteEntry {
  // Most remotes keep no time for a folder, and rclone makes one up.
  if (IsDir) return folderNamed(Name);
  return { name: Name, isFolder: false, size: Size, mtime: microseconds(Metadata?.mtime ?? ModTime) };
}

/** Gives `undefined` for an error with one of `codes`. */
export async function unless<Result>(codes: readonly string[], result: Promise<Result>): Promise<Result | undefined> {
  try {
    return await result;
  } catch (error) {
    if (codes.includes(errorCode(error) ?? "") && !isThrottling(error)) return undefined;
    throw error;
  }
}

/** Whether a path is that of a bucket itself, and not of something in one. */
export function namesBucket({ startsAtBuckets }: Remote, path: string): boolean {
  return startsAtBuckets && path !== "" && !path.includes("/");
}

/** Asked for both kinds, rclone would list the whole parent for each name that is free. */
export async function fileAt(remote: Remote, path: string, hash?: string): Promise<Listed | undefined> {
  if (path === "" || namesBucket(remote, path)) return undefined;
  const { rclone, fs, isS3 } = remote;
  const opt = { filesOnly: true, noMimeType: true, metadata: isS3, hashTypes: hash === undefined ? undefined : [hash] };
  const answer = await unless(
    ["ENOENT"],
    rclone.call<{ item: Listed | null }>("operations/stat", { fs, remote: path, opt }),
  );
  return answer?.item ?? undefined;
}

/** `undefined` if the server says that there is no such folder. */
function askForListing({ rclone, fs }: Remote, path: string): Promise<{ list: Listed[] } | undefined> {
  return unless(["ENOENT"], rclone.call("operations/list", { fs, remote: path, opt: { noMimeType: true } }));
}

/** `undefined` if there is no such folder. With `wasSeen`, the server is believed only if its parent lacks it too. */
export async function listing(remote: Remote, path: string, wasSeen = false): Promise<Listed[] | undefined> {
  const answer = await askForListing(remote, path);
  const siblings = !answer && wasSeen ? await askForListing(remote, parentOf(path)) : undefined;
  if (siblings?.list.some(({ Name, IsDir }) => IsDir && Name === nameOf(path))) throw withheld();
  // For a key with an empty name in it, rclone lists an entry that is not there.
  const list = answer?.list.filter(({ Path }) => !Path.endsWith("/"));
  // In a bucket, a folder is only the start of its files' names.
  const mayBeEmpty = remote.features.CanHaveEmptyDirectories === true || namesBucket(remote, path);
  return list && (mayBeEmpty || list.length > 0) ? list : path === "" ? [] : undefined;
}

export async function entryAt(remote: Remote, path: string): Promise<RemoteEntry | undefined> {
  const file = await fileAt(remote, path);
  if (file) return entryOf(file);
  const list = await unless(
    ["EACCES"],
    listing(remote, path).then((entries) => entries ?? "absent"),
  );
  return list === "absent" ? undefined : folderNamed(nameOf(path));
}

/** Throws if the remote has turned a download away only to slow us down. Just a copy gives the server's reason. */
async function checkForThrottling({ rclone, fs, scratch }: Remote, path: string): Promise<void> {
  const copy = { srcFs: fs, srcRemote: path, dstFs: `:local:${scratch}`, dstRemote: "first-byte" };
  // One byte is enough. That such a copy fails for being too short does not matter.
  const DownloadHeaders = [{ Key: "Range", Value: "bytes=0-0" }];
  const _config = { DownloadHeaders, LowLevelRetries: 1, MultiThreadStreams: 0, NoCheckDest: true };
  await rclone.call("operations/copyfile", { ...copy, _config }).catch((error: unknown) => {
    if (isThrottling(error)) throw error;
  });
}

/** rclone says "not found" of any file that it cannot open, so only more questions show whether it is gone. */
export async function download(
  remote: Remote,
  path: string,
  take: (chunk: Buffer) => unknown,
  range?: [number, number],
): Promise<void> {
  try {
    await remote.rclone.fetch(remote.fs, path, take, range);
  } catch (error) {
    if (errorCode(error) !== "ENOENT" || !(await fileAt(remote, path))) throw error;
    await checkForThrottling(remote, path);
    throw withheld();
  }
}

export async function readDigest(remote: Remote, path: string): Promise<string> {
  const hash = createHash("sha256");
  await download(remote, path, (chunk) => hash.update(chunk));
  return hash.digest("hex");
}
