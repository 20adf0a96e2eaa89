import type { CatalogRecord } from "../model/catalog.js";
import { UserError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { isWithin, joinPath, parentOf, printable } from "../model/paths.js";
import { type PlanRoot, type RecordKeys, rootKey } from "../model/plan.js";
import { counted } from "../model/quantities.js";
import { MARK_FILE } from "../model/reserved-names.js";
import { destinationOf, goesToTrash, keeperOf, sourceOf } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import type { Journal } from "../store/journal.js";
import { syncExisting } from "../volumes/disk.js";
import { realPath } from "../volumes/local/file-systems.js";
import { dropUnfinishedMark, isSharedMark } from "../volumes/marks.js";
import { applyMetadata } from "../volumes/metadata.js";
import { removeIfEmpty } from "../volumes/tree.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { runBatch } from "./batch.js";
import type { Context, Problem, QueuedStep, Tools } from "./context.js";
import { BatchFolders, deepestFirst, type FolderHistory } from "./folders.js";
import { KeeperFinder } from "./keeper-finder.js";
import { changesElsewhere } from "./records/elsewhere.js";
import { recover } from "./recover.js";
import { reverse } from "./reverse.js";
import { isAway } from "./roots.js";
import { entriesInEffect, hasDoneNothing, isUnfinished, undoOf } from "./run-state.js";
import { Runner } from "./runner.js";
import {
  checkRootsOf,
  closeUnfinished,
  contextOf,
  dropTrashOf,
  folderHistoryOf,
  newRun,
  performSteps,
  recording,
  removeEmptyFolders,
  tidyFolders,
  whileRunning,
} from "./runs.js";
import { stepsForSidecars } from "./sidecars-left.js";

/** Coarse volumes can date a change this much after it happened. */
const TIME_SLACK_MS = 2000;

function lastToUndo(journal: Journal): Run | undefined {
  const runs = journal.runs();
  const open = runs.filter((run) => {
    const undo = undoOf(runs, run);
    // What an undo refused to touch would be refused again, but a fault of the disk is worth another try.
    return undo ? isUnfinished(undo) || undo.failed > 0 : run.kind === "apply";
  });
  // A run that changed no file may still have made a target or folders. Its turn comes when no other run is left.
  const mayHaveLeftFolders = (run: Run): boolean =>
    run.marked.length > 0 || isUnfinished(run) || (run.failed > 0 && run === runs.at(-1));
  return (
    open.findLast((run) => undoOf(runs, run) !== undefined || !hasDoneNothing(journal, run)) ??
    open.findLast(mayHaveLeftFolders)
  );
}

/** The apply that `undo` reverses: the one named, or else the last that did something and has not been undone. */
export function runToUndo(journal: Journal | undefined, id: number | undefined): Run | undefined {
  if (id === undefined) return journal && lastToUndo(journal);
  const runs = journal?.runs() ?? [];
  const run = runs.find((each) => each.id === id);
  if (!run) throw new UserError(`There is no run ${id}.`, "`refinery history` lists the runs.");
  if (run.kind === "undo")
    throw new UserError(`Run ${id} is itself an undo.`, "To have the changes again, run `refinery apply`.");
  if (undoOf(runs, run)?.status === "done")
    throw new UserError(`Run ${id} has been undone already.`, "`refinery history` lists the runs.");
  return run;
}

/** For each path that a later run still counts on, that run's number. */
function laterUses(journal: Journal, run: Run): Map<string, number> {
  const runs = journal.runs();
  const uses = new Map<string, number>();
  for (const later of runs) {
    const undo = undoOf(runs, later);
    if (later.id <= run.id || later.kind === "undo" || undo?.status === "done") continue;
    for (const [, { change }] of entriesInEffect(journal, later, undo)) {
      for (const path of [sourceOf(change), destinationOf(change), keeperOf(change)?.path])
        if (path !== undefined) uses.set(path, later.id);
    }
  }
  return uses;
}

/** The sets of which only a part is in effect, each with the size of that part. */
function halfSets(journal: Journal, run: Run): Map<number, number> {
  const sizes = new Map<number, number>();
  for (const [, { change }] of entriesInEffect(journal, run)) {
    if (!change.set) continue;
    const [id, size] = change.set;
    sizes.set(id, (sizes.get(id) ?? 0) + 1);
    if (sizes.get(id) === size) sizes.delete(id);
  }
  return sizes;
}

const restoredBy = (id: number): string => `restored by run ${id}`;

/** The files of a restore whose trashing has been undone since. Nothing is left to say that they belong in the trash. */
function noLongerTrashed(journal: Journal, run: Run): Set<string | undefined> {
  const paths = new Set<string | undefined>();
  for (const undo of run.command === "restore" ? journal.runs() : []) {
    if (undo.undoes === undefined || undo.undoes >= run.id || (undo.finished ?? Infinity) < run.started) continue;
    for (const [, { change }] of entriesInEffect(journal, undo))
      if (change.reason === restoredBy(run.id)) paths.add(sourceOf(change));
  }
  return paths;
}

/** Where a record's file lies, if it is where the catalog has it. */
function presentPlaceOf({ disk }: Context, record: CatalogRecord, roots: readonly PlanRoot[]): string | undefined {
  const root = roots.find((each) => rootKey(each) === record.root);
  const path = root && joinPath(root.path, record.path);
  return path !== undefined && disk.stat(path) ? path : undefined;
}

function warnOfMissing({ progress }: Tools, [first, ...more]: readonly string[]): void {
  if (first === undefined) return;
  const others = more.length === 0 ? "" : `, like ${counted(more.length, "more file")} of this run`;
  progress.warn(
    `${printable(first)} had been moved or deleted by hand${others}.`,
    "What you have moved stays where you put it.",
    first,
  );
}

/** `missing` gets the places of the files that are gone from them, and of which no apply has learned why. */
function* stepsToUndo(context: Context, run: Run, missing: string[]): Generator<QueuedStep> {
  const { journal } = context;
  const uses = laterUses(journal, run);
  const blockedElsewhere = changesElsewhere(context, run);
  const staying = noLongerTrashed(journal, run);
  const keepers = new KeeperFinder(journal, context.disk, run.id);
  // A file can have been moved to a target that only a later run knows.
  const roots = [context.run, ...journal.runs()].flatMap((each) => each.roots);
  const whyNotForget = ({ change, wrote }: JournalEntry): Problem | undefined => {
    const record = wrote && journal.record(wrote.id);
    if (!record || record.role === "view" || record.missing || record.gone) return undefined;
    const [was = "", now] = [destinationOf(change) ?? sourceOf(change), presentPlaceOf(context, record, roots)];
    if (now !== undefined && now !== was)
      return {
        why: `it has been moved to ${printable(now)} since, and stays there`,
        nextStep: `Delete it, or put it back, and then run \`refinery undo ${run.id}\`.`,
      };
    if (!record.written?.isOwn) missing.push(was);
    return undefined;
  };
  const halves = run.status === "done" ? undefined : halfSets(journal, run);
  for (const [number, entry] of entriesInEffect(journal, run, context.run)) {
    const { set } = entry.change;
    if (set) set[1] = halves?.get(set[0]) ?? set[1];
    const step = reverse(entry, number, { keepers, whyNotForget });
    if (!step) continue;
    // A file that a later run took away, and its undo brought back, can have got another time from its volume.
    const record = step.giveBack?.ifUnchanged && entry.wrote && journal.record(entry.wrote.id);
    if (step.giveBack && record?.sha256 !== undefined && record.sha256 === entry.sha256)
      step.giveBack.ifUnchanged = { size: record.size, mtime: record.mtime };
    const user = uses.get(sourceOf(step.change) ?? "");
    // A file that is where it should be still counts for its set.
    const asItIs = (from: string | undefined, reason: string): QueuedStep => ({
      line: number,
      asFound: true,
      change: { op: "note", from: from ?? "", size: 0, set, reason },
    });
    // Only a restore reaches into the trash, so the file is back already.
    if (user !== undefined && goesToTrash(entry.change)) {
      yield asItIs(sourceOf(entry.change), restoredBy(user));
      continue;
    }
    if (staying.has(destinationOf(entry.change))) {
      yield asItIs(destinationOf(entry.change), "the run that trashed it has been undone");
      continue;
    }
    if (user !== undefined)
      step.blocked = {
        why: `run ${user} depends on it`,
        nextStep: `Undo run ${user} first, then run ${run.id} again.`,
      };
    step.blocked ??= blockedElsewhere(step);
    yield step;
  }
}

/** Removes the targets that the run made, if nothing else is in them and no other config uses them. */
async function unmarkTargets(context: Context, run: Run, original: FolderHistory): Promise<void> {
  const { disk, journal, run: undo } = context;
  const runs = journal.runs();
  const others = runs
    .filter((other) => other.kind === "apply" && other.id !== run.id && undoOf(runs, other)?.status !== "done")
    .filter((other) => other.done > 0 || other.marked.length > 0);
  const roots = [...undo.roots.entries()].sort(([, a], [, b]) => b.path.length - a.path.length);
  for (const [index, root] of roots) {
    if (!root.target || isAway(context, root.path)) continue;
    if (others.some((other) => other.roots.some(({ path }) => path === root.path))) continue;
    // First the journal, so that a crash never leaves it asking for a mark that is gone.
    root.mark = undefined;
    journal.saveRun(undo, { [root.path]: undefined });
    if (!run.marked.includes(index) || isSharedMark(disk, context.volumes.at(root.path))) continue;
    await dropUnfinishedMark(disk, root.path);
    const names = disk.stat(root.path) ? disk.list(root.path) : [];
    if (names.some((name) => name !== MARK_FILE)) continue;
    if (names.length > 0) disk.unlink(joinPath(root.path, MARK_FILE));
    const made = deepestFirst([...original.created].filter((folder) => isWithin(root.path, folder)));
    for (const folder of made) removeIfEmpty(disk, folder);
    await syncExisting(disk, [root.path, ...made.map(parentOf)]);
  }
}

/** Gives folders their times back, unless they have changed since the run. Those made again get all their metadata. */
async function restoreFolders(context: Context, run: Run, original: FolderHistory): Promise<void> {
  const { disk, folders } = context;
  const restored: string[] = [];
  for (const path of deepestFirst(original.met.keys())) {
    if (isAway(context, path)) continue;
    const [was, met] = [original.met.get(path), folders.met.get(path)];
    const stat = was && disk.stat(path);
    if (!was || stat?.type !== "folder") continue;
    if (folders.created.has(path)) applyMetadata(disk, path, was, stat);
    else if ((met ?? stat).mtime / 1000 > (run.finished ?? Infinity) + TIME_SLACK_MS) continue;
    else if (stat.mtime !== was.mtime) applyMetadata(disk, path, { mtime: was.mtime }, stat);
    restored.push(path);
  }
  await syncExisting(disk, restored);
}

/** Journals the folders that tidying will change. Afterwards nothing could tell its changes from the user's. */
async function noteFoldersToTidy(context: Context, original: FolderHistory): Promise<void> {
  const { disk, run } = context;
  const folders = new BatchFolders(disk, run.roots, context.folders);
  const roots = run.roots.filter(({ writable }) => writable).map(({ path }) => path);
  for (const path of new Set([...roots, ...[...original.created].map(parentOf)])) {
    if (isAway(context, path)) continue;
    if (original.met.get(path) && disk.stat(path)?.type === "folder" && realPath(path) === path)
      folders.willChange(path);
  }
  await runBatch(context, folders, []);
}

/** Reverses what is still in effect of an apply, as a run of its own. If an undo of it has begun, it goes on with that one. */
export async function undoRun(tools: Tools, id: number, keys: RecordKeys): Promise<Run> {
  const { journal, progress } = tools;
  const load = (): Run => runToUndo(journal, id) as Run;
  const resumed = undoOf(journal.runs(), load());
  const away = checkRootsOf(resumed ?? load(), tools, () => true);
  await closeUnfinished(tools, resumed);

  const run = load();
  tools.pool.expect(run.done * COST_OF_OPENING);
  const { config, profile, roots } = run;
  const undo = resumed ?? newRun(journal, { kind: "undo", config, profile, roots, undoes: id });
  const context = { ...(await contextOf(tools, undo)), away };
  const original = (context.folders.reverses = await folderHistoryOf(journal, run));
  await whileRunning(context, async () => {
    await recover(context);
    await noteFoldersToTidy(context, original);

    progress.begin("Undoing", { files: run.done - undo.done, bytes: Math.max(0, run.bytes - undo.bytes) });
    // Records that still name what is gone would mislead another computer, so the undo is not done without them.
    const behind = await recording(context, keys, async () => {
      const missing: string[] = [];
      await performSteps(context, stepsToUndo(context, run, missing));
      warnOfMissing(tools, missing);
      await new Runner(context).perform(await stepsForSidecars(context, run));
    });
    Object.assign(undo, { left: undo.left + behind, failed: undo.failed + behind });
    await tidyFolders(context);
    await dropTrashOf(context, run);
    const made = [...original.created].filter((path) => !original.met.get(path));
    await removeEmptyFolders(context, made, false);
    if (undo.left === 0) await unmarkTargets(context, run, original);
    await restoreFolders(context, run, original);
  });
  return undo;
}
