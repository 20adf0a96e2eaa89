import type { Run } from "../model/journal.js";
import { destinationOf, sourceOf } from "../model/operation.js";
import type { Tools } from "./context.js";
import type { KeeperFinder } from "./reverse.js";
import { standingEntries, undoOf } from "./standing.js";

/** Follows a keeper that is gone from its path through the moves of later runs. The caller checks its content. */
export function keeperFinder({ journal, pool }: Tools, after: Pick<Run, "id">): KeeperFinder {
  let movesByRun: Map<string, string>[] | undefined;
  const load = (): Map<string, string>[] => {
    const runs = journal.runs();
    return runs
      .filter((run) => run.kind === "apply" && run.id > after.id)
      .map((run) => {
        // Entries come last to first, so a file that was parked on its way is followed to its end.
        const moves = new Map<string, string>();
        for (const [, { change }] of standingEntries(journal, run, undoOf(runs, run))) {
          const [from = "", to = ""] = [sourceOf(change), destinationOf(change)];
          if (change.op === "move") moves.set(from, moves.get(to) ?? to);
          else if (change.op === "trash" && change.keeper !== undefined)
            moves.set(from, moves.get(change.keeper) ?? change.keeper);
        }
        return moves;
      });
  };
  return (path) => {
    const moved = (movesByRun ??= load()).reduce((at, moves) => moves.get(at) ?? at, path);
    return pool.disk.stat(moved) ? moved : path;
  };
}
