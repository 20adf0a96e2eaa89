import { obtain } from "../model/collections.js";
import type { Root } from "../model/item.js";
import { isWithin, parentOf } from "../model/paths.js";
import { knownAmong } from "../scan/known-folders.js";
import type { Disk } from "../volumes/disk.js";

/** A folder of packages or of an operating system, whose thousands of files nobody would read through. */
export interface SummedFolder {
  path: string;
  holds: "packages" | "system";
}

/** Gives a function that finds the outermost such folder above a path of these roots. */
export function summedFolderFinder(disk: Disk, roots: readonly Root[]): (path: string) => SummedFolder | undefined {
  const folders = new Map<string, { names: string[]; summed: SummedFolder | undefined }>();
  const list = (path: string): string[] => {
    try {
      return disk.list(path);
    } catch {
      // Its files are then listed one by one.
      return [];
    }
  };
  const look = (path: string): { names: string[]; summed: SummedFolder | undefined } =>
    obtain(folders, path, () => {
      if (!roots.some((root) => isWithin(path, root.path))) return { names: [], summed: undefined };
      const parent = roots.some((root) => root.path === path) ? undefined : look(parentOf(path));
      if (parent?.summed) return parent;
      const names = list(path);
      const holds = parent && knownAmong(parent.names)(path, names);
      return { names, summed: holds && { path, holds } };
    });
  return (path) => look(parentOf(path)).summed;
}
