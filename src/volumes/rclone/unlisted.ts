// Finds what lies on a remote, and is in none of rclone's listings.
import { obtain } from "../../model/collections.js";
import { joinPath, nameOf, parentOf } from "../../model/paths.js";
import type { Remote } from "./connection.js";
import { type Listed, listing, unless } from "./entries.js";

const FOLDERS_AT_ONCE = 4;

/** A key with an empty name in it, such as `a//b`, is in no folder. Only a listing of all keys has it. */
async function keysInNoFolder(remote: Remote, top: string): Promise<string[]> {
  const opt = { recurse: true, filesOnly: true, noModTime: true, noMimeType: true };
  const all = await unless(
    ["ENOENT"],
    remote.rclone.call<{ list: Listed[] }>("operations/list", { fs: remote.fs, remote: top, opt }),
  );
  const unmatched = new Map<string, Promise<Set<string>>>();
  const filesIn = async (folder: string): Promise<Set<string>> =>
    new Set((await listing(remote, folder))?.flatMap(({ IsDir, Name }) => (IsDir ? [] : Name)));
  const found: string[] = [];
  for (const { Path: path } of all?.list ?? []) {
    // Older versions of rclone drop the empty name, so two keys can come with one path.
    const folder = parentOf(path);
    const isPlain = !path.split("/").includes("");
    if (!isPlain || !(await obtain(unmatched, folder, () => filesIn(folder))).delete(nameOf(path))) found.push(path);
  }
  return found;
}

/** `withLinks` is the same SFTP server as `remote`, listed with its symlinks and devices. */
async function linksBelow(remote: Remote, withLinks: Remote, top: string): Promise<string[]> {
  const found: string[] = [];
  const waiting = [top];
  const visit = async (folder: string): Promise<void> => {
    // Whoever lists a folder that is refused hears of that.
    const plain = await unless(["EACCES"], listing(remote, folder));
    if (!plain) return;
    const names = new Set(plain.map(({ Name }) => Name));
    for (const { Name } of (await listing(withLinks, folder)) ?? [])
      if (!names.has(Name)) found.push(joinPath(folder, Name));
    for (const { Name, IsDir } of plain) if (IsDir) waiting.push(joinPath(folder, Name));
  };
  while (waiting.length > 0) await Promise.all(waiting.splice(-FOLDERS_AT_ONCE).map(visit));
  return found;
}

/** The paths, from `top` on. */
export async function unlistedBelow(remote: Remote, top: string): Promise<string[]> {
  const { isBucket, fsWithLinks } = remote;
  const paths = isBucket
    ? await keysInNoFolder(remote, top)
    : fsWithLinks === undefined
      ? []
      : await linksBelow(remote, { ...remote, fs: fsWithLinks }, top);
  return paths.map((path) => path.slice(top === "" ? 0 : top.length + 1)).sort();
}
