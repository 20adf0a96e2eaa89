import type { Settings } from "../../config/settings.js";
import { SpaceNeeds } from "../../executor/space.js";
import { entriesInEffect, undoOf } from "../../executor/run-state.js";
import { FactBook } from "../../facts/book.js";
import { createClock } from "../../facts/clock.js";
import { Reader } from "../../facts/reader.js";
import { UserError } from "../../model/errors.js";
import type { Notice } from "../../model/progress.js";
import { counted } from "../../model/quantities.js";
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
  /** Whether the files as they are now say anything about it. */
  isCurrent: boolean;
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
  if (scope.isCurrent) collector.addUntouched(!scope.isDone);
  return { ...(await collector.finish(book)), notices: scope.isCurrent ? [...(inspection?.notices ?? [])] : [] };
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
    const book = new FactBook(new Reader(pool, undefined, progress), clock, [
      "embedded",
      "sidecar",
      "filename",
      "uploaded",
    ]);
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

const COMING: Scope = { isDone: false, isCurrent: true };

/** Reviews the plan that `refinery plan` would make now. */
export async function reviewNewPlan(settings: Settings, session: Session): Promise<Review> {
  return withInspection(settings, session, { isLenient: false }, async (inspection) => {
    const findings = await collect(inspection.operations, COMING, inspection.book, inspection);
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
  const findings = await collectLeniently(plan.operations, COMING, loadSettings, session);
  return { config, profile, roots, planFile: plan.file, ...findings };
}

export async function reviewRun(settings: Settings, session: Session, id: number): Promise<Review> {
  const { run, runs, steps } = await using(await openJournal(settings, session), (journal) => {
    const runs = journal?.runs() ?? [];
    const run = runs.find((each) => each.id === id);
    if (!journal || !run) throw new UserError(`There is no run ${id}.`, "`refinery history` lists the runs.");
    return { run, runs, steps: Array.from(entriesInEffect(journal, run), ([, { change }]) => change).reverse() };
  });
  const scope = { isDone: true, isCurrent: run === runs.at(-1) && run.kind === "apply" };
  const findings = await collectLeniently(steps, scope, () => Promise.resolve(settings), session);
  if (run.left > 0) {
    const message = `Run ${id} left ${counted(run.left, "operation")} undone.`;
    findings.notices.unshift({ level: "problem", message, nextStep: "`refinery plan` shows what is still to do." });
  }
  const info = describeRun(run, undoOf(runs, run));
  return { config: settings.file, profile: settings.profile, roots: run.roots, run: info, ...findings };
}
