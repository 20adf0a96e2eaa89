import { sum } from "../../model/collections.js";
import { countOf } from "../../model/inventory.js";
import type { Folder, ScannedFolder } from "../../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, withFoldersAbove } from "../../model/paths.js";
import { IGNORE_FILE } from "../../scan/listing.js";
import { mayBeFolderOfPage } from "../../scan/unit-markers.js";
import type { Disk } from "../../volumes/disk.js";
import type { Scan } from "../complete-survey.js";
import { Flag, type LastPlan } from "./last-plan.js";
import { LIMITS } from "./limits.js";
import { stampOfEntry } from "./stamps.js";

/** What `folderStamps` holds of a folder that was listed at `asOf`. */
export function trustedStampOf({ folder, self }: ScannedFolder, asOf: number): number {
  const isOld = self !== undefined && self.ctime / 1000 < asOf - LIMITS.folderAgeMs;
  return isOld && folder.stableInodes && !mayBeFolderOfPage(self.name) ? stampOfEntry(self) : NaN;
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

/** The stamp is 0 if nothing is there, and `NaN` if that cannot be told. A listing then says what is wrong. */
function lookAt(disk: Disk, path: string): { stamp: number; device: number } {
  try {
    const now = disk.scan(path);
    return { stamp: now ? stampOfEntry(now) : 0, device: now?.device ?? 0 };
  } catch {
    return { stamp: NaN, device: 0 };
  }
}

/** The folders of the last plan that have the same times, and hold nothing that is wanted, at any depth. */
export class UnlistedFolders {
  /** Each comes after the folder above it. */
  readonly #folders = new Map<string, { device: number; entries: number; files: number }>();

  constructor(last: LastPlan, disk: Disk) {
    const { folders, folderStamps, folderEntries, fileFlags } = last;
    const changed: string[] = [];
    let end = 0;
    for (const [index, [path, files]] of folders.entries()) {
      const hasActive = fileFlags.subarray(end, (end += files)).some((flags) => flags & Flag.active);
      const now = hasActive || Number.isNaN(folderStamps[index]) ? undefined : lookAt(disk, path);
      if (!now || now.stamp !== folderStamps[index]) changed.push(path);
      else this.#folders.set(path, { device: now.device, entries: folderEntries[index] as number, files });
    }
    this.remove([...changed, ...this.#belowOtherIgnoreFiles(last, disk)]);
  }

  get paths(): string[] {
    return [...this.#folders.keys()];
  }

  has(path: string): boolean {
    return this.#folders.has(path);
  }

  /** Has these folders listed, and those above them. Says whether it had any of them. */
  remove(paths: Iterable<string> = []): boolean {
    const before = this.#folders.size;
    for (const path of paths) for (const each of withFoldersAbove(path)) this.#folders.delete(each);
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

  /** A `.refineryignore` that has come, gone or changed has a say in all below it. */
  #belowOtherIgnoreFiles({ folders, folderIgnores }: LastPlan, disk: Disk): string[] {
    const { paths } = this;
    const aboveAny = new Set(paths.flatMap(withFoldersAbove));
    const differing = folders.flatMap(([path], index) => {
      const mayDiffer = aboveAny.has(path) && (folderIgnores[index] !== 0 || !this.has(path));
      return mayDiffer && lookAt(disk, joinPath(path, IGNORE_FILE)).stamp !== folderIgnores[index] ? path : [];
    });
    return paths.filter((path) => differing.some((top) => isWithin(path, top)));
  }
}
