import type { Change } from "../model/journal.js";
import { destinationOf, removesSource, sizeOf, sourceOf } from "../model/operation.js";
import { printable } from "../model/paths.js";
import { type Kept, release, type ReleaseOrder } from "../volumes/release.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { type Context, type Task, temporaryName } from "./context.js";

function proofFor(change: Change): ReleaseOrder["proof"] {
  if (change.op === "unlink") return { link: change.link };
  if (change.op !== "remove") return { twin: destinationOf(change) ?? "" };
  return change.twin === undefined ? { sha256: change.sha256 ?? "" } : { twin: change.twin };
}

/** Takes back a move's new name, if all that is there is also still under the old one. Says whether it did. */
export function withdraw({ disk }: Context, task: Task, isResumed: boolean): boolean {
  const { change } = task.entry;
  const path = destinationOf(change) ?? "";
  const aside = temporaryName("withdrawn", path, task);
  return release(disk, { path, aside, proof: { twin: sourceOf(change) ?? "" }, isResumed }) === undefined;
}

function settleKept(context: Context, task: Task, { at, why, code }: Kept): void {
  const { change } = task.entry;
  const [from = "", to] = [sourceOf(change), destinationOf(change)];
  if (at !== from) {
    context.progress.problem(
      `${printable(from)} was taken while its file was being checked.`,
      `That file is now ${printable(at)}.`,
      at,
    );
  }
  if (to === undefined) {
    task.hindrance = { why: code === undefined ? "it has been edited, or is the last copy of its content" : why, code };
  } else if (withdraw(context, task, false)) {
    task.hindrance = { why, code };
  } else {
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
  let stuck: Error | undefined;
  await context.pool.run("release", leaving, {
    mustFinish: true,
    input(task) {
      const { change } = task.entry;
      const path = sourceOf(change) ?? "";
      return { path, aside: temporaryName("aside", path, task), proof: proofFor(change), isResumed };
    },
    cost: ({ entry: { change, staged } }) => COST_OF_OPENING + (staged || change.op === "remove" ? sizeOf(change) : 0),
    done(task, stayed) {
      if (stayed) kept.set(task, stayed);
      else task.stage = "done";
    },
    failed: ({ entry }, { message }) => (stuck ??= new Error(`${printable(sourceOf(entry.change) ?? "")}: ${message}`)),
  });
  if (stuck) throw stuck;
  for (const [task, stayed] of kept) settleKept(context, task, stayed);
}
