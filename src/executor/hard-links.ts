import { isSameTime } from "../model/catalog.js";
import type { MetadataPatch } from "../model/metadata.js";
import { innermostRoot, parentOf } from "../model/paths.js";
import { destinationOf, sizeOf, sourceOf, stagingOf } from "../operations/effects.js";
import type { Disk, Stat } from "../volumes/disk.js";
import { linkIfPossible } from "../volumes/publish.js";
import { fingerprintStat } from "../volumes/tree.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { type Context, guarded, problemFromWorker, problemOf, hasNoProblem, type Task } from "./context.js";
import type { BatchFolders } from "./folders.js";
import { EXAMINE_JOB } from "./jobs.js";
import { patchesFor, stageCopies, stagedName } from "./stage.js";

function otherNamesOf({ entry }: Task): string[] {
  const staging = stagingOf(entry.change);
  return (staging?.by === "rename" && staging.otherNames) || [];
}

const fromOf = ({ entry }: Task): string => sourceOf(entry.change) ?? "";
const toOf = ({ entry }: Task): string => destinationOf(entry.change) ?? "";

/** Whether the file at `path` lies on the volume of a task's destination, with the size, mode and time of its file. */
function looksAlike({ disk, run }: Context, folders: BatchFolders, task: Task, path: string): boolean {
  const there = innermostRoot(run.roots, path)?.writable && folders.has(parentOf(path)) && disk.stat(path);
  if (!there || there.type !== "file" || there.device !== folders.deviceOf(parentOf(toOf(task)))) return false;
  const { size, mode, mtime = NaN } = { ...task.found, ...patchesFor(task.entry)[0] };
  return there.size === size && there.mode === mode && isSameTime(there.mtime, mtime);
}

/** The metadata that a file loses by becoming a link to `sibling`. */
function unheldBy(disk: Disk, task: Task, sibling: string, there: Stat): MetadataPatch[] | undefined {
  const { uid, gid } = task.found ?? there;
  const held = disk.readAttributes(sibling);
  const lost = Object.entries(disk.readAttributes(fromOf(task)) ?? {}).filter(
    ([name, value]) => held?.[name] !== value,
  );
  const patch: MetadataPatch = { path: "" };
  if (there.uid !== uid || there.gid !== gid) Object.assign(patch, { uid, gid });
  if (lost.length > 0) patch.attributes = Object.fromEntries(lost);
  return Object.keys(patch).length > 1 ? [patch] : undefined;
}

/** Stages each task as a hard link to the file that it is paired with, if that has the same bytes. */
async function linkTo(context: Context, pairs: [Task, string][]): Promise<void> {
  const { disk, pool, progress, mustFinish } = context;
  const linked: Task[] = [];
  await pool.run(EXAMINE_JOB, pairs, {
    mustFinish,
    input: ([task, sibling]) => ({ path: fromOf(task), twin: sibling, hash: true }),
    cost: ([{ entry }]) => 2 * COST_OF_OPENING + sizeOf(entry.change),
    done: ([task, sibling], { isCovered, sha256 }) =>
      guarded(task, () => {
        const there = disk.stat(sibling);
        if (!isCovered || !there) return;
        const unheld = unheldBy(disk, task, sibling, there);
        if (!linkIfPossible(disk, sibling, stagedName(task))) return;
        Object.assign(task.entry, { placed: fingerprintStat(there), sha256, unheld });
        linked.push(task);
        progress.advance(0, there.size);
      }),
    failed: ([task], failure) => (task.problem = problemFromWorker(failure)),
  });
  // The file's count of names must last, as well as the new name.
  const failures = await disk.flush(linked.map(stagedName));
  for (const task of linked.filter((each) => failures.has(stagedName(each))))
    [task.problem, task.entry.placed] = [problemOf(failures.get(stagedName(task))), undefined];
}

/** Groups the tasks that move hard links to one file. */
function groupsOfLinks(tasks: readonly Task[]): Task[][] {
  const byDestination = new Map(tasks.map((task) => [toOf(task), task]));
  const seen = new Set<Task>();
  return tasks.flatMap((first) => {
    if (seen.has(first)) return [];
    const group = new Set([first]);
    for (const task of group) {
      seen.add(task);
      for (const other of otherNamesOf(task).flatMap((name) => byDestination.get(name) ?? []))
        if (!seen.has(other)) group.add(other);
    }
    return [[...group]];
  });
}

/** Stages the copies of a batch. Hard links that move to one volume become one copy with several names. */
export async function stageKeepingLinks(
  context: Context,
  folders: BatchFolders,
  tasks: readonly Task[],
): Promise<void> {
  const staged = tasks.filter(({ entry }) => entry.staged);
  if (staged.length === 0) return;
  const linked = staged.filter((task) => otherNamesOf(task).length > 0);
  if (linked.length === 0) return stageCopies(context, staged);

  // A name that this batch only renames still lies under its old one.
  const renamed = new Map(tasks.filter(({ entry }) => !entry.staged).map((task) => [toOf(task), fromOf(task)]));
  const pairs: [Task, string][] = [];
  const pair = (group: Task[], paths: string[]): void => {
    for (const task of group.filter(hasNoProblem)) {
      guarded(task, () => {
        const sibling = paths.find((path) => looksAlike(context, folders, task, path));
        if (sibling !== undefined) pairs.push([task, sibling]);
      });
    }
  };
  const isOpen = (task: Task): boolean => hasNoProblem(task) && !task.entry.placed;
  const coming = new Set(linked.flatMap((task) => [fromOf(task), toOf(task)]));
  const all = groupsOfLinks(linked);
  for (const group of all) {
    const outside = group.flatMap(otherNamesOf).filter((name) => !coming.has(name));
    pair(
      group,
      outside.map((name) => renamed.get(name) ?? name),
    );
  }
  await linkTo(context, pairs.splice(0));

  const rests = all.map((group) => group.filter(isOpen));
  const later = new Set(rests.flatMap((rest) => rest.slice(1)));
  await stageCopies(
    context,
    staged.filter((task) => isOpen(task) && !later.has(task)),
  );
  for (const [first, ...others] of rests) if (first?.entry.placed) pair(others, [stagedName(first)]);
  await linkTo(context, pairs);
  await stageCopies(context, [...later].filter(isOpen));
}
