import type { Settings } from "../config/settings.js";
import { listTrash, oldPathOf, rootOfTrashed, type TrashItem } from "../executor/purge.js";
import { compareText, joinPath, nameOf } from "../model/paths.js";
import type { Journal } from "../store/journal.js";
import type { Disk } from "../volumes/disk.js";
import { trashRoots } from "./purge.js";
import { createPool, openJournal, type Session, using, volumesOf } from "./session.js";

/** A file or unit in the trash, as users see it. */
export interface TrashedFile {
  /** Where it was, and where `restore` puts it. */
  path: string;
  /** Where it lies. */
  at: string;
  /** `undefined` if the journal does not know the run. */
  run: number | undefined;
  reason: string;
  size: number;
  /** ISO 8601. */
  when: string;
}

export type ListedFile = TrashedFile & { item: TrashItem };

/** What lies whole in a config's trash, oldest first. */
export function readTrash(
  settings: Settings,
  journal: Journal | undefined,
  disk: Disk,
  session: Session,
): ListedFile[] {
  const roots = trashRoots(settings, journal, volumesOf(session));
  const query = { roots, config: settings.file, profile: settings.profile, before: Infinity, openRuns: [] };
  const runs = new Map(journal?.runs().map(({ name, id }) => [name, id]));
  return (
    listTrash(disk, query, session.progress)
      .map((item) => {
        const { folder, reason, size, when } = item;
        const path = joinPath(rootOfTrashed(item), oldPathOf(item));
        return { path, at: joinPath(folder, item.path), run: runs.get(nameOf(folder)), reason, size, when, item };
      })
      // A purge that was cut short leaves a part of a folder under another name.
      .filter(({ at }) => disk.stat(at))
      .sort((a, b) => compareText(a.when, b.when))
  );
}

export async function listTrashed(settings: Settings, session: Session): Promise<TrashedFile[]> {
  return using(await openJournal(settings, session, false, "none"), (journal) =>
    using(createPool(session, settings), ({ disk }) =>
      readTrash(settings, journal, disk, session).map(({ path, at, run, reason, size, when }) => ({
        path,
        at,
        run,
        reason,
        size,
        when,
      })),
    ),
  );
}
