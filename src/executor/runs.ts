import { randomBytes } from "node:crypto";
import { describeError, UserError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { TRASH_FOLDER } from "../model/operation.js";
import { innermostRoot, joinPath, parentOf, printable } from "../model/paths.js";
import type { Journal } from "../store/journal.js";
import { dropLeftovers } from "../store/state-folder.js";
import { syncExisting } from "../volumes/disk.js";
import { dropUnfinishedMark } from "../volumes/marks.js";
import { removeIfEmpty } from "../volumes/tree.js";
import type { Context, Order, Tools } from "./context.js";
import { deepestFirst, FolderLedger } from "./folders.js";
import { recover } from "./recover.js";
import { checkRoot } from "./roots.js";
import { Runner } from "./runner.js";
import { isUnfinished, standingEntries, undoOf } from "./standing.js";
import { dropEmptyTrash, trashFolder } from "./trash.js";

export function newRun(
  journal: Journal,
  own: Pick<Run, "kind" | "config" | "profile" | "plan" | "undoes" | "roots">,
): Run {
  const id = (journal.runs().at(-1)?.id ?? 0) + 1;
  const started = Date.now();
  const stamp = new Date(started).toISOString().slice(0, 19).replaceAll(":", "");
  const name = `${id}-${stamp}Z-${randomBytes(3).toString("hex")}`;
  return {
    id,
    name,
    status: "running",
    started,
    ...own,
    marked: [],
    batches: 0,
    entries: 0,
    done: 0,
    bytes: 0,
    left: 0,
    failed: 0,
  };
}

export async function ledgerOf(journal: Journal, run: Run): Promise<FolderLedger> {
  const ledger = new FolderLedger();
  await journal.eachBatch(run, (batch) => ledger.note(batch));
  return ledger;
}

export async function contextOf(tools: Tools, run: Run, checksums = true): Promise<Context> {
  const folders = await ledgerOf(tools.journal, run);
  return { ...tools, disk: tools.pool.disk, run, folders, checksums, mustFinish: false };
}

/** The command that goes on with a run. */
export function resumeCommand({ kind, plan, undoes }: Run): string {
  return kind === "undo" ? `refinery undo ${undoes ?? ""}` : `refinery apply ${printable(plan?.file ?? "")}`;
}

export function howToGoOn(run: Run): string {
  const takeBack = run.kind === "apply" ? ", and `refinery undo` takes it back" : "";
  return `No file is lost. \`${resumeCommand(run)}\` finishes it${takeBack}.`;
}

/** Does the steps, after those that an earlier attempt at the run has done. */
export async function performSteps(context: Context, orders: Iterable<Order>): Promise<void> {
  const runner = new Runner(context);
  for (const numbered of standingEntries(context.journal, context.run)) runner.adopt(numbered);
  await runner.perform(orders);
}

/** Removes those of the folders that are empty. With `upward` it goes on to their parents, but never to a root. */
export async function removeEmptyFolders(
  { disk, run }: Context,
  folders: Iterable<string>,
  upward: boolean,
): Promise<void> {
  const changed: string[] = [];
  for (const first of deepestFirst(folders)) {
    for (let folder = first; (innermostRoot(run.roots, folder)?.path ?? folder) !== folder; folder = parentOf(folder)) {
      if (!removeIfEmpty(disk, folder)) break;
      changed.push(parentOf(folder));
      if (!upward) break;
    }
  }
  await syncExisting(disk, changed);
}

/** Removes what is left of a run's trash once nothing is in it. */
export async function dropTrashOf({ disk }: Context, run: Run): Promise<void> {
  for (const { path } of run.roots.filter(({ writable }) => writable)) {
    const trash = joinPath(path, TRASH_FOLDER);
    if (disk.stat(trash) && dropEmptyTrash(disk, trashFolder(run, path))) removeIfEmpty(disk, trash);
    await syncExisting(disk, [trash, path]);
  }
}

/** Removes the folders that a run has emptied, and those that it made for files that then did not come. */
export async function tidyFolders(context: Context): Promise<void> {
  const { run, folders } = context;
  await dropTrashOf(context, run);
  await removeEmptyFolders(context, folders.created, false);
  if (run.kind === "apply") await removeEmptyFolders(context, folders.drained, true);
}

/** Marks the run as under way while `work` lasts. If that throws, the error says how to go on. */
export async function whileRunning(context: Context, work: () => Promise<void>): Promise<void> {
  const { journal, run, progress } = context;
  journal.saveRun(Object.assign(run, { status: "running", left: 0, failed: 0 }));
  try {
    await work().finally(() => context.extractor?.close());
  } catch (cause) {
    try {
      journal.saveRun(Object.assign(run, { status: "interrupted", finished: Date.now() }));
    } catch {
      // A run that the journal still shows as running is recovered in the same way.
    }
    if (progress.signal?.aborted && cause === progress.signal.reason) {
      progress.warn(`Run ${run.id} was stopped.`, howToGoOn(run));
      throw cause;
    }
    const where = cause instanceof Error && "path" in cause ? ` at ${printable(String(cause.path))}` : "";
    const [why, first] =
      cause instanceof UserError
        ? [cause.message, `${cause.nextStep} `]
        : [`${describeError(cause)}${where}.`, "Check the disk. "];
    throw new UserError(`Run ${run.id} had to stop: ${why}`, first + howToGoOn(run), { cause });
  }
  const status = context.hasHalfSet ? "interrupted" : run.left > 0 ? "partial" : "done";
  journal.saveRun(Object.assign(run, { status, finished: Date.now() }));
  const unfinished = journal.runs().filter(isUnfinished);
  dropLeftovers(
    journal.state,
    unfinished.map(({ plan }) => plan?.file),
  );
}

/** Brings each run that was cut short to a clean stop, so that another can begin: no temporary file, and no half set. */
export async function closeUnfinished(tools: Tools, except?: Run): Promise<void> {
  for (const run of tools.journal.runs()) {
    if (!isUnfinished(run) || run.id === except?.id) continue;
    for (const root of run.roots) if (root.writable) checkRoot(root, root.mark);
    const context = await contextOf(tools, run);
    await whileRunning(context, async () => {
      await recover(context);
      // Once its undo has begun, that sees to all that still stands.
      if (!undoOf(tools.journal.runs(), run)) await performSteps(context, []);
      for (const { path, target } of run.roots) if (target) await dropUnfinishedMark(context.disk, path);
      await tidyFolders(context);
      // What it had not come to counts as work left undone that is worth another try.
      Object.assign(run, { left: run.left + 1, failed: run.failed + 1 });
    });
  }
}
