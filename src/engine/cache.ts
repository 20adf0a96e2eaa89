import type { Settings } from "../config/settings.js";
import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { isWithin, parentOf } from "../model/paths.js";
import { targetPaths } from "../scan/roots.js";
import { Cache, type FileState } from "../store/cache.js";
import { ContentCache } from "../store/content-cache.js";
import { deleteDatabase } from "../store/sqlite.js";
import { deleteStore } from "../store/store-file.js";
import { dropDownloads } from "../volumes/kept-downloads.js";
import { objectTimesFolder } from "../volumes/local/conventions.js";
import { localDisk } from "../volumes/local/disk.js";
import { hasStableInodes } from "../volumes/local/file-systems.js";
import fs from "../volumes/local/fs.js";
import { userCacheFolder } from "./dupes.js";
import { openCache, openJournal, type Session, using } from "./session.js";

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
      const entry = localDisk.scan(path);
      if (!entry) return undefined;
      const { device, inode, size, mtime, ctime } = entry;
      const isStable = obtain(stable, device, () => hasStableInodes(parentOf(path)));
      return { path, inode: isStable ? inode : undefined, size, mtime, ctime };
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

/** Texts are kept by content, so they go once neither the cache nor the catalog knows a file that has it. */
async function pruneTexts(settings: Settings, session: Session): Promise<void> {
  if (!fs.existsSync(ContentCache.fileIn(settings.state, "text"))) return;
  const known = new Set(await using(await openCache(settings.state, session, true), (cache) => cache?.digests()));
  await using(await openJournal(settings, session, false, "none"), (journal) =>
    journal?.eachRecord((_, { sha256 }) => sha256 !== undefined && known.add(sha256)),
  );
  const texts = new ContentCache(settings.state, "text", session.progress);
  texts.keepOnly((key) => known.has(/[\da-f]{64}/.exec(key)?.[0] ?? ""));
  texts.close();
}

/** Acts on the config's cache, or without a config on the user's. Gives its size before and after. */
export async function manageCache(
  settings: Settings | undefined,
  action: CacheAction,
  session: Session,
): Promise<{ before: CacheInfo; after: CacheInfo }> {
  const folder = settings?.state ?? userCacheFolder();
  if (folder === undefined)
    throw new UserError("This user has no home folder, and so no cache.", "Set HOME or XDG_CACHE_HOME to have one.");
  const texts = ContentCache.fileIn(folder, "text");
  const measure = async (): Promise<CacheInfo> => {
    const { files = 0, bytes = 0 } = await using(await openCache(folder, session, true), (cache) => ({
      ...cache?.size,
    }));
    const ofTexts = fs.statSync(texts, { throwIfNoEntry: false })?.size ?? 0;
    return { scope: settings ? "config" : "user", path: Cache.fileIn(folder), files, bytes: bytes + ofTexts };
  };
  const before = await measure();
  if (action === "show") return { before, after: before };
  if (action === "clear") {
    deleteStore(Cache.fileIn(folder));
    deleteDatabase(texts);
    dropDownloads(folder);
    const times = objectTimesFolder();
    if (times !== undefined) fs.rmSync(times, { recursive: true, force: true });
  } else {
    const roots = settings ? [...settings.sources.map(({ path }) => path), ...targetPaths(settings)] : [];
    await prune(folder, roots.filter(isAway), session);
    if (settings) await pruneTexts(settings, session);
  }
  return { before, after: await measure() };
}
