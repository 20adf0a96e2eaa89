import { createHash, getHashes } from "node:crypto";
import { describeError, errorCode } from "../../model/errors.js";
import { isWithin, joinPath, nameOf, parentOf } from "../../model/paths.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";
import { systemPath } from "../../model/system-paths.js";
import { WITHHELD } from "../disk.js";
import type { Space } from "../volume.js";
import type { Connection, Remote } from "./connection.js";
import { remoteError, UNEXPLAINED } from "./errors.js";

/** All that a remote says of a file or folder. The size of a file that has no bytes to fetch is negative. */
export interface RemoteEntry {
  name: string;
  isFolder: boolean;
  size: number;
  mtime: number;
}

export interface Features {
  /** It has real folders, and renames one in a single step. */
  movesFolders: boolean;
  /** A hash that both it and Node can compute. */
  hash: string | undefined;
}

export interface Upload {
  /** A file, or a link to one, in the scratch folder. */
  from: string;
  size: number;
  sha256: string;
  /** The file's hash of the kind that `Features` names. Without it, the upload is read back. */
  hash: string | undefined;
  /** `digest` is going to be asked for it. */
  isMoved: boolean;
}

interface Listed {
  Name: string;
  IsDir: boolean;
  Size: number;
  ModTime: string;
  Hashes?: Record<string, string>;
}

const HASHES = ["sha256", "sha1", "md5"];
const NO_LIMIT: Space = { free: Infinity, total: 0, blockSize: 4096 };

const folderNamed = (name: string): RemoteEntry => ({ name, isFolder: true, size: 0, mtime: 0 });
const taken = (): Error => remoteError("EEXIST", "the name is taken");
const withheld = (): Error => remoteError(WITHHELD.code, WITHHELD.message);
const missing = (): Error => remoteError("ENOENT", "it does not exist");

function entryOf({ Name, IsDir, Size, ModTime }: Listed): RemoteEntry {
  // Most remotes keep no time for a folder, and rclone makes one up.
  if (IsDir) return folderNamed(Name);
  const [fraction = ""] = /\.\d+/.exec(ModTime) ?? [];
  const mtime = (Date.parse(ModTime.replace(fraction, "")) || 0) * 1000 + Number(fraction.slice(1, 7).padEnd(6, "0"));
  return { name: Name, isFolder: false, size: Size, mtime };
}

function hashOf({ hashes }: Remote): string | undefined {
  return HASHES.find((name) => hashes.includes(name) && getHashes().includes(name));
}

/** Gives `undefined` for an error with one of `codes`. */
async function unless<Result>(codes: readonly string[], result: Promise<Result>): Promise<Result | undefined> {
  try {
    return await result;
  } catch (error) {
    if (codes.includes(errorCode(error) ?? "")) return undefined;
    throw error;
  }
}

/** Asked for both kinds, rclone would list the whole parent for each name that is free. */
async function fileAt({ rclone, fs }: Remote, path: string, hash?: string): Promise<Listed | undefined> {
  const opt = { filesOnly: true, noMimeType: true, hashTypes: hash === undefined ? undefined : [hash] };
  const answer = await unless(
    ["ENOENT"],
    rclone.call<{ item: Listed | null }>("operations/stat", { fs, remote: path, opt }),
  );
  return answer?.item ?? undefined;
}

async function listing({ rclone, fs, features }: Remote, path: string): Promise<Listed[] | undefined> {
  const opt = { noMimeType: true };
  const answer = await unless(
    ["ENOENT"],
    rclone.call<{ list: Listed[] }>("operations/list", { fs, remote: path, opt }),
  );
  // In a bucket, a folder is only the start of its files' names.
  const isThere = answer && (features.CanHaveEmptyDirectories === true || answer.list.length > 0);
  return isThere ? answer.list : path === "" ? [] : undefined;
}

async function entryAt(remote: Remote, path: string): Promise<RemoteEntry | undefined> {
  const file = path === "" ? undefined : await fileAt(remote, path);
  if (file) return entryOf(file);
  const list = await unless(
    ["EACCES"],
    listing(remote, path).then((entries) => entries ?? "absent"),
  );
  return list === "absent" ? undefined : folderNamed(nameOf(path));
}

