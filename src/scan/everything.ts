import { createItem, detailsOf, type Folder, type Item, type Root } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { Pool } from "../workers/pool.js";
import { cell, Column, COST_OF_LISTING, EntryKind, namesOf } from "./listing.js";

export interface Everything {
  /** Files and symlinks. */
  items: Item[];
  /** What could not be looked at, and why. */
  opaque: { path: string; why: string }[];
}

/** Lists all below a root, whatever the config excludes, and inside units too. `skips` can leave out a path. */
export async function listEverything(
  root: Root,
  skips: (path: string, name: string) => boolean,
  pool: Pool,
  progress: Progress,
): Promise<Everything> {
  const found: Everything = { items: [], opaque: [] };
  const folders: Folder[] = [{ root, path: root.path, dir: "", device: root.volume.device, stableInodes: false }];
  await pool.run("list", root.exists ? folders : [], {
    input: ({ path }) => path,
    cost: () => COST_OF_LISTING,
    done(folder, listing) {
      const before = found.items.length;
      for (const [index, name] of namesOf(listing).entries()) {
        const at = (column: keyof typeof Column): number => cell(listing, index, Column[column]);
        const [path, kind, note] = [joinPath(folder.path, name), at("kind"), listing.notes?.get(index)];
        if (kind === EntryKind.vanished || skips(path, name)) continue;
        if (kind === EntryKind.folder)
          folders.push({ ...folder, path, dir: joinPath(folder.dir, name), device: at("device") });
        else if (kind === EntryKind.special) found.opaque.push({ path, why: "it is a FIFO, socket or device" });
        else if (kind === EntryKind.unreadable) found.opaque.push({ path, why: note ?? "" });
        else {
          const stat = { size: at("size"), mtime: at("mtime"), ctime: at("ctime"), inode: at("inode") };
          const item = createItem(folder, name, kind === EntryKind.file ? "file" : "symlink", stat, "foreign");
          if (note !== undefined) detailsOf(item).link = note;
          found.items.push(item);
        }
      }
      progress.advance(found.items.length - before, 0);
    },
    failed: ({ path }, { message }) => found.opaque.push({ path, why: message }),
  });
  progress.signal?.throwIfAborted();
  return found;
}
