import { join } from "node:path/posix";
import type { Settings } from "../config/settings.js";
import { innermostRoot, pathBelow } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import { OWN_PREFIX, QUARANTINE_FOLDER } from "../model/reserved-names.js";
import { destinationOf, removesSource, sourceOf, transfersContent } from "../operations/effects.js";
import type { Change } from "../operations/operation.js";
import { type Place, type SearchIndex, LOCATIONS } from "../store/search-index.js";
import { statSync } from "../volumes/local/fs.js";
import type { Session } from "./session.js";

// The index learns of moves from the journal, when it is next used. So a run need not know of it, and a crash
// cannot leave the two out of step.

function journalState(state: string): string {
  const stats = statSync(join(state, "journal.mdb"), { bigint: true, throwIfNoEntry: false });
  return stats ? `${stats.size}:${stats.mtimeNs}` : "none";
}

/** A quick test, which opens no journal. */
export function isBehindRuns(index: SearchIndex, state: string): boolean {
  return index.note("journal") !== journalState(state);
}

function placeOf(path: string, roots: readonly PlanRoot[]): Place {
  const root = innermostRoot(roots, path);
  const below = pathBelow(root?.path ?? "/", path);
  const isAway = `/${below}`.includes(`/${OWN_PREFIX}`) || below.startsWith(`${QUARANTINE_FOLDER}/`);
  return { path, below, location: isAway ? LOCATIONS.away : root?.target ? LOCATIONS.placed : LOCATIONS.inSource };
}

function follow(index: SearchIndex, change: Change, roots: readonly PlanRoot[]): void {
  const [from, to] = [sourceOf(change), destinationOf(change)];
  if (from === undefined) return;
  if (removesSource(change))
    return to === undefined ? index.remove(from) : index.transfer(from, placeOf(to, roots), false);
  // A view only lists a file again.
  if (to !== undefined && transfersContent(change) && change.record?.role !== "view")
    index.transfer(from, placeOf(to, roots), true);
}

/** Repeats in the index what runs have done since it last looked. A new index has nothing to repeat. */
export async function followRuns(index: SearchIndex, settings: Settings, session: Session): Promise<void> {
  if (!isBehindRuns(index, settings.state)) return;
  const [isNew, seen] = [index.note("journal") === undefined, journalState(settings.state)];
  const { openJournal, using } = await import("./session.js");
  await using(await openJournal(settings, session, false, "none"), (journal) =>
    index.transaction(() => {
      for (const run of journal?.runs() ?? []) {
        const key = `batches of ${run.name}`;
        const followed = isNew ? run.batches : Number(index.note(key) ?? 0);
        for (const { number, entries } of (followed < run.batches && journal?.batches(run)) || [])
          if (number >= followed) for (const { change } of entries) follow(index, change, run.roots);
        index.setNote(key, String(run.batches));
      }
      index.setNote("journal", seen);
    }),
  );
}
