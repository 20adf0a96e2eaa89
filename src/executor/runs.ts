import { randomBytes } from "node:crypto";
import { describeError, UserError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, joinPath, parentOf, printable } from "../model/paths.js";
import type { PlanRoot, RecordKeys } from "../model/plan.js";
import { TRASH_FOLDER } from "../model/reserved-names.js";
import { Turns } from "../model/turns.js";
import type { Journal } from "../store/journal.js";
import { dropLeftovers } from "../store/state-folder.js";
import { syncExisting } from "../volumes/disk.js";
import { dropUnfinishedMark } from "../volumes/marks.js";
import { removeIfEmpty } from "../volumes/tree.js";
import type { Context, QueuedStep, Tools } from "./context.js";
import { deepestFirst, FolderHistory } from "./folders.js";
import { clearLeftovers, noteParked, tasksWithLeftovers } from "./leftovers.js";
import { withWritableFolders } from "./read-only.js";
import { writeRecords } from "./records/write.js";
import { recover } from "./recover.js";
import { checkRoot, isAway, isPresent, lostRoots, missedRoot } from "./roots.js";
import { entriesInEffect, hasDoneNothing, isUnfinished, undoOf } from "./run-state.js";
import { Runner } from "./runner.js";
import { dropEmptyTrash, trashFolder } from "./trash.js";

