import type { Reader } from "../facts/reader.js";
import { obtain } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import type { Details, Folder, Root } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import { traitsAt } from "../volumes/kinds.js";
import { hasStableInodes } from "../volumes/local/file-systems.js";
import { LIST_JOB } from "./jobs.js";
import { cell, Column, COST_OF_LISTING, EntryKind, namesOf } from "./listing.js";

export interface Everything {
  /** Files and symlinks. */
  items: Item[];
  /** What could not be looked at, and why. */
  opaque: { path: string; why: string }[];
}

interface ListingOptions {
  reader: Reader;
  /** Leaves out an entry, with all that is in it. */
  skips: (path: string, name: string, isFolder: boolean) => boolean;
  /** The item that a scan has made for a file already. */
  known?: (folder: Folder, name: string) => Item | undefined;
}

/** Lists all below `tops`, whatever the config excludes, and inside units too. */
export async function listBelow(
  tops: readonly Folder[],
  { reader: { table, pool, progress }, skips, known }: ListingOptions,
): Promise<Everything & { folders: Folder[] }> {
  const found: Everything = { items: [], opaque: [] };
  const folders = [...tops];
  const waiting = [...tops];
  const stableInodes = new Map(tops.map(({ device, stableInodes }) => [device, stableInodes]));
  await pool.run(LIST_JOB, waiting, {
    input: ({ path }) => path,
    cost: () => COST_OF_LISTING,
    done(folder, listing) {
      let [files, bytes] = [0, 0];
      for (const [index, name] of namesOf(listing).entries()) {
        const at = (column: keyof typeof Column): number => cell(listing, index, Column[column]);
        const [path, kind, note] = [joinPath(folder.path, name), at("kind"), listing.notes?.get(index)];
        if (kind === EntryKind.file || kind === EntryKind.symlink) [files, bytes] = [files + 1, bytes + at("size")];
        if (skips(path, name, kind === EntryKind.folder)) continue;
        if (kind === EntryKind.folder) {
          const [dir, device] = [joinPath(folder.dir, name), at("device")];
          const isStable = obtain(stableInodes, device, () => hasStableInodes(path));
          const inner = { root: folder.root, path, dir, device, stableInodes: isStable };
          for (const list of [folders, waiting]) list.push(inner);
        } else if (kind === EntryKind.special) found.opaque.push({ path, why: `it is ${traitsAt(path).special}` });
        else if (kind === EntryKind.vanished) found.opaque.push({ path, why: "it is listed, but cannot be found" });
        else if (kind === EntryKind.unreadable) found.opaque.push({ path, why: note ?? "" });
        else {
          const stat = { size: at("size"), mtime: at("mtime"), ctime: at("ctime"), inode: at("inode") };
          const type = kind === EntryKind.file ? "file" : "symlink";
          const details: Details | undefined =
            type === "symlink" ? { link: note } : at("links") > 1 ? { linked: true } : undefined;
          const item = known?.(folder, name) ?? table.add(folder, name, type, stat, "foreign", details);
          found.items.push(item);
        }
      }
      progress.advance(files, bytes);
    },
    failed: ({ path }, { message }) => found.opaque.push({ path, why: message }),
  });
  progress.signal?.throwIfAborted();
  return { ...found, folders };
}

/** Lists all below a root. `skips` can leave out a path. */
export function listEverything(root: Root, skips: ListingOptions["skips"], reader: Reader): Promise<Everything> {
  const top = { root, path: root.path, dir: "", device: root.volume.device, stableInodes: false };
  return listBelow(root.exists ? [top] : [], { reader, skips });
}