/** rclone says "not found" of any file that it cannot open, so only a second question shows whether it is gone. */
async function download(
  remote: Remote,
  path: string,
  take: (chunk: Buffer) => unknown,
  range?: [number, number],
): Promise<void> {
  try {
    await remote.rclone.fetch(remote.fs, path, take, range);
  } catch (error) {
    throw errorCode(error) === "ENOENT" && (await fileAt(remote, path)) ? withheld() : error;
  }
}

async function readDigest(remote: Remote, path: string): Promise<string> {
  const hash = createHash("sha256");
  await download(remote, path, (chunk) => hash.update(chunk));
  return hash.digest("hex");
}

async function spaceOf(remote: Remote, path: string): Promise<Space> {
  if (remote.features.About !== true) return NO_LIMIT;
  let folder = path;
  while (!(await entryAt(remote, folder))?.isFolder) folder = parentOf(folder);
  // Many servers support the call, and still give no figures.
  const about = remote.rclone.call<{ free?: number; total?: number }>("operations/about", { fs: remote.fs + folder });
  const { free, total = 0 } = (await unless([UNEXPLAINED, "EACCES", "ENOENT"], about)) ?? {};
  return free === undefined || (free <= 0 && total <= 0) ? NO_LIMIT : { ...NO_LIMIT, free, total };
}

/** Makes rclone skip a move whose new name is taken. It reports success all the same, so the caller checks. */
const NEVER_REPLACE = { IgnoreExisting: true };

async function renameFolder(remote: Remote, from: string, to: string): Promise<void> {
  const { rclone, fs } = remote;
  if (await entryAt(remote, to)) throw taken();
  const move = { srcFs: fs + from, dstFs: fs + to, createEmptySrcDirs: true, deleteEmptySrcDirs: true };
  await rclone.call("sync/move", { ...move, _config: NEVER_REPLACE });
  // What rclone remembers of folders is now out of date for `fs`.
  await rclone.call("fscache/clear", {});
  if (await entryAt(remote, from)) throw remoteError("ENOTSUP", "the remote did not rename the folder");
}

/** The files of one remote, by their paths below its base. Each call can be repeated after a drop, and is. */
export class RemoteFiles {
  readonly connection: Connection;
  /** Uploads that have been checked, under their present names. */
  readonly #checked = new Map<string, RemoteEntry & { sha256: string }>();

  constructor(connection: Connection) {
    this.connection = connection;
  }

  /** Forgets the checked uploads, as they may have changed since the last run. */
  reset(): void {
    this.#checked.clear();
  }

  features(): Promise<Features> {
    return this.connection.use((remote) => {
      const movesFolders = remote.features.DirMove === true && remote.features.CanHaveEmptyDirectories === true;
      return Promise.resolve({ movesFolders, hash: hashOf(remote) });
    });
  }

  space(path: string): Promise<Space> {
    return this.connection.use((remote) => spaceOf(remote, path));
  }

  stat(path: string): Promise<RemoteEntry | undefined> {
    return this.connection.use((remote) => entryAt(remote, path));
  }

  /** `undefined` if there is no such folder. */
  list(folder: string): Promise<RemoteEntry[] | undefined> {
    return this.connection.use(async (remote) => (await listing(remote, folder))?.map(entryOf));
  }

  /** Exactly `length` bytes. */
  read(path: string, start: number, length: number): Promise<Uint8Array> {
    return this.connection.use(async (remote) => {
      const chunks: Buffer[] = [];
      await download(remote, path, (chunk) => chunks.push(chunk), [start, start + length - 1]);
      const bytes = Buffer.concat(chunks);
      if (bytes.length !== length) throw remoteError(UNEXPLAINED, "it changed while it was being read");
      return bytes;
    });
  }

  /** The SHA-256 of a file that was just found with this size and time. One that is as it was uploaded is not read again. */
  digest(path: string, { size, mtime }: Pick<RemoteEntry, "size" | "mtime">): Promise<string> {
    const checked = this.#checked.get(path);
    this.#checked.delete(path);
    if (checked?.size === size && checked.mtime === mtime) return Promise.resolve(checked.sha256);
    return this.connection.use((remote) => readDigest(remote, path));
  }

