import { groupBy } from "../../../model/collections.js";
import { errorCode } from "../../../model/errors.js";
import { composeName, joinPath, nameOf } from "../../../model/paths.js";
import type { Disk } from "../../disk.js";
import type { Mount } from "../mount-table.js";
import { withPlaceholders } from "../placeholders.js";

/** These list each accent apart from its letter, however the name was given, and find it by either spelling. */
export const RESPELLING = ["hfs", "exfat", "fat"];
/** These keep a journal of their own, which a flush of any file takes to the drive. */
export const JOURNALING = ["apfs", "hfs"];
/** Before macOS 14, iCloud leaves a small file of such a name in place of the real one. */
const STUB = /\/\.[^/]+\.icloud$/;

/** Makes the calls of macOS keep the promises of a `Disk`. On a journaling volume, `disk` must write through. */
export function macDisk(disk: Disk, mountAt: (path: string) => Mount | undefined): Disk {
  const typeAt = (path: string): string => mountAt(path)?.type ?? "";
  const own: Disk = {
    ...disk,
    list(folder) {
      const names = disk.list(folder);
      if (!RESPELLING.includes(typeAt(folder))) return names;
      const composed = names.map((name) => {
        const usual = composeName(name);
        return usual === name || disk.stat(joinPath(folder, usual)) ? usual : name;
      });
      return composed.sort();
    },
    scan(path) {
      const entry = disk.scan(path);
      return entry?.type === "file" && STUB.test(path) ? { ...entry, isPlaceholder: true } : entry;
    },
    unlink(path) {
      try {
        disk.unlink(path);
      } catch (error) {
        // On exFAT and FAT, "._a" holds the attributes of "a". It is listed, but the system removes it with "a".
        if (errorCode(error) !== "ENOENT" || !nameOf(path).startsWith("._")) throw error;
      }
    },
    /** Each sync empties the whole cache of the drive. The files' bytes are in it already, so one does for all. */
    async flush(paths) {
      const isWrittenThrough = (path: string): boolean => {
        try {
          return JOURNALING.includes(typeAt(path)) && disk.stat(path)?.type === "file";
        } catch {
          return false;
        }
      };
      const groups = groupBy(paths, (path) => (isWrittenThrough(path) ? mountAt(path)?.path : undefined));
      const failures = new Map<string, unknown>();
      for (const [volume, group] of groups) {
        const [first = "", ...rest] = group;
        const failed = await disk.flush(volume === undefined ? group : [first]);
        // A failure is not reported twice, so the others cannot be trusted either.
        for (const path of volume !== undefined && failed.size > 0 ? rest : []) failed.set(path, failed.get(first));
        for (const [path, error] of failed) failures.set(path, error);
      }
      return failures;
    },
  };
  return withPlaceholders(own, (path) => typeAt(path) === "apfs");
}
