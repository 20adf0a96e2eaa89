import { errorCode } from "../../model/errors.js";
import { joinPath, nativePath } from "../../model/paths.js";
import type { VolumeInfo } from "../../model/volume.js";
import type { Space, Volume } from "../volume.js";
import { inspectVolume } from "./abilities.js";
import { localDisk } from "./disk.js";
import { hasStableInodes, nearestExisting, spaceAt } from "./file-systems.js";
import { readFileSync, statSync } from "./fs.js";

/** A folder on a file system that this computer has mounted. */
export class LocalVolume implements Volume {
  readonly root: string;
  readonly disk = localDisk;

  constructor(root: string) {
    this.root = root;
  }

  whatIsThere(): "folder" | "file" | "nothing" {
    try {
      return statSync(nativePath(this.root)).isDirectory() ? "folder" : "file";
    } catch (error) {
      if (errorCode(error) === "ENOENT") return "nothing";
      throw error;
    }
  }

  identity(): string {
    if (this.whatIsThere() === "nothing" || !hasStableInodes(this.root)) return this.root;
    const { dev, ino } = statSync(nativePath(this.root), { bigint: true });
    return `${dev}:${ino}`;
  }

  device(): number {
    return statSync(nativePath(nearestExisting(this.root))).dev;
  }

  space(): Space {
    return spaceAt(this.root);
  }

  inspect(mayProbe: boolean): VolumeInfo {
    return inspectVolume(this.root, mayProbe);
  }

  readOwnFile(name: string): Buffer {
    const file = nativePath(joinPath(this.root, name));
    // A crash can leave a placeholder, which is empty and has no permission to be read.
    return statSync(file).size === 0 ? Buffer.alloc(0) : readFileSync(file);
  }
}
