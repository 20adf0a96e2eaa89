import { createHash } from "node:crypto";
import type { ArchivedEntry } from "../model/archived-entry.js";
import { isUnchanged } from "../model/catalog.js";
import { describeError, errorCode } from "../model/errors.js";
import type { MetadataPatch } from "../model/metadata.js";
import { compareText, joinPath, parentOf, printable } from "../model/paths.js";
import {
  destinationOf,
  removesSource,
  sizeOf,
  sourceOf,
  stagingOf,
  tagsWrittenBy,
  transfersContent,
} from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import { type Copied, type CopyOrder, type copyTree, writeChecked } from "../volumes/copy.js";
import { type Disk, isInBucket, withFile } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import { RollingFlush } from "../volumes/rolling-flush.js";
import { fingerprintTree, listTree } from "../volumes/tree.js";
import { COST_OF_OPENING, type Work } from "../workers/pool.js";
import { knownDigest } from "./catalog.js";
import {
  type Context,
  guarded,
  hasNoProblem,
  type Problem,
  problemFromWorker,
  problemOf,
  type Task,
  temporaryName,
} from "./context.js";
import { COPY_JOB } from "./jobs.js";
import { CHANGED, isAsExpected } from "./prepare.js";

const DAMAGED: Problem = {
  why: "it is damaged, as its bytes are not those that it came in with",
  nextStep: "It is left as it is. Restore it from a backup, or run `refinery verify --accept` for it.",
};

export function stagedName(task: Task): string {
  return temporaryName("staged", destinationOf(task.entry.change) ?? "", task);
}

/** With the name under which its tags are written. */
export function stagedNames(task: Task): string[] {
  const { change } = task.entry;
  return [
    ...(tagsWrittenBy(change) ? [temporaryName("tagged", destinationOf(change) ?? "", task)] : []),
    stagedName(task),
  ];
}

/** Whether its copy waits on this computer, and is uploaded when it gets its name. */
export function isSentWithName(disk: Disk, { entry }: Task): boolean {
  return disk.remoteAt !== undefined && entry.staged === true && isInBucket(disk, destinationOf(entry.change) ?? "");
}

/** The metadata that the placed entry gets in place of its own. */
export function patchesFor({ change, giveBack, was }: JournalEntry): MetadataPatch[] {
  if ("modified" in change && change.modified !== undefined) return [{ path: "", mtime: change.modified }];
  if (!giveBack) return [];
  const { patches, ifUnchanged } = giveBack;
  if (!ifUnchanged || !was || isUnchanged(ifUnchanged, was)) return patches;
  return patches.map(
    (patch) => Object.fromEntries(Object.entries(patch).filter(([key]) => key !== "mtime")) as MetadataPatch,
  );
}

function writeText(disk: Disk, path: string, text: string): Copied {
  const bytes = Buffer.from(text);
  withFile(disk.create(path, 0o666), (file) => writeChecked(file, bytes, 0));
  const placed = fingerprintTree(listTree(disk, path));
  const sha256 = createHash("sha256").update(bytes).digest("hex");
  return { original: placed, placed, sha256, unheld: [], written: [""], skipped: [] };
}

/** Takes the entries out in the order in which they lie. The signal stops it, and leaves the rest not begun. */
async function stageExtracts(
  context: Context,
  extracts: { task: Task; entry: ArchivedEntry }[],
  accept: (task: Task, copied: Copied) => void,
): Promise<void> {
  const { pool, progress } = context;
  if (extracts.length === 0) return;
  const { Extractor } = await import("../volumes/archives/extract.js");
  const extractor = (context.extractor ??= new Extractor(pool.diskWithDownloads()));
  extracts.sort((a, b) => compareText(a.entry.from, b.entry.from) || a.entry.entry - b.entry.entry);
  for (const { task, entry } of extracts) {
    try {
      await progress.breathe();
      const copied = await extractor.extract(entry, stagedName(task), progress);
      if (copied.sha256 === entry.sha256) accept(task, copied);
      else task.problem = CHANGED;
    } catch (error) {
      if (progress.signal?.aborted) return;
      task.problem = errorCode(error) === undefined ? { why: describeError(error) } : problemOf(error);
    }
  }
}

/** The paths to sync. The folder is one, as recovery needs the temporary name to tell its placeholder from a user's file. */
function writtenBy(task: Task, { written }: Copied): string[] {
  const staged = stagedName(task);
  return [parentOf(staged), ...written.map((path) => joinPath(staged, path))];
}

