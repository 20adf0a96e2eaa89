import { isDeepStrictEqual } from "node:util";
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
import type { Operation } from "../../operations/operation.js";
import type { Plan } from "../../operations/plan-lines.js";
import type { SavedPlan } from "../../store/plan-file.js";
import type { Volumes } from "../../volumes/volumes.js";
import { describeRun } from "../history.js";
import { type Inspection, withInspection } from "../inspect.js";
import { createPool, openJournal, type Session, using, volumesOf } from "../session.js";
import { Collector } from "./collect.js";
import type { Step } from "./locate.js";
import type { Review } from "./reviewed.js";

type Findings = Pick<Review, "totals" | "files" | "groups" | "notices">;

interface Scope {
  isDone: boolean;
  roots: readonly PlanRoot[];
  /** Whether a plan made now would agree with the operations. Only then may its decisions fill in what they leave out. */
  agreesWith(inspection: Inspection): boolean;
}

async function collect(
  steps: Iterable<Step>,
  scope: Scope,
  book: FactBook,
  inspection?: Inspection,
): Promise<Findings> {
  const collector = new Collector(inspection, scope.isDone, book.reader.table);
  for (const step of steps) {
    collector.addStep(step);
    await book.reader.progress.breathe();
  }
  const agrees = inspection !== undefined && scope.agreesWith(inspection);
  if (agrees) collector.addLeft();
  if (agrees && !scope.isDone) collector.addDecisions();
  else collector.addGroupsOfSteps(scope.roots);
  if (agrees && scope.isDone) collector.addDuplicatesOfPlaced();
  return { ...(await collector.finish(book)), notices: agrees ? [...inspection.notices] : [] };
}

function areSameOperations(some: Iterable<Operation>, others: Iterable<Operation>): boolean {
  // A line that was read from a file has its keys in another order, and none that are undefined.
  const asSaved = (operation: unknown): unknown => JSON.parse(JSON.stringify(operation ?? null));
  const rest = others[Symbol.iterator]();
  for (const operation of some) if (!isDeepStrictEqual(asSaved(operation), asSaved(rest.next().value))) return false;
  return rest.next().done === true;
}

const asNotice = ({ message, nextStep }: UserError, level: Notice["level"]): Notice => ({ level, message, nextStep });

/** A saved plan or a run can be shown also where its config no longer plans, though with fewer facts. */
async function collectLeniently(
  steps: Iterable<Step>,
  scope: Scope,
  loadSettings: () => Promise<Settings>,
  session: Session,
): Promise<Findings> {
  const { progress } = session;
  const stage = { hasPlanned: false };
  try {
    return await withInspection(await loadSettings(), session, { isLenient: true }, (inspection) => {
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

/** Reviews the plan that `refinery plan` would make now. */
export async function reviewNewPlan(settings: Settings, session: Session): Promise<Review> {
  return withInspection(settings, session, { isLenient: false }, async (inspection) => {
    const scope = { isDone: false, roots: inspection.header.roots, agreesWith: () => true };
    const findings = await collect(inspection.operations, scope, inspection.book, inspection);
    const notices = [...lackOfRoom(inspection, volumesOf(session)), ...findings.notices];
    return { config: settings.file, profile: settings.profile, roots: inspection.header.roots, ...findings, notices };
  });
}

export async function reviewSavedPlan(
  plan: SavedPlan,
  loadSettings: () => Promise<Settings>,
  session: Session,
): Promise<Review> {
  const { config, profile, roots } = plan.header;
  const agreesWith = ({ header, operations }: Inspection): boolean =>
    header.configDigest === plan.header.configDigest && areSameOperations(operations, plan.operations);
  const findings = await collectLeniently(plan.operations, { isDone: false, roots, agreesWith }, loadSettings, session);
  return { config, profile, roots, planFile: plan.file, ...findings };
}

export async function reviewRun(settings: Settings, session: Session, id: number): Promise<Review> {
  const { run, runs, steps } = await using(await openJournal(settings, session, false, "none"), (journal) => {
    const runs = journal?.runs() ?? [];
    const run = runs.find((each) => each.id === id);
    if (!journal || !run) throw new UserError(`There is no run ${id}.`, "`refinery history` lists the runs.");
    return { run, runs, steps: Array.from(entriesInEffect(journal, run), ([, { change }]) => change).reverse() };
  });
  const agreesWith = ({ operations }: Inspection): boolean =>
    run === runs.at(-1) && run.kind === "apply" && areSameOperations(operations, []);
  const scope = { isDone: true, roots: run.roots, agreesWith };
  const findings = await collectLeniently(steps, scope, () => Promise.resolve(settings), session);
  if (run.left > 0) {
    const message = `Run ${id} left ${counted(run.left, "operation")} undone.`;
    findings.notices.unshift({ level: "problem", message, nextStep: "`refinery plan` shows what is still to do." });
  }
  const info = describeRun(run, undoOf(runs, run));
  return { config: settings.file, profile: settings.profile, roots: run.roots, run: info, ...findings };
}
