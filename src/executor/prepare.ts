import { type Fingerprint, isUnchanged } from "../model/catalog.js";
import { isWithin, nativePath, parentOf, printable } from "../model/paths.js";
import {
  destinationOf,
  exactKeeperOf,
  goesToTrash,
  keeperOf,
  onlyLeadsToSource,
  proofOf,
  removesSource,
  sizeOf,
  sourceOf,
  stagingOf,
  symlinkMadeBy,
} from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { JournalEntry, Step } from "../operations/step.js";
import { isSameInode, type Stat } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import { metadataOf } from "../volumes/metadata.js";
import { fingerprintStat } from "../volumes/tree.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { knownDigest } from "./catalog.js";
import {
  type Context,
  hasNoProblem,
  type Problem,
  problemFromWorker,
  problemOf,
  type QueuedStep,
  tagOf,
  type Task,
  temporaryName,
} from "./context.js";
import type { BatchFolders } from "./folders.js";
import { EXAMINE_JOB } from "./jobs.js";
import { KeeperFinder } from "./keeper-finder.js";
import { missedRoot } from "./roots.js";
import { otherTrashPath } from "./trash.js";

export const CHANGED: Problem = { why: "it has changed since the plan was made" };
export const TAKEN: Problem = { why: "that name is taken, and nothing is ever overwritten" };
const GONE: Problem = { why: "it is no longer there" };

const TOO_LONG: Problem = {
  why: "its path leaves no room for the temporary name that it needs on the way",
  nextStep: "It is left as it is. Shorten the name of a folder above it, or the layout.",
};

/** It has its usual keys from the start, as V8 compiles the code of a batch anew for each shape that it meets. */
function entryOf({ line, takesBack, change, asFound, expect, giveBack, catalog }: Step): JournalEntry {
  return {
    line,
    takesBack,
    change,
    asFound,
    expect,
    giveBack,
    catalog,
    was: undefined,
    staged: undefined,
    placed: undefined,
    sha256: undefined,
    wrote: undefined,
  };
}

/** Whether what was found is what the step speaks of. */
export function isAsExpected({ change, asFound }: JournalEntry, found: Fingerprint): boolean {
  return kindOf(change).expects(change, found, asFound === true);
}

const finders = new WeakMap<Context, KeeperFinder>();

/** An earlier attempt at an undo may have failed to remove a copy, and gone on to take back what it was made from. */
function followKeeper(context: Context, keeper: string, from: string): string {
  const { journal, disk, run } = context;
  if (disk.stat(keeper)) return keeper;
  const finder = finders.get(context) ?? new KeeperFinder(journal, disk, run.id);
  finders.set(context, finder);
  return finder.placesOf(keeper).find((place) => place !== from) ?? keeper;
}

function checkKeeper(context: Context, folders: BatchFolders, { entry }: Task, found: Stat): Problem | undefined {
  const { disk } = context;
  const { change } = entry;
  const from = sourceOf(change) ?? "";
  const proof = proofOf(change);
  if (proof && "twin" in proof)
    kindOf(change).mapOtherPaths(change, (path) => (path === proof.twin ? followKeeper(context, path, from) : path));
  if (proof && "archive" in proof && proof.archive) {
    const archive = disk.stat(proof.archive.path);
    if (archive && isUnchanged(proof.archive, archive)) return undefined;
    return { why: `it may be the last copy: ${printable(proof.archive.path)} is gone or has changed` };
  }
  const { path, similar } = keeperOf(change) ?? {};
  if (path === undefined) return undefined;
  const keeper = folders.statOf(parentOf(path)) && disk.stat(path);
  const isItself =
    keeper && (isWithin(path, from) || (isSameInode(keeper, found) && (found.links === 1 || found.type === "folder")));
  if (isItself) return { why: `${printable(path)} is not a second copy, but the file itself` };
  if (keeper?.type !== found.type) return { why: `it may be the last copy: ${printable(path)} is gone` };
  const mustMatch = found.type === "file" && similar === undefined;
  return mustMatch && keeper.size !== found.size ? differsFrom(path) : undefined;
}

