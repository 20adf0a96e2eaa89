import type { Item } from "../../model/item-table.js";
import type { Notice } from "../../model/progress.js";
import { findWrongTypes } from "../../sources/wrong-type.js";
import type { DecidedPlan } from "../plan.js";
import type { Survey } from "../survey.js";

function wrongTypesIn({ decisions }: DecidedPlan, { book, idle }: Survey): Promise<Notice[]> {
  const { inventory, statuses, verdicts } = decisions;
  const isNew = (item: Item): boolean => idle?.wasIncoming(item) ?? statuses.of(item) === "incoming";
  const isTaken = (item: Item): boolean => verdicts.ruleOf(item) !== undefined;
  return findWrongTypes(idle?.all ?? inventory, { isNew, isTaken }, book.reader.pool.disk);
}

/** Plans, and plans again with more files for as long as one that was left out may have a say. */
export async function planWithoutIdle<Plan extends DecidedPlan>(
  first: Survey,
  planOf: (survey: Survey) => Promise<Plan>,
): Promise<{ survey: Survey; plan: Plan }> {
  const { idle } = first;
  const { progress } = first.book.reader;
  const ofScan = progress.notices.length;
  for (let survey = first; ;) {
    const plan = await planOf(survey);
    const untold = idle?.areLeftOut ? plan.remarks : [];
    const notices = [...progress.notices.slice(ofScan), ...untold];
    const wider = await idle?.widenFor(plan, notices);
    if (wider) {
      survey = wider;
      continue;
    }
    const wrongTypes = await wrongTypesIn(plan, survey);
    for (const notice of [...untold, ...wrongTypes]) progress.notify(notice);
    const whole = idle?.forAllFiles(plan) ?? plan;
    idle?.remember({ ...plan, header: whole.header }, notices, wrongTypes);
    return { survey, plan: whole };
  }
}
