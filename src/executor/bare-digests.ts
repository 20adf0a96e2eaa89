import { mayHaveBareDigest } from "../formats/bare/names.js";
import { isUnchanged } from "../model/catalog.js";
import { destinationOf, sizeOf, sourceOf } from "../operations/effects.js";
import { traitsAt } from "../volumes/kinds.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { type Context, hasNoProblem, type Task } from "./context.js";
import { BARE_DIGEST_JOB } from "./jobs.js";
import { stagedName } from "./stage.js";

/** A name of the file on this computer, where the system still has the bytes that were just hashed. */
function nameAtHand(task: Task): string | undefined {
  const { change, staged } = task.entry;
  const from = task.found?.type === "file" && !("entry" in change) ? sourceOf(change) : undefined;
  return [staged && stagedName(task), from].find((path) => path !== undefined && traitsAt(path).isMounted);
}

function needsOne({ entry: { change, sha256, placed, untagged } }: Task): boolean {
  if (untagged) return false;
  const isHashedFile = sha256 !== undefined && placed !== undefined && placed.type === undefined;
  const isRemembered = change.record !== undefined && change.record.role !== "view";
  return isHashedFile && isRemembered && mayHaveBareDigest(destinationOf(change) ?? sourceOf(change) ?? "");
}

/** Gives each picture, video and song that was read for the catalog its bare digest. Where that fails, `verify` adds it. */
export async function addBareDigests({ pool, mustFinish }: Context, tasks: readonly Task[]): Promise<void> {
  const subjects = tasks.flatMap((task) => {
    const path = hasNoProblem(task) && needsOne(task) ? nameAtHand(task) : undefined;
    return path === undefined ? [] : [{ task, path }];
  });
  if (subjects.length === 0) return;
  await pool.run(BARE_DIGEST_JOB, subjects, {
    mustFinish,
    input: ({ path }) => path,
    cost: ({ task }) => COST_OF_OPENING + sizeOf(task.entry.change),
    done({ task: { entry }, path }, { bare, after }) {
      const hashed = path === sourceOf(entry.change) ? entry.was : entry.placed;
      if (hashed && after && isUnchanged(hashed, after)) entry.bare = bare;
    },
    failed: () => undefined,
  });
}
