import type { Conflict, ConflictChoices } from "../decide/conflicts.js";
import type { Decisions } from "../decide/decisions.js";
import type { Item } from "../model/item-table.js";
import type { LeftAlone } from "../model/plan.js";
import type { Notice } from "../model/progress.js";
import type { Operation } from "../operations/operation.js";
import { Agenda } from "./agenda.js";
import { Assigner } from "./assign.js";
import { Fates } from "./fates.js";
import { joinHardLinks } from "./hard-links.js";
import { checkAgainstVolumes, mendSymlinks } from "./links.js";
import { fillPools } from "./pools.js";
import { Sequence } from "./sequence.js";
import { planViews } from "./views.js";

export interface Planned {
  operations: Iterable<Operation>;
  left: LeftAlone;
  leftItems: Map<keyof LeftAlone, Item[]>;
  notices: Notice[];
  /** The conflicts that still need an answer. */
  conflicts: Conflict[];
}

function planAround(blocked: ReadonlySet<Item>, decisions: Decisions, choices: ConflictChoices): Planned {
  const agenda = new Agenda(decisions);
  const fates = new Fates(agenda, blocked);
  fates.decideAll();
  joinHardLinks(agenda);
  fillPools(agenda);

  const assigner = new Assigner(agenda, (item) => fates.isNeeded(item), choices);
  assigner.assign(agenda.wishes);
  assigner.assign(assigner.strayFollowers());
  // Only now is it known which files a conflict keeps out. What counted on one of them is planned again.
  const more = assigner.conflicts.length === 0 ? fates.newlyBlocked() : [];
  if (more.length > 0) return planAround(new Set([...blocked, ...more]), decisions, choices);
  checkAgainstVolumes(agenda, agenda.wishes);

  assigner.assign(agenda.derived);
  mendSymlinks(agenda, fates.linkedTo);
  checkAgainstVolumes(agenda, agenda.derived);

  const views = planViews(agenda, (entry) => assigner.release(entry));
  assigner.assign(views);
  checkAgainstVolumes(agenda, views);
  for (const wish of views) agenda.derived.push(wish);

  const { left, leftItems, notices } = agenda;
  return {
    operations: { [Symbol.iterator]: () => new Sequence(agenda).operations() },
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
