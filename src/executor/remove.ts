import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { destinationOf, proofOf, removesSource, sizeOf, sourceOf } from "../operations/effects.js";
import { type Kept, putBack, release } from "../volumes/release.js";
import { syncNames } from "../volumes/sync-names.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { type Context, type Task, temporaryName } from "./context.js";
import { findOpenOriginals } from "./in-use.js";
import { RELEASE_JOB } from "./jobs.js";

/** Throwing this keeps the batch open, so that the next command tries again. */
function stuck(path: string, why: string): UserError {
  return new UserError(`Cannot remove ${printable(path)}: ${why}.`, "Check the disk and the permissions.");
}

/** Gives a file that was set aside its name again. Says where it lies. */
export async function restoreName({ disk, progress }: Context, path: string, aside: string): Promise<string> {
  const at = await putBack(disk, { path, aside });
  if (at !== path) {
    const message = `${printable(path)} was taken while its file was being checked.`;
    progress.problem(message, `That file is now ${printable(at)}.`, at);
  }
  return at;
}

/** Takes back a move's new name, if all that is there is also still under the old one. Says why, if it stays. */
export async function withdraw(context: Context, task: Task, isResumed: boolean): Promise<Kept | undefined> {
  const { change } = task.entry;
  const [from = "", path = ""] = [sourceOf(change), destinationOf(change)];
  const aside = temporaryName("withdrawn", path, task);
  // The old name may have been given back only just now.
  await syncNames(context.disk, [from]);
  const kept = release(context.disk, { path, aside, proof: { twin: from }, isResumed });
  if (kept?.isAside) await restoreName(context, path, aside);
  return kept;
}

/** Leaves a file that could not be removed under its old name, and takes back its new one. */
async function giveUpRemoval(context: Context, task: Task, { isAside, why, code }: Kept): Promise<void> {
  const { change } = task.entry;
  const [from = "", to] = [sourceOf(change), destinationOf(change)];
  const at = isAside ? await restoreName(context, from, temporaryName("aside", from, task)) : from;
  if (to === undefined) {
    task.problem = { why: code === undefined ? "it has been edited, or is the last copy of its content" : why, code };
    return;
  }
  const stayed = await withdraw(context, task, false);
  if (!stayed) task.problem = { why, code };
  // A path that is too long would be so at each later try.
  else if (stayed.code !== undefined && code !== undefined && code !== "ENAMETOOLONG") throw stuck(at, why);
  else {
    task.stage = "done";
    const cause = code === undefined ? "it changed while it was being moved" : why;
    const message = `${printable(at)} is still there, as well as ${printable(to)}: ${cause}.`;
    context.progress.problem(message, "Nothing is lost. Compare the two, and remove what you do not need.", at);
  }
}

/** Removes the old names of the tasks whose new names are on the disk for good. It throws if one is left half done. */
export async function removeOldNames(context: Context, tasks: readonly Task[], isResumed: boolean): Promise<void> {
  const added = tasks.filter(({ stage }) => stage === "added");
  const leaving = added.filter(({ entry }) => removesSource(entry.change));
  for (const task of added) if (!removesSource(task.entry.change)) task.stage = "done";
  const kept = new Map<Task, Kept>();
  // What has come to the old name since an earlier attempt freed it is another file.
  const hasItsName = (task: Task): boolean => {
    const path = sourceOf(task.entry.change) ?? "";
    return context.disk.stat(path) !== undefined && !context.disk.stat(temporaryName("aside", path, task));
  };
  for (const [task, { why, code }] of findOpenOriginals(context, isResumed ? leaving.filter(hasItsName) : leaving))
    kept.set(task, { isAside: false, why, code });
  const free = leaving.filter((task) => !kept.has(task));
  let failure: UserError | undefined;
  await context.pool.run(RELEASE_JOB, free, {
    mustFinish: true,
    input(task) {
      const { change } = task.entry;
      const path = sourceOf(change) ?? "";
      const proof = proofOf(change) ?? { twin: destinationOf(change) ?? "" };
      return { path, aside: temporaryName("aside", path, task), proof, isResumed, isMove: !proofOf(change) };
    },
    cost: ({ entry: { change, staged } }) => COST_OF_OPENING + (staged || proofOf(change) ? sizeOf(change) : 0),
    done(task, stayed) {
      if (stayed) kept.set(task, stayed);
      else task.stage = "done";
    },
    failed(task, { message }) {
      failure ??= stuck(temporaryName("aside", sourceOf(task.entry.change) ?? "", task), message);
    },
  });
  if (failure) throw failure;
  for (const [task, stayed] of kept) await giveUpRemoval(context, task, stayed);
}
