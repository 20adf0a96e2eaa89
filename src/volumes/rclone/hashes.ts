import { getHashes } from "node:crypto";
import { nameOf, parentOf } from "../../model/paths.js";
import { systemPath } from "../../model/system-paths.js";
import type { Remote } from "./connection.js";
import { fileAt, type Listed } from "./entries.js";
import { ALTERED_BY_REMOTES } from "./paths.js";

/** Those that are good enough to stand for a file's bytes, best first. */
const HASHES = ["sha256", "sha1", "md5", "dropbox", "quickxor"];

export function hashOf({ hashes }: Remote): string | undefined {
  return HASHES.find((name) => hashes.includes(name));
}

/** The remote's hash, if Node can compute it too. */
export function sharedHashOf(remote: Remote): string | undefined {
  const hash = hashOf(remote);
  return hash !== undefined && getHashes().includes(hash) ? hash : undefined;
}

/** The remote's hash of one of its files, with that file. A server can lack it for any file. */
export async function hashedFile(remote: Remote, path: string): Promise<{ file: Listed; hash: string } | undefined> {
  const kind = hashOf(remote);
  if (kind === undefined) return undefined;
  const file = await fileAt(remote, path, kind);
  const hash = file?.Hashes?.[kind];
  return file && hash ? { file, hash } : undefined;
}

/** The hash that the remote would give a local file, unless rclone cannot open that. */
export async function hashOfLocal(remote: Remote, path: string): Promise<string | undefined> {
  const kind = hashOf(remote);
  if (kind === undefined || path.search(ALTERED_BY_REMOTES) >= 0) return undefined;
  const answer = await remote.rclone
    .call<{ item: Listed | null }>("operations/stat", {
      fs: `:local:${systemPath(parentOf(path))}`,
      remote: nameOf(path),
      opt: { filesOnly: true, noMimeType: true, hashTypes: [kind] },
    })
    .catch(() => undefined);
  return answer?.item?.Hashes?.[kind];
}