/** Makes each copy under a temporary name, and syncs it. Only a copy that is whole gets `placed`. */
export async function stageCopies(context: Context, tasks: readonly Task[]): Promise<void> {
  const { disk, pool, progress, mustFinish } = context;
  const made = new Map<Task, Copied>();
  const flush = new RollingFlush(disk);
  const toTag = new Map<Task, Copied>();
  const keep = (task: Task, copied: Copied): void => {
    made.set(task, copied);
    flush.add(writtenBy(task, copied), copied.placed.size);
  };
  const accept = (task: Task, copied: Copied): void => {
    const { entry } = task;
    const isOther = entry.expect !== undefined && copied.sha256 !== entry.expect;
    // A duplicate was compared with its keeper before, and must still be what was compared.
    const hasChanged = entry.sha256 !== undefined && copied.sha256 !== entry.sha256;
    const isAsPlanned = !transfersContent(entry.change) || isAsExpected(entry, copied.original);
    if (isOther) task.problem = { why: "its content is not what it was" };
    else if (hasChanged || !isAsPlanned) task.problem = CHANGED;
    else if (!tagsWrittenBy(entry.change)) keep(task, copied);
    // A new digest would hide damage.
    else if ((knownDigest(context, entry) ?? copied.sha256) !== copied.sha256) task.problem = DAMAGED;
    else toTag.set(task, copied);
    for (const path of copied.skipped) {
      const whole = joinPath(sourceOf(entry.change) ?? "", path);
      progress.warn(`${printable(whole)} is ${traitsAt(whole).special}, and is not copied.`, undefined, whole);
    }
    if (!toTag.has(task) && !isSentWithName(disk, task)) progress.advance(0, sizeOf(entry.change));
  };

  const extracts: { task: Task; entry: ArchivedEntry }[] = [];
  const copies: ({ task: Task } & Pick<CopyOrder, "method" | "omit">)[] = [];
  for (const task of tasks) {
    const staging = stagingOf(task.entry.change);
    switch (staging?.by) {
      case "text":
        guarded(task, () => accept(task, writeText(disk, stagedName(task), staging.text())));
        break;
      case "extraction":
        extracts.push({ task, entry: staging.entry });
        break;
      case "rename":
        copies.push({ task, method: "copy" });
        break;
      case "copy":
      case "reflink":
      case "hardlink":
        copies.push({ task, method: staging.by, omit: staging.omit });
        break;
      case "symlink":
      case undefined:
        throw new Error(`There is nothing to stage for a ${task.entry.change.op}`);
      default:
        staging satisfies never;
    }
  }
  await stageExtracts(context, extracts, accept);
  const copying: Work<typeof copyTree, (typeof copies)[number]> = {
    mustFinish,
    input({ task, method, omit }): CopyOrder {
      const { change } = task.entry;
      return {
        from: sourceOf(change) ?? "",
        to: stagedName(task),
        method,
        mustBeWhole: removesSource(change),
        omit,
        patches: patchesFor(task.entry),
        isStandIn: task.entry.expect !== undefined && task.found?.type === "file",
        isReturned: task.entry.asFound,
      };
    },
    cost: ({ task }) => 2 * COST_OF_OPENING + sizeOf(task.entry.change),
    place: ({ task: { found } }) => ({ device: found?.device ?? 0, inode: Number(found?.inode ?? 0) }),
    advance: (bytes) => progress.advanceWithin(bytes),
    done: ({ task }, copied) => accept(task, copied),
    failed: ({ task }, failure) => (task.problem = problemFromWorker(failure)),
  };
  await context.copying.take(() => pool.run(COPY_JOB, copies, copying));

  if (toTag.size > 0) await (await import("./tags.js")).writeTags(context, toTag, keep);

  const failures = await flush.finish();
  for (const [task, copied] of made) {
    // After a failed sync the system may have dropped the bytes, and a second one would not say so.
    const failed = failures.size === 0 ? undefined : writtenBy(task, copied).find((path) => failures.has(path));
    if (failed !== undefined) task.problem = problemOf(failures.get(failed));
    if (!hasNoProblem(task)) continue;
    const { entry } = task;
    entry.placed = copied.placed;
    entry.sha256 = copied.sha256;
    if (copied.unheld.length > 0) entry.unheld = copied.unheld;
    if (entry.was && copied.original.type === "folder") entry.was.tree = copied.original.tree;
  }
}
