import { UserError } from "../../model/errors.js";
import { joinPath, printable } from "../../model/paths.js";
import type { VolumeInfo } from "../../model/volume.js";
import type { Disk } from "../disk.js";
import { mountOf } from "../local/file-systems.js";
import type { Space, Volume } from "../volume.js";
import { deviceOf, RcloneDisk, type RemoteRoot } from "./disk.js";
import type { Channel } from "./channel.js";
import { ALTERED_BY_REMOTES } from "./paths.js";

const LARGEST_OWN_FILE = 64 * 1024;

/** A folder on a remote. It remembers nothing, so each answer is fresh. */
export class RcloneVolume implements Volume {
  readonly root: string;
  readonly #channel: Channel;
  readonly #roots: readonly RemoteRoot[];

  /** `roots` are all that the session has on remotes. */
  constructor(root: string, channel: Channel, roots: readonly RemoteRoot[]) {
    this.root = root;
    this.#channel = channel;
    this.#roots = roots;
  }

  get disk(): Disk {
    return new RcloneDisk(this.#channel, this.#roots);
  }

  whatIsThere(): "folder" | "file" | "nothing" {
    const entry = this.#channel.call("stat", this.root);
    return entry ? (entry.isFolder ? "folder" : "file") : "nothing";
  }

  goesWhenEmpty(): boolean {
    return this.#channel.call("features", this.root).isBucket;
  }

  identity(): string {
    return this.root;
  }

  device(): number {
    return deviceOf(this.#roots, this.root);
  }

  space(): Space {
    return this.#channel.call("space", this.root);
  }

  /** A plan writes nothing to find out how names compare, so the careful guess is that they collide. */
  inspect(isToChange: boolean): VolumeInfo {
    const { movesFiles, movesFolders } = this.#channel.call("features", this.root);
    if (isToChange && !movesFiles) {
      const message = `${printable(this.root)} cannot rename a file, so none could be checked before it gets or loses its name.`;
      throw new UserError(message, "Choose another kind of remote. This one can only be a source that is copied.");
    }
    return {
      foldsCase: true,
      foldsUnicode: true,
      windowsNames: false,
      hardlinks: false,
      symlinks: false,
      reflinks: false,
      holes: false,
      largestFile: Infinity,
      longestName: this.#channel.call("longestName", this.root),
      alteredNames: ALTERED_BY_REMOTES,
      fixedFolders: !movesFolders,
      fixedTimes: true,
      unlinkable: true,
      device: this.device(),
      inode: 0,
      mount: mountOf(this.root),
      blockSize: 4096,
    };
  }

  readOwnFile(name: string): Buffer {
    const path = joinPath(this.root, name);
    const size = Math.min(this.#channel.call("stat", path)?.size ?? 0, LARGEST_OWN_FILE);
    return Buffer.from(size > 0 ? this.#channel.call("read", path, 0, size) : []);
  }
}
