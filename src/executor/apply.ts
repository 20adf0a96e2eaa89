import { requireExiftool } from "../formats/decoders/exiftool.js";
import { UserError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { isWithin, parentOf, printable } from "../model/paths.js";
import type { Amount } from "../model/progress.js";
import {
  comesFromBackup,
  goesToTrash,
  isBackup,
  needsExiftool,
  sourceOf,
  weightOf,
  wholeRecordOf,
} from "../operations/effects.js";
import type { Change, Operation } from "../operations/operation.js";
import type { SavedPlan } from "../store/plan-file.js";
import { syncExisting } from "../volumes/disk.js";
import { ensureMark, readMark, shareMark } from "../volumes/marks.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { runBatch } from "./batch.js";
import { Bounds } from "./bounds.js";
import type { Context, Problem, QueuedStep, Tools } from "./context.js";
import { BatchFolders } from "./folders.js";
import { recover } from "./recover.js";
import { checkRoot } from "./roots.js";
import { doneLines, type NumberSet, undoOf } from "./run-state.js";
import { closeUnfinished, contextOf, newRun, performSteps, recording, tidyFolders, whileRunning } from "./runs.js";
import { SpaceNeeds } from "./space.js";
import { backupPath, trashPath } from "./trash.js";

const LINES_BETWEEN_PAUSES = 1024;
const PART_OF_SET: Problem = { why: "it belongs with a line that is no longer in the plan" };

interface Review {
  bounds: Bounds;
  space: SpaceNeeds;
  total: Amount;
  /** The sets that lack a line. */
  brokenSets: ReadonlyMap<number, number>;
}

/** Reads the whole plan before anything changes, so that a damaged or overreaching line stops all of it. */
async function review(plan: SavedPlan, done: NumberSet, { progress, volumes }: Tools): Promise<Review> {
  const bounds = new Bounds(plan.header);
  const space = new SpaceNeeds(plan.header, volumes);
  const total = { files: 0, bytes: 0 };
  const brokenSets = new Map<number, number>();
  let count = 0;
  for (const [line, operation] of plan.numbered()) {
    const fault = bounds.faultOf(operation);
    if (fault !== undefined) {
      const message = `Line ${line} of the plan ${printable(plan.file)} is refused: ${fault}.`;
      throw new UserError(message, "Nothing was changed. Delete that line, or make the plan again.");
    }
    if (operation.set) {
      const [id, size] = operation.set;
      const count = (brokenSets.get(id) ?? 0) + 1;
      if (count === size) brokenSets.delete(id);
      else brokenSets.set(id, count);
    }
    if (++count % LINES_BETWEEN_PAUSES === 0) {
      progress.advance(LINES_BETWEEN_PAUSES, 0);
      await progress.breathe();
    }
    if (done.has(line)) continue;
    if (needsExiftool(operation)) requireExiftool();
    total.files++;
    total.bytes += weightOf(operation);
    space.add(operation);
  }
  if (count > LINES_BETWEEN_PAUSES) progress.advance(count % LINES_BETWEEN_PAUSES, 0);
  return { bounds, space, total, brokenSets };
}

/** A file bound for the trash gets its place there. */
function changeOf(run: Run, operation: Operation): Change {
  const from = sourceOf(operation) ?? "";
  if (comesFromBackup(operation)) return { ...operation, from: backupPath(run, from) } as Change;
  const to = goesToTrash(operation) ? (isBackup(operation) ? backupPath : trashPath)(run, from) : undefined;
  return (to === undefined ? operation : { ...operation, to }) as Change;
}

function* stepsOf(plan: SavedPlan, run: Run, done: NumberSet, { brokenSets }: Review): Generator<QueuedStep> {
  for (const [line, operation] of plan.numbered()) {
    if (done.has(line)) continue;
    const change = changeOf(run, operation);
    const blocked = operation.set && brokenSets.has(operation.set[0]) ? PART_OF_SET : undefined;
    yield { line, change, blocked, asFound: wholeRecordOf(change) && true };
  }
}

function hasMarked({ marked, roots }: Run, path: string, mark: string | undefined): boolean {
  // A run can be cut short before it has saved the mark that it made.
  return marked.some((index) => roots[index]?.path === path && (roots[index].mark ?? mark) === mark);
}

/** Creates the targets that are missing, and marks those that have no mark. */
async function markTargets(context: Context): Promise<void> {
  const { disk, journal, run } = context;
  for (const [index, root] of run.roots.entries()) {
    if (!root.target) continue;
    const volume = context.volumes.at(root.path);
    if (readMark(volume) === undefined) {
      const folders = new BatchFolders(disk, run.roots, context.folders);
      folders.willChange(root.path);
      run.marked = [...new Set([...run.marked, index])];
      await runBatch(context, folders, []);
      folders.make(root.path);
      // An earlier attempt may have made them, and not come to its sync.
      const made = [...context.folders.created].filter((folder) => isWithin(root.path, folder));
      await syncExisting(disk, made.map(parentOf));
    }
    root.mark = await ensureMark(disk, volume);
    if (![run, ...journal.runs()].some((each) => hasMarked(each, root.path, root.mark))) await shareMark(disk, volume);
    journal.saveRun(run, { [root.path]: root.mark });
  }
}

export interface Applied {
  /** `undefined` if there was nothing to do. */
  run: Run | undefined;
  /** The run had done all of the plan before. */
  wasDone: boolean;
}

/** Does what a saved plan says. If a run of this plan did not get to its end, it goes on with that one. */
export async function applyPlan(tools: Tools, plan: SavedPlan, digest: string): Promise<Applied> {
  const { journal, progress } = tools;
  const { header } = plan;
  const runs = journal.runs();
  const earlier = runs.findLast((run) => run.plan?.digest === digest && !undoOf(runs, run));
  if (earlier?.status === "done") return { run: earlier, wasDone: true };
  // Undo goes by the order of runs, so only the last one can grow.
  const resumed = earlier === runs.at(-1) ? earlier : undefined;

  progress.begin("Checking the plan");
  const reviewed = await review(plan, doneLines(journal, earlier), tools);
  if (!resumed && reviewed.total.files === 0) return { run: undefined, wasDone: false };
  tools.pool.expect(reviewed.total.files * COST_OF_OPENING + reviewed.total.bytes);
  const roots = header.roots.filter((root) => root.target === true || reviewed.bounds.used.has(root));
  for (const root of roots)
    checkRoot(root, root.target ? (root.mark ?? journal.marks[root.path]) : undefined, tools.volumes);
  await closeUnfinished(tools, resumed);
  // Recovery can free or fill space, so a run with an open batch learns of a full disk as it goes.
  if (!resumed || !journal.hasOpenBatch(resumed)) reviewed.space.check();

  const { config, profile } = header;
  const run = resumed ?? newRun(journal, { kind: "apply", command: header.command, config, profile, roots });
  run.plan = { digest, file: plan.file };
  const context = await contextOf(tools, run, header.checksums ?? true);
  await whileRunning(context, async () => {
    await recover(context);
    await markTargets(context);
    progress.begin("Applying", reviewed.total);
    await recording(context, header, async () => {
      await performSteps(context, stepsOf(plan, run, doneLines(journal, earlier), reviewed));
      await tidyFolders(context);
    });
  });
  return { run, wasDone: false };
}
