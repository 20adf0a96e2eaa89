import { sum } from "../../model/collections.js";
import { countOf } from "../../model/inventory.js";
import type { Folder, ScannedFolder } from "../../model/item.js";
import { joinPath, nameOf, parentOf } from "../../model/paths.js";
import { mayBeFolderOfPage } from "../../scan/unit-markers.js";
import type { Disk } from "../../volumes/disk.js";
import type { Scan } from "../complete-survey.js";
import { Flag, type LastPlan } from "./last-plan.js";
import { LIMITS } from "./limits.js";
import { stampOfFolder } from "./stamps.js";

/** What `folderStamps` holds of a folder that was listed at `asOf`. */
export function trustedStampOf({ folder, self }: ScannedFolder, asOf: number): number {
  const isOld = self !== undefined && self.ctime / 1000 < asOf - LIMITS.folderAgeMs;
  return isOld && folder.stableInodes && !mayBeFolderOfPage(self.name) ? stampOfFolder(self) : NaN;
}

/** Whether many files lie in folders that have other times than the last plan knows. */
export function hasOutdatedFolders({ listed, book }: Scan, { folders, folderStamps }: LastPlan): boolean {
  const known = new Map(folders.map(([path], index) => [path, folderStamps[index]]));
  const outdated = listed.folders.filter((each) => {
    const stamp = trustedStampOf(each, book.startedAt);
    return !Number.isNaN(stamp) && stamp !== known.get(each.folder.path);
  });
  return sum(outdated, ({ items }) => items.length) > LIMITS.shareOutdated * countOf(listed);
}

function deviceIfSame(disk: Disk, path: string, stamp: number): number | undefined {
  try {
    const now = Number.isNaN(stamp) ? undefined : disk.scan(path);
    return now && stampOfFolder(now) === stamp ? now.device : undefined;
  } catch {
    // Listing it says what is wrong.
    return undefined;
  }
}

/** The folders of the last plan that have the same times, and hold nothing that is wanted, at any depth. */
export class UnlistedFolders {
  /** Each comes after the folder above it. */
  readonly #folders = new Map<string, { device: number; entries: number; files: number }>();

  constructor({ folders, folderStamps, folderEntries, fileFlags }: LastPlan, disk: Disk) {
    const wanted: string[] = [];
    let end = 0;
    for (const [index, [path, files]] of folders.entries()) {
      const hasActive = fileFlags.subarray(end, (end += files)).some((flags) => flags & Flag.active);
      const device = hasActive ? undefined : deviceIfSame(disk, path, folderStamps[index] as number);
      if (device === undefined) wanted.push(path);
      else this.#folders.set(path, { device, entries: folderEntries[index] as number, files });
    }
    this.want(wanted);
  }

  has(path: string): boolean {
    return this.#folders.has(path);
  }

  /** Gives up these folders and those above them, or all. Says whether it had any of them. */
  want(paths: Iterable<string> = this.#folders.keys()): boolean {
    const before = this.#folders.size;
    for (const path of paths) for (let at = path; at !== parentOf(at); at = parentOf(at)) this.#folders.delete(at);
    return this.#folders.size < before;
  }

  /** The folders at which a walk has stopped, and all below them, without their items. */
  below(tops: readonly Folder[]): ScannedFolder[] {
    const reached = new Map(tops.map((folder) => [folder.path, folder]));
    return [...this.#folders].flatMap(([path, { device, entries, files }]) => {
      const above = reached.get(parentOf(path));
      if (above) reached.set(path, { ...above, path, dir: joinPath(above.dir, nameOf(path)), device });
      const folder = reached.get(path);
      return folder ? { folder, items: [], entries, unlisted: files } : [];
    });
  }
}
