import { CompanionFinder } from "../decide/companions/find.js";
import { SpaceNeeds } from "../executor/space.js";
import type { Settings } from "../model/config.js";
import type { Duplicates } from "../model/duplicates.js";
import type { Use } from "../model/in-use.js";
import { itemsOf } from "../model/inventory.js";
import { type Item, pathOf, type Root } from "../model/item.js";
import { type LeftAlone, noteLeft, PLAN_FORMAT, type PlanHeader, type PlanRoot } from "../model/plan.js";
import type { Plan } from "../operations/plan-lines.js";
import { Summary } from "../operations/summary.js";
import { protectedPaths } from "../planner/protection.js";
import { refuseMovesOutOfBundles } from "../scan/bundles.js";
import { findSettled } from "../scan/recognize.js";
import { leaveBehind } from "../scan/units.js";
import { forecastDisks } from "./forecast.js";
import { setAsideInUse } from "./in-use.js";
import { releaseCompanions } from "./release-companions.js";
import { type Session, volumesOf } from "./session.js";
import { planWithAnswers } from "./settle-conflicts.js";
import { settleDuplicates, type SettleOptions } from "./settle-duplicates.js";
import { type Survey, withSurvey } from "./survey.js";
import { tryRules } from "./try-rules.js";
import { renderViews } from "./view-entries.js";

export interface PlanOptions {
  /** Brings in again what the user has deleted from the target, or edited there. */
  reimport?: boolean | undefined;
  /** How many operations of each group the summary holds. */
  keptOfEach?: number | undefined;
}

export interface MadePlan extends Plan {
  summary: Summary;
  /** What keeps the files waiting that it leaves as in use. */
  uses: Use[];
}

function planRoot({ path, source, isTarget, isArchive, mark, volume }: Root): PlanRoot {
  const writable = isTarget || (source?.transfer === "move" && !isArchive);
  return { path, source: source?.name, target: isTarget ? true : undefined, writable, mark, mount: volume.mount };
}

function headerOf({ settings, inventory, lastRun }: Survey, left: LeftAlone): PlanHeader {
  return {
    format: PLAN_FORMAT,
    generator: "refinery",
    config: settings.file,
    profile: settings.profile,
    configDigest: settings.digest,
    state: settings.state,
    after: lastRun,
    roots: inventory.roots.map(planRoot),
    protected: protectedPaths(inventory),
    minFree: settings.minFree,
    checksums: settings.checksums ? undefined : false,
    left,
  };
}

type OnSettled = (source: Item, placed: Item | undefined) => void;

/** Takes the files that were brought in before out of the running. Gives those whose placed file the user has changed. */
async function passOverSettled(
  { catalog, inventory, book }: Survey,
  companions: CompanionFinder,
  reimport: boolean,
  onSettled: OnSettled | undefined,
): Promise<Item[]> {
  const overruled: Item[] = [];
  await findSettled(catalog, inventory, {
    reader: book.reader,
    reimport,
    settle(source, { item, record }) {
      source.standing = "bystander";
      companions.noteSettled(source, item);
      onSettled?.(source, item);
      if (!record.gone && !item) overruled.push(source);
    },
  });
  return overruled;
}

/** A plan, with what was found on the way to it. */
export interface Decision extends Plan {
  duplicates: Duplicates;
  leftItems: ReadonlyMap<keyof LeftAlone, readonly Item[]>;
}

export async function decide(survey: Survey, options: SettleOptions, onSettled?: OnSettled): Promise<Decision> {
  const { inventory, book, nested } = survey;
  const { progress } = book.reader;
  refuseMovesOutOfBundles(inventory.roots);
  const companions = new CompanionFinder(inventory);
  const overruled = await passOverSettled(survey, companions, options.reimport, onSettled);
  await companions.find(book.reader);
  const inUse = setAsideInUse(inventory);
  await tryRules(itemsOf(inventory), survey);
  await releaseCompanions(survey);
  await tryRules([...nested.values()].flat(), survey);
  await leaveBehind(nested, book.reader);
  const duplicates = await settleDuplicates(survey, options);
  await renderViews(survey, duplicates);

  // The threads have done their reading, and planning needs their memory.
  await book.reader.pool.rest();
  progress.begin("Planning");
  await progress.breathe();
  const { operations, left, leftItems, notices } = await planWithAnswers(survey, duplicates);
  for (const [reason, items] of [
    ["deleted", overruled],
    ["inUse", inUse],
  ] as const) {
    leftItems.set(reason, items.concat(leftItems.get(reason) ?? []));
    for (const item of items) noteLeft(left, reason, pathOf(item));
  }
  for (const notice of notices) progress.notify(notice);
  const hasPool = [...inventory.targets.values()].some((pool) => pool.length > 1);
  const disks = hasPool ? forecastDisks(inventory, operations, book.reader.pool.volumes) : undefined;
  return { header: { ...headerOf(survey, left), disks }, operations, duplicates, leftItems };
}

/** Works out what a config would change. It changes no user file, and fails if the targets have too little room. */
export async function createPlan(settings: Settings, session: Session, options: PlanOptions = {}): Promise<MadePlan> {
  const plan = await withSurvey(settings, session, { useCache: true }, (survey) =>
    decide(survey, { reimport: options.reimport === true }),
  );
  const summary = new Summary(options.keptOfEach ?? 0);
  const space = new SpaceNeeds(plan.header, volumesOf(session));
  for (const operation of plan.operations) {
    summary.add(operation);
    space.add(operation);
    if (summary.totals.operations % 4096 === 0) await session.progress.breathe();
  }
  space.check();
  const uses = plan.leftItems.get("inUse")?.flatMap(({ details }) => details?.inUse ?? []) ?? [];
  return { header: plan.header, operations: plan.operations, summary, uses };
}
