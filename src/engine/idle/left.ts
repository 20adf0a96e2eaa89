import { addTo } from "../../model/collections.js";
import { inOrderOfScan, itemsOf, type Listed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { type LeftAlone, MOST_EXAMPLES } from "../../model/plan.js";
import { protectedPaths } from "../../planner/protection.js";
import { LEFT_BEFORE_PLANNING, tallyOf } from "../left-files.js";
import type { DecidedPlan } from "../plan.js";
import { Flag, LASTING_REASONS } from "./last-plan.js";
import type { Selection } from "./selection.js";

type Reason = keyof LeftAlone;

function idleByReason(all: Listed, selection: Selection): Map<Reason, Item[]> {
  const { fileReasons } = selection.last;
  const idle = new Map<Reason, Item[]>();
  for (const item of fileReasons.some((reason) => reason >= 0) ? itemsOf(all) : []) {
    const row = selection.idleRowOf(item);
    const reason = row === undefined ? -1 : (fileReasons[row] as number);
    if (reason >= 0) addTo(idle, LASTING_REASONS[reason] as Reason, item);
  }
  return idle;
}

/** The folders without which a plan would not name the same files among those that it leaves. */
export function foldersOfExamples(selection: Selection): string[] {
  const { folders, fileReasons, fileFlags } = selection.last;
  // The first that was for the rules to take decides on the order of the reasons.
  const counts = new Int32Array(2 * LASTING_REASONS.length);
  let row = 0;
  return folders.flatMap(([path, files]) => {
    let holdsExample = false;
    for (const end = row + files; row < end; row++) {
      const reason = fileReasons[row] as number;
      if (reason < 0 || selection.hasRow(row)) continue;
      const kind = 2 * reason + ((fileFlags[row] as number) & Flag.incoming ? 1 : 0);
      holdsExample ||= (counts[kind] as number) < MOST_EXAMPLES;
      counts[kind] = (counts[kind] as number) + 1;
    }
    return holdsExample ? path : [];
  });
}

function countUnlisted({ unseen, last }: Selection, left: LeftAlone): void {
  for (const [start, end] of unseen.values()) {
    for (let row = start; row < end; row++) {
      const reason = last.fileReasons[row] as number;
      if (reason >= 0) (left[LASTING_REASONS[reason] as Reason] ??= { files: 0, examples: [] }).files++;
    }
  }
}

/** Adds to a plan what it would have said of the idle files. `all` is the whole scan. */
export function withIdleFiles<Plan extends DecidedPlan>(plan: Plan, all: Listed, selection: Selection): Plan {
  const { decisions, header } = plan;
  const compare = inOrderOfScan(decisions.inventory);
  const both = new Map(plan.leftItems);
  for (const [reason, items] of idleByReason(all, selection))
    both.set(reason, items.concat(both.get(reason) ?? []).sort(compare));

  // A plan file names the reasons as the planner meets them, and then those of files that it never sees.
  const isPlanned = (item: Item): boolean =>
    selection.has(item) ? !decisions.statuses.isSkipped(item) : selection.hadFlag(item, Flag.incoming);
  const met = [...both]
    .flatMap(([reason, items]) =>
      items
        .filter(isPlanned)
        .slice(0, 1)
        .map((first) => ({ reason, first })),
    )
    .sort((a, b) => compare(a.first, b.first));
  const order = new Set([...met.map((each) => each.reason), ...LEFT_BEFORE_PLANNING, ...both.keys()]);
  const leftItems = new Map(
    [...order].flatMap((reason) => (both.has(reason) ? [[reason, both.get(reason) ?? []] as const] : [])),
  );
  const left = Object.fromEntries([...leftItems].map(([reason, items]) => [reason, tallyOf(items)]));
  countUnlisted(selection, left);

  // A folder stands for its protected files only if it holds no others.
  const inventory = { ...decisions.inventory, ...all };
  const paths = header.protected.length === 0 ? [] : protectedPaths({ ...decisions, inventory });
  return { ...plan, leftItems, header: { ...header, left, protected: paths } };
}
