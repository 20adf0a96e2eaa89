import { PLACEHOLDER_WORDS } from "../../model/status.js";
import type { Disk, Stat } from "../disk.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";

type Sizes = Pick<Stat, "type" | "size" | "allocated" | "isPlaceholder">;

/**
 * Marks the files that a cloud service has yet to download, and refuses to open them, as reading would start that.
 * Node shows neither system's flag for them. What it shows is a size with no blocks, which `isKeptInCloud` then judges.
 */
export function withPlaceholders(disk: Disk, isKeptInCloud: (path: string, size: number) => boolean): Disk {
  function marked<Entry extends Sizes>(path: string, entry: Entry | undefined): Entry | undefined {
    const hasNoBytes = entry?.type === "file" && entry.allocated === 0 && entry.size > 0;
    if (!hasNoBytes || path.includes(`/${OWN_PREFIX}`) || !isKeptInCloud(path, entry.size)) return entry;
    // It will take its whole size, wherever it goes.
    return { ...entry, allocated: entry.size, isPlaceholder: true };
  }
  return {
    ...disk,
    stat: (path) => marked(path, disk.stat(path)),
    scan: (path) => marked(path, disk.scan(path)),
    open(path) {
      if (marked(path, disk.stat(path))?.isPlaceholder)
        throw Object.assign(new Error(PLACEHOLDER_WORDS), { code: "ENODATA" });
      return disk.open(path);
    },
  };
}