function differsFrom(keeper: string): Problem {
  return { why: `it may be the last copy: it is no longer the same as ${printable(keeper)}` };
}

/** A temporary name can be longer than the file's own. `tag` is the longest of the batch. */
function checkLength({ entry: { change, staged } }: Task, tag: string): Problem | undefined {
  const isTooLong = (path: string | undefined): boolean =>
    path !== undefined &&
    [path, temporaryName("withdrawn", path, { tag })].some(
      (name) => Buffer.byteLength(nativePath(name)) > traitsAt(path).longestPath,
    );
  const paths = removesSource(change)
    ? [sourceOf(change), destinationOf(change)]
    : staged
      ? [destinationOf(change)]
      : [];
  return paths.some(isTooLong) ? TOO_LONG : undefined;
}

function checkRoots(context: Context, { entry }: Task): Problem | undefined {
  const root = missedRoot(context, entry.change);
  const again = `\`refinery undo ${context.run.undoes ?? context.run.id}\``;
  return root && { why: `${printable(root.path)} is away`, nextStep: `If you can bring it back, run ${again} then.` };
}

function checkSource(context: Context, folders: BatchFolders, task: Task): Problem | undefined {
  const { disk } = context;
  const { change, asFound } = task.entry;
  const from = sourceOf(change);
  if (from === undefined) return undefined;
  // An undo puts a record back without its file, and a link may dangle until its file is back, too.
  if (asFound && (kindOf(change).source === "recorded" || symlinkMadeBy(change) !== undefined)) return undefined;
  const found = folders.statOf(parentOf(from)) && disk.stat(from);
  if (!found) {
    const instead = task.step.ifMissing?.() ?? GONE;
    if ("why" in instead) return instead;
    [task.step, task.entry] = [instead, entryOf(instead)];
    return checkSource(context, folders, task);
  }
  if (found.type === "special" || !isAsExpected(task.entry, fingerprintStat(found))) return CHANGED;
  const proof = proofOf(change);
  if (proof && "link" in proof && disk.readLink(from) !== proof.link) return CHANGED;
  task.found = found;
  // A purged duplicate is rebuilt from its keeper, which has other attributes.
  const attributes = goesToTrash(change) && found.type === "file" ? disk.readAttributes(from) : undefined;
  task.entry.was = Object.assign(metadataOf(found, attributes), fingerprintStat(found));
  return checkKeeper(context, folders, task, found);
}

function checkDestination(context: Context, folders: BatchFolders, { entry, step, found }: Task): Problem | undefined {
  const { disk, run } = context;
  const { change } = entry;
  const isFree = (to: string): boolean =>
    !folders.statOf(parentOf(to)) || !disk.stat(to) || context.folders.clearWay(disk, to);
  if (goesToTrash(change) && "to" in change && disk.stat(change.to))
    change.to = otherTrashPath(run, sourceOf(change) ?? "", entry.line);
  const to = destinationOf(change);
  if (to === undefined) return undefined;
  if (!isFree(to)) return TAKEN;
  const by = stagingOf(change)?.by;
  const needsNoCopy =
    by === "rename"
      ? !step.mustCopy && found?.device === folders.deviceOf(parentOf(to))
      : by === "symlink" || (by === "hardlink" && found?.type === "file");
  if (!needsNoCopy) entry.staged = true;
  return undefined;
}

