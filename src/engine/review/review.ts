import type { Settings } from "../../config/settings.js";
import { entriesInEffect, undoOf } from "../../executor/run-state.js";
import { SpaceNeeds } from "../../executor/space.js";
import { FactBook } from "../../facts/book.js";
import { createClock } from "../../facts/clock.js";
import { Reader } from "../../facts/reader.js";
import { UserError } from "../../model/errors.js";
import type { PlanRoot } from "../../model/plan.js";
import type { Notice } from "../../model/progress.js";
import { counted } from "../../model/quantities.js";
import type { Plan } from "../../operations/plan-lines.js";
import type { SavedPlan } from "../../store/plan-file.js";
import type { Volumes } from "../../volumes/volumes.js";
import { statSync } from "../../volumes/local/fs.js";
import { describeRun } from "../history.js";
import { type Inspection, withInspection } from "../inspect.js";
import { createPool, openJournal, type Session, using, volumesOf } from "../session.js";
import { Collector } from "./collect.js";
import type { Descriptions } from "./describe.js";
import type { Step } from "./locate.js";
import type { Review } from "./reviewed.js";
import { compareOperations, standingOfPlan, standingOfRun } from "./standing.js";

type Findings = Pick<Review, "totals" | "files" | "groups" | "notices" | "standing">;

/** A plan that was made just now, or the way to the config that gives one. */
type Present = Inspection | (() => Promise<Settings>);

interface Scope {
  isDone: boolean;
  roots: readonly PlanRoot[];
  /** Only where a plan made now `agrees` with the operations may its decisions fill in what they leave out. */
  compareWith(inspection: Inspection | undefined): Promise<Pick<Review, "standing"> & { agrees: boolean }>;
  known?: Descriptions | undefined;
}

async function collect(
  steps: Iterable<Step>,
  scope: Scope,
  book: FactBook,
  inspection?: Inspection,
): Promise<Findings> {
  const collector = new Collector(inspection, scope.isDone, book.reader.table, scope.known);
  for (const step of steps) {
    collector.addStep(step);
    await book.reader.progress.breathe();
  }
  const { agrees, standing } = await scope.compareWith(inspection);
  if (agrees) collector.addLeft();
  if (agrees && !scope.isDone) collector.addDecisions();
  else collector.addGroupsOfSteps(scope.roots);
  if (agrees && scope.isDone) collector.addDuplicatesOfPlaced();
  const found = await collector.finish(book);
  return { ...found, standing, notices: agrees && inspection ? [...inspection.notices] : [] };
}

const asNotice = ({ message, nextStep }: UserError, level: Notice["level"]): Notice => ({ level, message, nextStep });

/** A saved plan or a run can be shown also where its config no longer plans, though with fewer facts. */
async function collectLeniently(
  steps: Iterable<Step>,
  scope: Scope,
  present: Present,
  session: Session,
): Promise<Findings> {
  if (typeof present !== "function") return collect(steps, scope, present.book, present);
  const { progress } = session;
  const stage = { hasPlanned: false };
  try {
    return await withInspection(await present(), session, { isLenient: true }, (inspection) => {
      stage.hasPlanned = true;
      return collect(steps, scope, inspection.book, inspection);
    });
  } catch (error) {
    if (stage.hasPlanned || !(error instanceof UserError)) throw error;
    progress.warn(error.message, "The report shows the operations alone, without the files that stay.");
  }
  return using(createPool(session), async (pool) => {
    const clock = createClock(Date.now(), undefined);
    const book = new FactBook(new Reader(pool, undefined, progress), clock, {
      dates: ["embedded", "sidecar", "filename", "uploaded"],
    });
    return { ...(await collect(steps, scope, book)), notices: [...progress.notices] };
  });
}

function lackOfRoom({ header, operations }: Plan, volumes: Volumes): Notice[] {
  const space = new SpaceNeeds(header, volumes);
  for (const operation of operations) space.add(operation);
  try {
    space.check();
    return [];
  } catch (error) {
    if (error instanceof UserError) return [asNotice(error, "problem")];
    throw error;
  }
}

/** Reviews the plan of an inspection. `known` spares the work that was done for an earlier plan of the same scan. */
export async function reviewInspection(
  inspection: Inspection,
  session: Session,
  known?: Descriptions,
): Promise<Review> {
  const { config, profile, roots } = inspection.header;
  const scope = { isDone: false, roots, compareWith: () => Promise.resolve({ agrees: true }), known };
  const findings = await collect(inspection.operations, scope, inspection.book, inspection);
  const notices = [...lackOfRoom(inspection, volumesOf(session)), ...findings.notices];
  return { config, profile, roots, made: inspection.book.clock.now, ...findings, notices };
}

/** Reviews the plan that `refinery plan` would make now. */
export async function reviewNewPlan(settings: Settings, session: Session): Promise<Review> {
  return withInspection(settings, session, { isLenient: false }, (inspection) => reviewInspection(inspection, session));
}

export async function reviewSavedPlan(plan: SavedPlan, present: Present, session: Session): Promise<Review> {
  const { config, profile, roots } = plan.header;
  const compareWith: Scope["compareWith"] = async (inspection) => {
    const standing = await standingOfPlan(plan, inspection);
    // A plan that was undone can be just what a new one would be.
    const isAgain = standing?.is === "undone" && inspection !== undefined && isSamePlan(plan, inspection);
    return { standing, agrees: standing === undefined || isAgain };
  };
  const findings = await collectLeniently(plan.operations, { isDone: false, roots, compareWith }, present, session);
  return { config, profile, roots, planFile: plan.file, made: statSync(plan.file).mtimeMs, ...findings };
}

export function isSamePlan(one: Plan, other: Plan): boolean {
  const { lost, gained } = compareOperations(one.operations, other.operations);
  return lost + gained === 0 && one.header.configDigest === other.header.configDigest;
}

export async function reviewRun(settings: Settings, session: Session, id: number, now?: Inspection): Promise<Review> {
  const { run, runs, steps } = await using(await openJournal(settings, session, false, "none"), (journal) => {
    const runs = journal?.runs() ?? [];
    const run = runs.find((each) => each.id === id);
    if (!journal || !run) throw new UserError(`There is no run ${id}.`, "`refinery history` lists the runs.");
    return { run, runs, steps: Array.from(entriesInEffect(journal, run), ([, { change }]) => change).reverse() };
  });
  const compareWith: Scope["compareWith"] = (inspection) => {
    const isAllDone = inspection?.operations[Symbol.iterator]().next().done === true;
    const agrees = run === runs.at(-1) && run.kind === "apply" && isAllDone;
    return Promise.resolve({ agrees, standing: standingOfRun(run, runs) });
  };
  const scope = { isDone: true, roots: run.roots, compareWith };
  const findings = await collectLeniently(steps, scope, now ?? (() => Promise.resolve(settings)), session);
  if (run.left > 0) {
    const message = `Run ${id} left ${counted(run.left, "operation")} undone.`;
    findings.notices.unshift({ level: "problem", message, nextStep: "`refinery plan` shows what is still to do." });
  }
  const info = describeRun(run, undoOf(runs, run));
  const { file: config, profile } = settings;
  return { config, profile, roots: run.roots, run: info, made: run.started, ...findings };
}