  /** Writes a file, over any of that name, and makes sure that the remote has its bytes. */
  upload(path: string, { from, size, sha256, hash, isMoved }: Upload): Promise<RemoteEntry> {
    return this.connection.use(async (remote) => {
      try {
        await remote.rclone.call("operations/copyfile", {
          srcFs: `:local,copy_links:${systemPath(parentOf(from))}`,
          srcRemote: nameOf(from),
          dstFs: remote.fs,
          dstRemote: path,
          // The name is a temporary one already, and the check follows.
          _config: { IgnoreTimes: true, IgnoreChecksum: true, Inplace: true },
        });
      } catch (error) {
        // SFTP has no error code for a full disk.
        const isVague = describeError(error).includes("SSH_FX_FAILURE");
        throw isVague && (await spaceOf(remote, parentOf(path))).free <= size ? remoteError("ENOSPC", "full") : error;
      }
      const kind = hash === undefined ? undefined : hashOf(remote);
      const file = await fileAt(remote, path, kind);
      // A server's hash can be missing, or be of another path than SFTP shows, so on a mismatch the file is read back.
      const hashMatches = kind !== undefined && file?.Hashes?.[kind] === hash;
      if (file?.Size !== size || (!hashMatches && (await readDigest(remote, path)) !== sha256))
        throw remoteError(UNEXPLAINED, "the copy does not read back as it was written");
      if (isMoved) this.#checked.set(path, { ...entryOf(file), sha256 });
      return entryOf(file);
    });
  }

  /** Fails if `to` is taken. No remote looks and renames in one step, so a writer that comes in between is not seen. */
  async rename(from: string, to: string): Promise<void> {
    const isFolder = await this.connection.use(async (remote, isRepeat) => {
      const move = { srcFs: remote.fs, srcRemote: from, dstFs: remote.fs, dstRemote: to, _config: NEVER_REPLACE };
      if (await unless(["ENOENT", "EISDIR"], remote.rclone.call("operations/movefile", move))) {
        if (await fileAt(remote, from)) throw taken();
        return false;
      }
      const [source, destination] = [await entryAt(remote, from), await entryAt(remote, to)];
      if (source && destination) throw taken();
      if (source?.isFolder) await renameFolder(remote, from, to);
      else if (source) throw remoteError(UNEXPLAINED, "the remote did not rename the file");
      // `from` is gone and `to` is there: an earlier try did it. That is sure on a repeat, or if the name is Refinery's own.
      else if (!destination || !(isRepeat || nameOf(to).startsWith(OWN_PREFIX))) throw missing();
      return (source ?? destination)?.isFolder === true;
    });
    for (const path of isFolder ? [...this.#checked.keys()].filter((each) => isWithin(each, from)) : [from]) {
      const checked = this.#checked.get(path);
      this.#checked.delete(path);
      if (checked) this.#checked.set(joinPath(to, path.slice(from.length + 1)), checked);
    }
  }

  async remove(path: string): Promise<void> {
    this.#checked.delete(path);
    await this.connection.use(({ rclone, fs }) =>
      unless(["ENOENT"], rclone.call("operations/deletefile", { fs, remote: path })),
    );
  }

  async makeFolder(path: string): Promise<void> {
    if (await this.stat(path)) throw taken();
    await this.connection.use(({ rclone, fs }) => rclone.call("operations/mkdir", { fs, remote: path }));
  }

  async removeFolder(path: string): Promise<void> {
    const isGone = this.connection.use(async (remote) => {
      const entries = await listing(remote, path);
      if (entries?.length === 0) await remote.rclone.call("operations/rmdir", { fs: remote.fs, remote: path });
      return !entries?.length;
    });
    // A folder that looks empty can hold what rclone does not list, such as a symlink.
    if (!(await unless([UNEXPLAINED], isGone))) throw remoteError("ENOTEMPTY", "the folder is not empty");
  }
}
