import { parentOf } from "../model/paths.js";
import { destinationOf, removesSource, sizeOf, sourceOf } from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { Batch } from "../operations/step.js";
import { syncExisting } from "../volumes/disk.js";
import { dropClaim } from "../volumes/publish.js";
import { addNames, canPublish, discardStaged, hasNewName } from "./add.js";
import { finishBatch } from "./batch.js";
import { type Context, type Task, temporaryName } from "./context.js";
import { restoreName, withdraw } from "./remove.js";
import { isAway, missedRoot } from "./roots.js";
import { closeReachableEnd, taskOf } from "./leftovers.js";

type Reached = "added" | "copied" | "not begun";

/** Works out from the disk how far a task had come. */
async function inspect(context: Context, task: Task): Promise<Reached> {
  const { disk } = context;
  const { change } = task.entry;
  const from = sourceOf(change) ?? "";
  switch (kindOf(change).recovery) {
    case "new name":
      return inspectNewName(context, task);
    case "old name":
      return disk.stat(temporaryName("aside", from, task)) || !disk.stat(from) ? "added" : "not begun";
    case "repeat":
      return disk.stat(from)?.size === sizeOf(change) ? "added" : "not begun";
    case "drop":
      return "not begun";
  }
}

async function inspectNewName(context: Context, task: Task): Promise<Reached> {
  const { disk } = context;
  const { change, staged } = task.entry;
  const [from = "", to = ""] = [sourceOf(change), destinationOf(change)];
  const aside = temporaryName("aside", from, task);
  if (disk.stat(temporaryName("withdrawn", to, task))) await withdraw(context, task, true);
  if (hasNewName(disk, task)) {
    if (staged) discardStaged(disk, task);
    return "added";
  }
  // Its new name has been deleted since the crash, so it gets its old one back.
  if (removesSource(change) && disk.stat(aside)) {
    dropClaim(disk, from);
    await restoreName(context, from, aside);
  }
  return canPublish(disk, task) ? "copied" : "not begun";
}

async function recoverBatch(context: Context, batch: Batch): Promise<void> {
  const { disk, run } = context;
  const tasks: Task[] = [];
  const alsoDone: Task[] = [];
  for (const [index, entry] of batch.entries.entries()) {
    const task = taskOf(run, batch.number, index, entry);
    if (!context.givesUp && !missedRoot(context, entry.change)) tasks.push(task);
    else {
      (batch.unsettled ??= []).push({ index, entry });
      if (await closeReachableEnd(context, task)) alsoDone.push(task);
    }
  }
  if (batch.unsettled) run.unsettled = [...new Set([...(run.unsettled ?? []), batch.number])];
  const made = batch.folders.filter(({ path, was }) => !was && !isAway(context, path));
  await syncExisting(
    disk,
    made.map(({ path }) => parentOf(path)),
  ).catch((error: unknown) => {
    if (!context.givesUp) throw error;
  });
  const copied: Task[] = [];
  for (const task of tasks) {
    const state = await inspect(context, task);
    if (state === "added") task.stage = "added";
    else if (state === "copied") copied.push(task);
  }
  await addNames(context, copied);
  await finishBatch(context, batch, tasks, true, alsoDone);
}

/**
 * Closes the batches that were under way when a run stopped. What has its new name is finished, and all else
 * leaves no trace. It can itself be cut short at any point, and be run again.
 */
export async function recover(context: Context): Promise<void> {
  const { journal, run, progress } = context;
  const batches = journal.openBatches(run);
  if (batches.length > 0) progress.begin(`Recovering run ${run.id}`);
  for (const batch of batches) await recoverBatch(context, batch);
}
