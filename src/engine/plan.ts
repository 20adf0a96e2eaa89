import type { Settings } from "../config/settings.js";
import { chooseInConflicts, type ConflictChoices } from "../decide/conflicts.js";
import { decide, type DecideOptions } from "../decide/decide.js";
import type { Decisions } from "../decide/decisions.js";
import { type Answers, Questions } from "../decide/questions.js";
import { SpaceNeeds } from "../executor/space.js";
import type { Reader } from "../facts/reader.js";
import { requireExiftool } from "../formats/decoders/exiftool.js";
import { type Amendment, type Drift, withFewExamples } from "../model/drift.js";
import type { Use } from "../model/in-use.js";
import { hasPool, inOrderOfScan } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import { type LeftAlone, PLAN_FORMAT, type PlanHeader, type PlanRoot, recordKeys } from "../model/plan.js";
import type { Notice } from "../model/progress.js";
import type { Ask } from "../model/questions.js";
import { needsExiftool } from "../operations/effects.js";
import type { Plan } from "../operations/plan-lines.js";
import { Summary } from "../operations/summary.js";
import { planChanges, type Planned } from "../planner/planner.js";
import { protectedPaths } from "../planner/protection.js";
import { refuseMovesOutOfBundles } from "../scan/bundles.js";
import { Asker, unanswered } from "./ask.js";
import { findDrift, findPassedOver } from "./drift.js";
import { forecastDisks } from "./forecast.js";
import type { Repeatable } from "./idle/last-plan.js";
import { planWithoutIdle } from "./idle/plan-without-idle.js";
import { LEFT_BEFORE_PLANNING, tallyOf } from "./left-files.js";
import { compilePart, type PartOptions } from "./part.js";
import { unlessInDoubt } from "./plan-in-doubt.js";
import { type Session, volumesOf } from "./session.js";
import { type Survey, withSurvey } from "./survey.js";

export interface PlanOptions extends PartOptions {
  /** Brings in again what the user has deleted from the target, or edited there. */
  reimport?: boolean | undefined;
  /** How many operations of each group the summary holds. */
  keptOfEach?: number | undefined;
}

export interface MadePlan extends Plan {
  summary: Summary;
  /** What keeps the files waiting that it leaves as in use. */
  uses: Use[];
  /** For the catalog, if it is applied at once. They are no drift, so a saved plan does not have them. */
  passedOver?: Amendment[];
}

interface NewPlan extends MadePlan {
  /** Its header as it is shown: with `keptOfEach: Infinity`, that names each file which it counts. */
  shown: PlanHeader & { isPartial?: boolean };
}

export function planRoot({ path, source, isTarget, isArchive, mark, volume }: Root): PlanRoot {
  const writable = isTarget || (source?.transfer === "move" && !isArchive);
  return { path, source: source?.name, target: isTarget ? true : undefined, writable, mark, mount: volume.mount };
}

export function headerOf(decisions: Decisions, lastRun: number, left: LeftAlone): PlanHeader {
  return headerWith({ ...decisions, lastRun }, { left, protected: protectedPaths(decisions) });
}

function headerWith(
  { settings, inventory, lastRun }: Pick<Survey, "settings" | "inventory" | "lastRun">,
  found: Pick<PlanHeader, "left" | "protected">,
): PlanHeader {
  return {
    format: PLAN_FORMAT,
    generator: "refinery",
    config: settings.file,
    profile: settings.profile,
    configDigest: settings.digest,
    state: settings.state,
    ...recordKeys(settings),
    after: lastRun,
    roots: inventory.roots.map(planRoot),
    protected: found.protected,
    minFree: settings.minFree,
    checksums: settings.checksums ? undefined : false,
    left: found.left,
  };
}

/** Plans, and plans again with the answers for as long as `conflicts: ask` finds new conflicts. */
async function planWithAnswers(
  decisions: Decisions,
  reader: Reader,
  answers: Answers,
): Promise<Decisions & { planned: Planned }> {
  const questions = new Questions(answers, reader, decisions.relations);
  for (let choices: ConflictChoices = new Map(); ;) {
    const planned = planChanges(decisions, choices);
    if (planned.conflicts.length === 0)
      return { ...decisions, planned, questions: [...decisions.questions, ...questions.open] };
    choices = await chooseInConflicts(planned.conflicts, questions, choices);
  }
}

/** A plan, with the decisions behind it. */
export interface DecidedPlan extends Plan {
  decisions: Decisions;
  leftItems: ReadonlyMap<keyof LeftAlone, readonly Item[]>;
  /** What it has said of this plan, as opposed to the scan and the reading. */
  remarks: readonly Notice[];
}

