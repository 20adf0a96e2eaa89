import fs from "node:fs";
import type { Settings } from "../model/config.js";
import { isWithin, nativePath, parentOf } from "../model/paths.js";
import { targetPaths } from "../scan/roots.js";
import { Cache, type FileState } from "../store/cache.js";
import { deleteStore } from "../store/store-file.js";
import { hasStableInodes } from "../volumes/file-systems.js";
import { obtain } from "../model/collections.js";
import { userCacheFolder } from "./dupes.js";
import { openCache, type Session, using } from "./session.js";

export interface CacheInfo {
  /** `config` lies in a config's state; `user` serves `dupes DIR`. */
  scope: "config" | "user";
  path: string;
  files: number;
  bytes: number;
}

export type CacheAction = "show" | "prune" | "clear";

/** An unplugged disk is a missing folder or an empty mount point. */
function isAway(root: string): boolean {
  try {
    return fs.readdirSync(root).length === 0;
  } catch {
    return true;
  }
}

function stateReader(): (path: string) => FileState | undefined {
  const stable = new Map<number, boolean>();
  return (path) => {
    try {
      const { dev, ino, size, mtimeMs, ctimeMs } = fs.lstatSync(nativePath(path));
      const isStable = obtain(stable, dev, () => hasStableInodes(parentOf(path)));
      const [mtime, ctime] = [Math.round(mtimeMs * 1000), Math.round(ctimeMs * 1000)];
      return { path, inode: isStable ? ino : undefined, size, mtime, ctime };
    } catch {
      return undefined;
    }
  };
}

/** Drops what is known of files that are gone or changed, and gives the room back. */
async function prune(folder: string, awayRoots: readonly string[], session: Session): Promise<void> {
  const file = Cache.fileIn(folder);
  const compacted = `${file}.${process.pid}.new`;
  try {
    await using(await openCache(folder, session, true), async (cache) => {
      cache?.prune(stateReader(), (path) => awayRoots.some((root) => isWithin(path, root)));
      await cache?.compactInto(compacted);
    });
    if (!fs.existsSync(compacted)) return;
    deleteStore(file);
    fs.renameSync(compacted, file);
  } finally {
    fs.rmSync(compacted, { force: true });
  }
}

/** Acts on the config's cache, or without a config on the user's. Gives its size before and after. */
export async function manageCache(
  settings: Settings | undefined,
  action: CacheAction,
  session: Session,
): Promise<{ before: CacheInfo; after: CacheInfo }> {
  const folder = settings?.state ?? userCacheFolder();
  const measure = async (): Promise<CacheInfo> => ({
    scope: settings ? "config" : "user",
    path: Cache.fileIn(folder),
    ...(await using(await openCache(folder, session, true), (cache) => cache?.size ?? { files: 0, bytes: 0 })),
  });
  const before = await measure();
  if (action === "show") return { before, after: before };
  if (action === "clear") deleteStore(Cache.fileIn(folder));
  else {
    const roots = settings ? [...settings.sources.map(({ path }) => path), ...targetPaths(settings)] : [];
    await prune(folder, roots.filter(isAway), session);
  }
  return { before, after: await measure() };
}
