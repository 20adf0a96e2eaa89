import type { Conflict, ConflictChoices } from "../decide/conflicts.js";
import type { Decisions } from "../decide/decisions.js";
import type { Item } from "../model/item-table.js";
import type { LeftAlone } from "../model/plan.js";
import type { Notice } from "../model/progress.js";
import type { Operation } from "../operations/operation.js";
import { Assigner } from "./assign.js";
import { Draft } from "./draft.js";
import { warnOfTrashedFiled } from "./filed-files.js";
import { joinHardLinks } from "./hard-links.js";
import { checkAgainstVolumes, mendSymlinks } from "./links.js";
import { TaskMaker } from "./make-tasks.js";
import { fillPools } from "./pools.js";
import { Sequence } from "./sequence.js";
import { removeOwnSidecars, TagPlanner } from "./tags.js";
import { repointLinks } from "./users-links.js";
import { planViews } from "./views.js";

export interface Planned {
  operations: Iterable<Operation>;
  left: LeftAlone;
  leftItems: Map<keyof LeftAlone, Item[]>;
  notices: Notice[];
  /** The conflicts that still need an answer. */
  conflicts: Conflict[];
}

/** A function of its own, so that the plan does not keep the planned tree in memory. */
function operationsOf(draft: Draft): Iterable<Operation> {
  return { [Symbol.iterator]: () => new Sequence(draft).operations() };
}

function planAround(blocked: ReadonlySet<Item>, decisions: Decisions, choices: ConflictChoices): Planned {
  const draft = new Draft(decisions);
  const taskMaker = new TaskMaker(draft, blocked);
  taskMaker.makeTasks();
  removeOwnSidecars(draft);
  warnOfTrashedFiled(draft);
  joinHardLinks(draft);
  fillPools(draft);

  const assigner = new Assigner(draft, (item) => taskMaker.isNeeded(item), choices);
  assigner.assign(draft.placements);
  assigner.assign(assigner.companionsOfStaying());
  // Only now is it known which files a conflict keeps out. What counted on one of them is planned again.
  const more = assigner.conflicts.length === 0 ? taskMaker.newlyBlocked() : [];
  if (more.length > 0) return planAround(new Set([...blocked, ...more]), decisions, choices);
  checkAgainstVolumes(draft, draft.placements);

  assigner.assign(draft.derived);
  new TagPlanner(draft, (path, root) => assigner.reserve(path, root)).plan();
  mendSymlinks(draft, taskMaker.linkedTo);
  checkAgainstVolumes(draft, draft.derived);

  const views = planViews(draft, (entry) => assigner.release(entry));
  assigner.assign(views);
  checkAgainstVolumes(draft, views);
  for (const placement of views) draft.derived.push(placement);

  const operations = operationsOf(draft);
  draft.relinks = repointLinks(draft, operations);
  const { left, leftItems, notices } = draft;
  return {
    operations,
    left,
    leftItems,
    notices,
    conflicts: assigner.conflicts,
  };
}

/** Turns decisions into operations. It reads no disk and no clock, so the same input gives the same operations. */
export function planChanges(decisions: Decisions, choices: ConflictChoices): Planned {
  return planAround(new Set(), decisions, choices);
}