/** Decides and plans. With `ask`, it puts open questions to the user; those that stay open are reported as problems. */
export async function planSurvey(
  survey: Survey,
  options: Omit<DecideOptions, "choices">,
  ask?: Ask,
): Promise<DecidedPlan> {
  const { inventory, book, lastRun } = survey;
  const { reader } = book;
  refuseMovesOutOfBundles(inventory.roots);
  const asker = new Asker(survey, ask);
  const decided = await asker.until((answers) =>
    decide(survey, answers, { ...options, choices: survey.idle?.choices ?? asker.choices }),
  );
  // A plan without the idle files may yet be thrown away.
  const tell = (notice: Notice): unknown => survey.idle?.areLeftOut === true || reader.progress.notify(notice);
  decided.notices.forEach(tell);
  // The reading is done, and planning needs its memory. A scan that is planned again keeps its readings at hand.
  if (!options.memory) await reader.rest();
  reader.progress.begin("Planning");
  await reader.progress.breathe();
  const { planned, ...decisions } = await asker.until((answers) => planWithAnswers(decided, reader, answers));
  const { left, leftItems, notices } = planned;
  const operations = unlessInDoubt(planned.operations, survey);
  const { deleted, originals } = decisions.imported;
  for (const reason of LEFT_BEFORE_PLANNING) {
    const all = { deleted, inUse: decisions.inUse.waiting, tagged: originals }[reason];
    const items = options.part ? all.filter((item) => options.part?.isNamed(item)) : all;
    if (items.length === 0) continue;
    const both = items.concat(leftItems.get(reason) ?? []);
    leftItems.set(reason, both.sort(inOrderOfScan(inventory)));
    left[reason] = tallyOf(both);
  }
  const ofPlanning = [...decisions.questions.map(unanswered), ...notices];
  ofPlanning.forEach(tell);
  const remarks = [...decided.notices, ...ofPlanning];
  const disks = hasPool(inventory) ? forecastDisks(decisions, operations, reader.pool.volumes) : undefined;
  return { header: { ...headerOf(decisions, lastRun, left), disks }, operations, decisions, leftItems, remarks };
}

function allLeft({ leftItems }: DecidedPlan): LeftAlone {
  const filled = [...leftItems].filter(([, items]) => items.length > 0);
  return Object.fromEntries(
    filled.map(([reason, items]) => [reason, { files: items.length, examples: items.map(pathOf) }]),
  );
}

/** Gives the last plan again, which had no operations. */
function repeat(survey: Survey, last: Repeatable): NewPlan {
  for (const notice of last.notices) survey.book.reader.progress.notify(notice);
  const header = headerWith(survey, last);
  return { header, shown: { ...header, isPartial: false }, operations: [], summary: new Summary(0), uses: [] };
}

/** Works out what a config would change. It changes no user file, and fails if the targets have too little room. */
export async function createPlan(settings: Settings, session: Session, options: PlanOptions = {}): Promise<NewPlan> {
  const part = compilePart(settings, options);
  const reimport = options.reimport === true;
  const planWithDrift = async (survey: Survey): Promise<DecidedPlan & { drift: Drift | undefined }> => {
    // Against records that are out of date, the runs of another computer would pass for changes by hand.
    const drift = survey.inDoubt.length > 0 ? undefined : await findDrift(survey);
    const made = await planSurvey(survey, { reimport, copies: "needed", part }, session.ask);
    return { ...made, drift, header: { ...made.header, drift: drift && withFewExamples(drift) } };
  };
  // To name each file that it leaves, a plan must have listed them all.
  const namesAll = options.keptOfEach === Infinity;
  const heardOf = namesAll ? undefined : session.heardOf;
  const leavesOutIdle = part || reimport ? undefined : { heardOf, mayRepeat: !namesAll && !heardOf };
  const plan = await withSurvey(settings, session, { useCache: true, leavesOutIdle }, async (survey) => {
    const last = survey.idle?.repeated;
    return last ? repeat(survey, last) : (await planWithoutIdle(survey, planWithDrift)).plan;
  });
  if (!("decisions" in plan)) return plan;
  if (plan.decisions.part?.size === 0)
    session.progress.warn(
      "No file is in the part that you asked for.",
      "`refinery list` shows the files and their paths.",
    );
  const summary = new Summary(options.keptOfEach ?? 0);
  const space = new SpaceNeeds(plan.header, volumesOf(session));
  for (const operation of plan.operations) {
    summary.add(operation);
    space.add(operation);
    if (needsExiftool(operation)) requireExiftool();
    if (summary.totals.operations % 4096 === 0) await session.progress.breathe();
  }
  space.check();
  const uses = plan.leftItems.get("inUse")?.flatMap((item) => plan.decisions.inUse.uses.get(item) ?? []) ?? [];
  const whole = namesAll ? { left: allLeft(plan), drift: plan.drift } : {};
  return {
    header: plan.header,
    shown: { ...plan.header, ...whole, isPartial: part !== undefined },
    operations: plan.operations,
    summary,
    uses,
    passedOver: findPassedOver(plan.decisions),
  };
}
