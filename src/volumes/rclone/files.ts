import { describeError } from "../../model/errors.js";
import { isWithin, joinPath, nameOf, parentOf } from "../../model/paths.js";
import { OWN_PREFIX, TEMPORARY_PREFIXES } from "../../model/reserved-names.js";
import type { Space } from "../volume.js";
import { Bucket } from "./bucket.js";
import type { Connection, Remote } from "./connection.js";
import {
  download,
  entryAt,
  entryOf,
  fileAt,
  listing,
  namesBucket,
  readDigest,
  type RemoteEntry,
  taken,
  unless,
} from "./entries.js";
import { remoteError, UNEXPLAINED } from "./errors.js";
import { hashedFile, hashOfLocal, sharedHashOf } from "./hashes.js";
import { unlistedBelow } from "./unlisted.js";
import { badCopy, checkUpload, put, type Upload } from "./upload.js";

export interface Features {
  isBucket: boolean;
  movesFiles: boolean;
  /** It has real folders, and renames one in a single step. */
  movesFolders: boolean;
  /** A hash that both it and Node can compute. */
  hash: string | undefined;
}

/** A file whose SHA-256 is known. With `hash`, that holds only as long as the remote gives this hash for it. */
type Checked = Pick<RemoteEntry, "size" | "mtime"> & { sha256: string; hash?: string };

const NO_LIMIT: Space = { free: Infinity, total: 0, blockSize: 4096 };
const LONGEST_NAME = 255;

const missing = (): Error => remoteError("ENOENT", "it does not exist");
const movesFolders = ({ features }: Remote): boolean =>
  features.DirMove === true && features.CanHaveEmptyDirectories === true;

/** Whether the server itself has a folder of this name, once that is made. */
const holdsFolder = (remote: Remote, path: string): boolean =>
  !remote.isBucket || remote.features.CanHaveEmptyDirectories === true || namesBucket(remote, path);

/** Encryption makes a name longer, by how much depends on the remote's settings. No other remote knows the command. */
async function longestNameOn({ rclone, fs, features }: Remote): Promise<number | undefined> {
  if (features.UnWrap !== true) return undefined;
  const arg = Array.from({ length: LONGEST_NAME }, (_, index) => "x".repeat(index + 1));
  const encoding = rclone.call<{ result: string[] }>("backend/command", { command: "encode", fs, arg });
  return (await unless(["ENOENT", UNEXPLAINED], encoding))?.result.filter(({ length }) => length <= LONGEST_NAME)
    .length;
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
  // rclone would move it file by file, and a crash would leave it in two parts.
  if (!movesFolders(remote)) throw remoteError("ENOTSUP", "the remote cannot rename a folder");
  if (await entryAt(remote, to)) throw taken();
  const move = { srcFs: fs + from, dstFs: fs + to, createEmptySrcDirs: true, deleteEmptySrcDirs: true };
  await rclone.call("sync/move", { ...move, _config: NEVER_REPLACE });
  // What rclone remembers of folders is now out of date for `fs`.
  await rclone.call("fscache/clear", {});
  if (await entryAt(remote, from)) throw remoteError("ENOTSUP", "the remote did not rename the folder");
}

/** Says whether it was a folder. */
async function renameEntry(remote: Remote, from: string, to: string, isRepeat: boolean): Promise<boolean> {
  const move = { srcFs: remote.fs, srcRemote: from, dstFs: remote.fs, dstRemote: to, _config: NEVER_REPLACE };
  if (await unless(["ENOENT", "EISDIR"], remote.rclone.call("operations/movefile", move))) {
    if (!(await fileAt(remote, from))) return false;
    // A bucket copies and then deletes, and the earlier try may have stopped in between. The caller finds that out.
    throw remote.isBucket && isRepeat ? remoteError("EINTR", "the connection broke during its rename") : taken();
  }
  const [source, destination] = [await entryAt(remote, from), await entryAt(remote, to)];
  if (source && destination) throw taken();
  if (source?.isFolder) await renameFolder(remote, from, to);
  else if (source) throw remoteError(UNEXPLAINED, "the remote did not rename the file");
  // `from` is gone and `to` is there: an earlier try did it. That is sure on a repeat, or if the name is Refinery's own.
  else if (!destination || !(isRepeat || nameOf(to).startsWith(OWN_PREFIX))) throw missing();
  return (source ?? destination)?.isFolder === true;
}

/** The files of one remote, by their paths below its base. Each call can be repeated after a drop, and is. */
export class RemoteFiles {
  readonly connection: Connection;
  readonly #bucket: Bucket;
  /** The files that have been checked against a local one, under their present names. */
  readonly #checked = new Map<string, Checked>();

  constructor(connection: Connection, name: string) {
    this.connection = connection;
    this.#bucket = new Bucket(name);
  }

  /** Forgets what may have changed since the last run. */
  reset(): void {
    this.#checked.clear();
    this.#bucket.reset();
  }

  features(): Promise<Features> {
    return this.connection.use((remote) =>
      Promise.resolve({
        isBucket: remote.isBucket,
        movesFiles: remote.features.Move === true || remote.features.Copy === true,
        movesFolders: movesFolders(remote),
        hash: sharedHashOf(remote),
      }),
    );
  }

  /** In bytes, if it is less than on other volumes. */
  longestName(): Promise<number | undefined> {
    return this.connection.use(longestNameOn);
  }

  space(path: string): Promise<Space> {
    return this.connection.use((remote) => spaceOf(remote, path));
  }