/** Reads the content that must be known before anything changes: of units, of duplicates, and for the catalog. */
async function examine(context: Context, tasks: Task[]): Promise<void> {
  const { pool, checksums, mustFinish } = context;
  const keeperFor = ({ entry }: Task): string | undefined => exactKeeperOf(entry.change);
  const needsDigest = (task: Task): boolean => {
    const { entry } = task;
    if (keeperFor(task) !== undefined) return true;
    return checksums && entry.change.record !== undefined && !entry.staged && knownDigest(context, entry) === undefined;
  };
  const subjects = tasks.flatMap((task) => {
    // A removal is checked against its proof at the moment that it is done.
    if (!hasNoProblem(task) || !task.found || proofOf(task.entry.change)) return [];
    if (onlyLeadsToSource(task.entry.change)) return [];
    const hash = needsDigest(task);
    return hash || (task.found.type === "folder" && !task.entry.staged) ? [{ task, hash, stat: task.found }] : [];
  });
  const unexamined = new Set(subjects.map(({ task }) => task));
  await pool.run(EXAMINE_JOB, subjects, {
    mustFinish,
    input: ({ task, hash }) => ({ path: sourceOf(task.entry.change) ?? "", twin: keeperFor(task), hash }),
    cost: ({ task }) => COST_OF_OPENING + sizeOf(task.entry.change),
    place: ({ stat }) => ({ device: stat.device, inode: Number(stat.inode) }),
    advance: (bytes) => context.progress.advanceWithin(bytes),
    done({ task }, { fingerprint, isCovered, sha256 }) {
      unexamined.delete(task);
      if (!isAsExpected(task.entry, fingerprint)) task.problem = CHANGED;
      else if (isCovered === false) task.problem = differsFrom(keeperFor(task) ?? "");
      task.entry.sha256 = sha256;
      if (task.entry.was && fingerprint.type === "folder") task.entry.was.tree = fingerprint.tree;
      task.entry.placed = fingerprint;
    },
    failed({ task }, failure) {
      unexamined.delete(task);
      task.problem = problemFromWorker(failure);
    },
  });
  if (unexamined.size > 0) context.progress.signal?.throwIfAborted();
}

/** A similar file goes only if the one that is kept is still the one that it was compared with. */
async function examineSimilar({ pool, progress }: Context, tasks: Task[]): Promise<void> {
  const subjects = tasks.filter(hasNoProblem).flatMap((task) => {
    const keeper = keeperOf(task.entry.change);
    return keeper?.similar === undefined ? [] : [{ task, path: keeper.path, sha256: keeper.similar }];
  });
  if (subjects.length === 0) return;
  await pool.run(EXAMINE_JOB, subjects, {
    input: ({ path }) => ({ path, hash: true }),
    cost: ({ task }) => COST_OF_OPENING + sizeOf(task.entry.change),
    done({ task, path, sha256 }, found) {
      if (found.sha256 !== sha256)
        task.problem = { why: `${printable(path)}, which was to be kept instead, has changed` };
    },
    failed: ({ task }, failure) => (task.problem = problemFromWorker(failure)),
  });
  progress.signal?.throwIfAborted();
}

function check(task: Task, findProblem: () => Problem | undefined): void {
  try {
    task.problem ??= findProblem();
  } catch (error) {
    task.problem = error instanceof Error && !("code" in error) ? { why: error.message } : problemOf(error);
  }
}

/** Checks that each step can be done, and learns what the journal must know of it. It changes no file. */
export async function prepare(
  context: Context,
  folders: BatchFolders,
  steps: readonly QueuedStep[],
  batch: number,
): Promise<Task[]> {
  const tasks = steps.map((step): Task => {
    return { step, entry: entryOf(step), tag: "", found: undefined, stage: "waiting", problem: step.blocked };
  });
  const longestTag = tagOf(context.run, batch, tasks.length);
  for (const task of tasks) {
    check(task, () => checkRoots(context, task) ?? checkSource(context, folders, task));
    check(task, () => checkDestination(context, folders, task) ?? checkLength(task, longestTag));
  }
  await examine(context, tasks);
  await examineSimilar(context, tasks);
  for (const task of tasks) {
    const { entry } = task;
    // Until the copy is whole, the journal must not say what lies at `to`.
    if (entry.staged) entry.placed = undefined;
    check(task, () => {
      const to = destinationOf(entry.change);
      if (to !== undefined) folders.willChange(parentOf(to));
      if (removesSource(entry.change)) folders.willChange(parentOf(sourceOf(entry.change) ?? ""));
      return undefined;
    });
  }
  return tasks;
}
