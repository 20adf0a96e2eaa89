import { IS_WINDOWS, withSlashes } from "../model/system-paths.js";
import {
  type Address,
  addressOf,
  ALTERED_BY_REMOTES,
  REMOTE_NAMES,
  remotePath,
  splitRemote,
} from "../volumes/rclone/paths.js";
import type { Spot } from "./spot.js";

/** As for scp, a colon before the first slash makes it more than a folder. */
const HAS_HOST = /^([^/]*\]|[^/:]+):(.*)$/s;

/** Whether a target, as it is typed, names a host or a remote and no local folder. */
export function hasHost(text: string): boolean {
  return HAS_HOST.test(withSlashes(text)) && !(IS_WINDOWS && /^[a-z]:/i.test(text));
}

/** Whether it starts with `user@host:`. */
export function hasLogin(text: string): boolean {
  return REMOTE_NAMES.sftp.test(HAS_HOST.exec(text)?.[1] ?? "");
}

function namesIn(kind: Address["kind"], folder: string): string[] {
  return folder
    .replace(kind === "sftp" ? /^~(\/+|$)/ : /^/, "")
    .split("/")
    .filter((part) => part !== "" && part !== ".");
}

/** The path that was typed as `NAME:PATH`, if it lies on the remote of one of these roots. */
export function typedRemotePath(typed: string, roots: readonly string[]): string | undefined {
  const [, name, rest = ""] = HAS_HOST.exec(typed) ?? [];
  const kind = roots.map((root) => addressOf(splitRemote(root)[0])).find((each) => each && each.name === name)?.kind;
  return (
    kind && remotePath({ kind, name: name ?? "", isFromRoot: rest.startsWith("/") }, namesIn(kind, rest).join("/"))
  );
}

function pathOn(kind: Address["kind"], name: string, folder: string, spot: Spot): string {
  const names = namesIn(kind, folder);
  if (names.some((part) => part === ".." || part.search(ALTERED_BY_REMOTES) >= 0))
    spot.mistake('The folder on a remote must be named without ".." and without control characters.');
  return remotePath({ kind, name, isFromRoot: folder.startsWith("/") }, names.join("/"));
}

function rcloneTarget(text: string, spot: Spot): string {
  const [, name = "", folder = ""] = HAS_HOST.exec(text) ?? [];
  // No message repeats the text, which may hold a password.
  if (!REMOTE_NAMES.rclone.test(name))
    spot.mistake(
      'Write "NAME:FOLDER", with the name of a remote from `rclone config`. Its options and secrets stay there.',
    );
  return pathOn("rclone", name, folder, spot);
}

function sftpTarget(text: string, spot: Spot): string {
  const [, name = "", folder = ""] = HAS_HOST.exec(text) ?? [];
  if (folder.startsWith("//") || /^\d+:/.test(folder))
    spot.mistake('For SFTP, write "user@host:/folder". A port goes in ~/.ssh/config.');
  else if (/^[^/]*@[^/]*:/.test(folder))
    spot.mistake("A target cannot hold a password. Log in with a key, or set up a remote with `rclone config`.");
  else if (!REMOTE_NAMES.sftp.test(name))
    spot.mistake(
      'Write { rclone: "NAME:FOLDER" } for a remote, "user@host:/folder" for SFTP, or "./" before a local folder.',
    );
  return pathOn("sftp", name, folder, spot);
}

/** The path of a target or source that lies on a remote. */
export function remoteTarget(written: string | { rclone: string }, spot: Spot): string {
  if (typeof written !== "string") return rcloneTarget(spot.expand(written.rclone), spot.below("rclone"));
  return sftpTarget(spot.expand(written), spot);
}