export function newRun(
  journal: Journal,
  own: Pick<Run, "kind" | "command" | "config" | "profile" | "plan" | "undoes" | "roots">,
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

export async function folderHistoryOf(journal: Journal, run: Run): Promise<FolderHistory> {
  const history = new FolderHistory();
  await journal.eachBatch(run, (batch) => history.note(batch));
  return history;
}

export async function contextOf(tools: Tools, run: Run, checksums = true): Promise<Context> {
  const folders = await folderHistoryOf(tools.journal, run);
  return {
    ...tools,
    disk: tools.pool.disk,
    run,
    away: [],
    folders,
    checksums,
    mustFinish: false,
    copying: new Turns(),
  };
}

/** The command that goes on with a run. Its plan is of no use once a root has moved. */
function resumeCommand(journal: Journal, run: Run): string {
  if (run.kind === "undo") return `refinery undo ${run.undoes ?? ""}`;
  return journal.hasMoved(run) ? "refinery apply" : `refinery apply ${printable(run.plan?.file ?? "")}`;
}

export function howToGoOn(journal: Journal, run: Run): string {
  const canUndo = run.kind === "apply" && !hasDoneNothing(journal, run);
  const takeBack = canUndo ? ", and `refinery undo` takes it back" : "";
  return `No file is lost. \`${resumeCommand(journal, run)}\` finishes it${takeBack}.`;
}

const IF_IT_LASTS = " If that keeps failing, `refinery apply --give-up` closes the run as it is.";

/** Does the steps, after those that an earlier attempt at the run has done. */
export async function performSteps(context: Context, steps: Iterable<QueuedStep>): Promise<void> {
  const runner = new Runner(context);
  const { journal, run, away } = context;
  // A set can be taken back only as a whole.
  const outOfReach = new Set<number | undefined>();
  for (const [, { change }] of away.length > 0 ? entriesInEffect(journal, run) : [])
    if (missedRoot(context, change)) outOfReach.add(change.set?.[0]);
  for (const numbered of entriesInEffect(journal, run))
    if (!outOfReach.has(numbered[1].change.set?.[0])) runner.addEarlier(numbered);
  await runner.perform(steps);
}

/** Removes those of the folders that are empty. With `upward` it goes on to their parents, but never to a root. */
export async function removeEmptyFolders(context: Context, folders: Iterable<string>, upward: boolean): Promise<void> {
  const { disk, run } = context;
  const changed: string[] = [];
  for (const first of deepestFirst(folders)) {
    if (isAway(context, first)) continue;
    for (let folder = first; (innermostRoot(run.roots, folder)?.path ?? folder) !== folder; folder = parentOf(folder)) {
      if (!removeIfEmpty(disk, folder)) break;
      changed.push(parentOf(folder));
      if (!upward) break;
    }
  }
  await syncExisting(disk, changed);
}

/** Removes what is left of a run's trash once nothing is in it. */
export async function dropTrashOf(context: Context, run: Run): Promise<void> {
  const { disk } = context;
  for (const { path } of run.roots.filter((root) => root.writable && !isAway(context, root.path))) {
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
  if (run.kind === "apply") await removeEmptyFolders(context, folders.withRemovals, true);
}

/** Marks the run as under way while `work` lasts. If that throws, the error says how to go on. */
export async function whileRunning(context: Context, work: () => Promise<void>): Promise<void> {
  const { journal, run, progress } = context;
  journal.saveRun(Object.assign(run, { status: "running", left: 0, failed: 0 }));
  try {
    await withWritableFolders(context, work).finally(() => context.extractor?.close());
  } catch (cause) {
    try {
      journal.saveRun(Object.assign(run, { status: "interrupted", finished: Date.now() }));
    } catch {
      // A run that the journal still shows as running is recovered in the same way.
    }
    if (progress.signal?.aborted && cause === progress.signal.reason) {
      progress.warn(`Run ${run.id} was stopped.`, howToGoOn(journal, run));
      throw cause;
    }
    const where = cause instanceof Error && "path" in cause ? ` at ${printable(String(cause.path))}` : "";
    const [why, first] =
      cause instanceof UserError
        ? [cause.message, `${cause.nextStep} `]
        : [`${describeError(cause)}${where}.`, "Check the disk. "];
    throw new UserError(`Run ${run.id} had to stop: ${why}`, first + howToGoOn(journal, run) + IF_IT_LASTS, { cause });
  }
  const status = context.hasHalfSet && !context.givesUp ? "interrupted" : run.left > 0 ? "partial" : "done";
  journal.saveRun(Object.assign(run, { status, finished: Date.now() }));
  const unfinished = journal.runs().filter(isUnfinished);
  dropLeftovers(
    journal.state,
    unfinished.map(({ plan }) => plan?.file),
  );
}

/**
 * Does `work`, and writes the targets' records of what it has done, also if Ctrl-C stops it. After any other failure the
 * disk cannot be trusted. Gives the number of targets whose records it has left behind.
 */
export async function recording(
  context: Context,
  { id, records }: RecordKeys,
  work: () => Promise<void>,
): Promise<number> {
  const { journal, disk, run, progress } = context;
  const write = (): Promise<number> => {
    const roots = run.roots.filter(({ path }) => !isAway(context, path));
    const order = { id, records, roots, config: run.config, profile: run.profile, onlyIfBegun: run.kind === "undo" };
    return writeRecords(journal, disk, order, progress);
  };
  try {
    await work();
  } catch (error) {
    if (progress.signal?.aborted && error === progress.signal.reason) await write();
    throw error;
  }
  return write();
}

/** Checks the roots that a run needs. Gives those that it must do without, as the config has given them up. */
export function checkRootsOf(
  run: Run,
  tools: Pick<Tools, "named" | "volumes">,
  isNeeded: (root: PlanRoot) => boolean,
): PlanRoot[] {
  const lost = lostRoots(run.roots, tools);
  for (const root of run.roots) if (isNeeded(root) && !lost.includes(root)) checkRoot(root, root.mark, tools.volumes);
  return lost;
}

function warnOfAway({ run, away, progress }: Context): void {
  for (const { path, writable } of away) {
    progress.warn(
      `Run ${run.id} was closed without ${printable(path)}, which is away.`,
      writable
        ? "If it turns up, name it in the config and run `refinery apply`, which clears any temporary file there."
        : "What had not been copied from it is only there.",
      path,
    );
  }
}

async function close(context: Context): Promise<void> {
  const { journal, run, progress } = context;
  const tidy = async (work: () => Promise<void>): Promise<void> => {
    try {
      await work();
    } catch (error) {
      if (!context.givesUp || progress.signal?.aborted) throw error;
      progress.warn(`Cannot tidy up after run ${run.id}: ${describeError(error)}.`);
      await recover(context);
    }
  };
  await recover(context);
  // Once an undo of it has begun, that takes back its half-done sets too.
  if (!undoOf(journal.runs(), run)) await tidy(() => performSteps(context, []));
  await noteParked(context);
  for (const { path, target } of run.roots)
    if (target && !isAway(context, path)) await tidy(() => dropUnfinishedMark(context.disk, path));
  await tidy(() => tidyFolders(context));
  // The steps that it did not reach count as one that failed, so that it can be tried again.
  Object.assign(run, { left: run.left + 1, failed: run.failed + 1 });
  warnOfAway(context);
}

/** The runs that were closed with a step half checked, each with those of its roots that are still away. */
function runsThatMayHaveLeftovers(tools: Tools): (Tools & Pick<Context, "disk" | "run" | "away">)[] {
  return tools.journal
    .runs()
    .filter(({ unsettled }) => unsettled !== undefined)
    .map((run) => {
      const away = run.roots.filter((root) => !tools.named.includes(root.path) || !isPresent(root, tools.volumes));
      return { ...tools, disk: tools.pool.disk, run, away };
    });
}

/** A closed run that has left a temporary file on a disk which is back. */
export function runWithLeftovers(tools: Tools): Run | undefined {
  return runsThatMayHaveLeftovers(tools).find((each) => tasksWithLeftovers(each).length > 0)?.run;
}

/**
 * Brings each run that was cut short to a clean stop, so that another can begin: no temporary file, and no half set.
 * With `givesUp` it asks for no disk, and no failure keeps a run open.
 */
export async function closeUnfinished(tools: Tools, except?: Run, givesUp?: true): Promise<void> {
  for (const run of tools.journal.runs()) {
    if (!isUnfinished(run) || run.id === except?.id) continue;
    const away = checkRootsOf(run, givesUp ? { ...tools, named: [] } : tools, ({ writable }) => writable);
    const context = { ...(await contextOf(tools, run)), away, givesUp };
    await whileRunning(context, () => close(context));
  }
  // A swap's temporary name is the same in each run, so the one that is to go on may be using it.
  if (!except || !isUnfinished(except)) for (const each of runsThatMayHaveLeftovers(tools)) await clearLeftovers(each);
}
