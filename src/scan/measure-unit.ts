import type { Fingerprint } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import { nameOf, parentOf } from "../model/paths.js";
import type { Disk } from "../volumes/disk.js";
import { fingerprintTree, listTree } from "../volumes/tree.js";
import { isVersionControlData } from "./known-names.js";

interface MeasureOrder {
  path: string;
  omit?: string[];
  /** Also list the folders inside, which may be units themselves. */
  withFolders?: boolean;
}

export interface Measured extends Fingerprint {
  tree: string;
  files: number;
  folders: { path: string; names: string[] }[];
}

/** Adds up a folder, with all that is in it. An unreadable part fails the whole. */
export function measureUnit(disk: Disk, { path, omit, withFolders }: MeasureOrder): Measured {
  const entries = listTree(disk, path, omit);
  const inside = entries.slice(1);
  const byFolder = groupBy(withFolders ? inside : [], (entry) => parentOf(entry.path));
  const folders = (withFolders ? inside : [])
    .filter((entry) => entry.stat.type === "folder" && !entry.path.split("/").some(isVersionControlData))
    .map((folder) => ({
      path: folder.path,
      names: (byFolder.get(folder.path) ?? []).map((entry) => nameOf(entry.path)),
    }));
  const fingerprint = fingerprintTree(entries);
  return {
    ...fingerprint,
    tree: fingerprint.tree ?? "",
    files: inside.filter(({ stat }) => stat.type !== "folder").length,
    folders,
  };
}