  stat(path: string): Promise<RemoteEntry | undefined> {
    return this.connection.use((remote) => (remote.isBucket ? this.#bucket.stat(remote, path) : entryAt(remote, path)));
  }

  /** `undefined` if there is no such folder. */
  list(folder: string): Promise<RemoteEntry[] | undefined> {
    return this.connection.use((remote) => this.#list(remote, folder));
  }

  unlistedBelow(folder: string): Promise<string[]> {
    return this.connection.use((remote) => unlistedBelow(remote, folder));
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

  /** The SHA-256 of a file that was just found with this size and time. One that is as it was checked is not read again. */
  digest(path: string, { size, mtime }: Pick<RemoteEntry, "size" | "mtime">): Promise<string> {
    const checked = this.#checked.get(path);
    this.#checked.delete(path);
    return this.connection.use(async (remote) => {
      const looksTheSame = checked?.size === size && checked.mtime === mtime;
      const isSame = looksTheSame && (!checked.hash || checked.hash === (await hashedFile(remote, path))?.hash);
      return isSame ? checked.sha256 : readDigest(remote, path);
    });
  }

  /**
   * Whether the remote's hash of a file is that of the local file `copy`, or `undefined` if it has none. With the
   * SHA-256 of the copy, a match also answers the next call of `digest`.
   */
  hasHashOf(path: string, copy: string, sha256?: string): Promise<boolean | undefined> {
    return this.connection.use(async (remote) => {
      const { file, hash } = (await hashedFile(remote, path)) ?? {};
      const ofCopy = file && (await hashOfLocal(remote, copy));
      if (!file || ofCopy === undefined) return undefined;
      if (hash === ofCopy && sha256 !== undefined) this.#checked.set(path, { ...entryOf(file), sha256, hash });
      return hash === ofCopy;
    });
  }

  /** Writes a file, over any of that name, and makes sure that the remote has its bytes. */
  upload(path: string, upload: Upload): Promise<RemoteEntry> {
    return this.connection.use(async (remote) => {
      if (remote.isBucket && nameOf(path).startsWith(TEMPORARY_PREFIXES.staged))
        return this.#bucket.letWait(path, upload);
      try {
        await put(remote, path, upload);
      } catch (error) {
        // SFTP has no error code for a full disk.
        const isVague = describeError(error).includes("SSH_FX_FAILURE");
        const isFull = isVague && (await spaceOf(remote, parentOf(path))).free <= upload.size;
        throw isFull ? remoteError("ENOSPC", "full") : error;
      }
      const found = await checkUpload(remote, path, upload);
      if (!found?.isWhole) throw badCopy();
      return this.#uploaded(path, upload, entryOf(found.file));
    });
  }

  /** Fails if `to` is taken. No remote looks and renames in one step, so a writer that comes in between is not seen. */
  async rename(from: string, to: string): Promise<void> {
    const waiting = this.#bucket.waitingAt(from);
    if (waiting) {
      const claiming = this.connection.use((remote, isRepeat) => this.#bucket.claim(remote, to, waiting, isRepeat));
      // After a failure too, as its being there would say that the upload has not arrived.
      this.#uploaded(to, waiting, await claiming.finally(() => this.#bucket.drop(from)));
      return;
    }
    const isFolder = await this.connection.use((remote, isRepeat) => renameEntry(remote, from, to, isRepeat));
    await this.connection.use(async (remote) => remote.isBucket && this.#bucket.noteRenamed(remote, to));
    for (const path of isFolder ? [...this.#checked.keys()].filter((each) => isWithin(each, from)) : [from]) {
      const checked = this.#checked.get(path);
      this.#checked.delete(path);
      if (checked) this.#checked.set(joinPath(to, path.slice(from.length + 1)), checked);
    }
  }

  async remove(path: string): Promise<void> {
    this.#checked.delete(path);
    if (this.#bucket.drop(path)) return;
    await this.connection.use(({ rclone, fs }) =>
      unless(["ENOENT"], rclone.call("operations/deletefile", { fs, remote: path })),
    );
  }

  async makeFolder(path: string): Promise<void> {
    if (await this.stat(path)) throw taken();
    await this.connection.use(async (remote) => {
      if (holdsFolder(remote, path)) await remote.rclone.call("operations/mkdir", { fs: remote.fs, remote: path });
      if (remote.isBucket) this.#bucket.addFolder(path);
    });
  }

  async removeFolder(path: string): Promise<void> {
    const isGone = this.connection.use(async (remote) => {
      const entries = await this.#list(remote, path);
      if (entries?.length) return false;
      if (entries && holdsFolder(remote, path))
        await remote.rclone.call("operations/rmdir", { fs: remote.fs, remote: path });
      this.#bucket.removeFolder(path);
      return true;
    });
    // A folder that looks empty can hold what rclone does not list, such as a symlink.
    if (!(await unless([UNEXPLAINED], isGone))) throw remoteError("ENOTEMPTY", "the folder is not empty");
  }

  async #list(remote: Remote, folder: string): Promise<RemoteEntry[] | undefined> {
    return remote.isBucket ? this.#bucket.list(remote, folder) : (await listing(remote, folder))?.map(entryOf);
  }

  #uploaded(path: string, { isMoved, sha256 }: Upload, entry: RemoteEntry): RemoteEntry {
    if (isMoved) this.#checked.set(path, { ...entry, sha256 });
    return entry;
  }
}
