import { addTo, groupBy } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import type { Draft } from "./draft.js";
import { moreOf, type Placement } from "./tasks.js";

/** Notes the other names of each hard link that moves to another volume, so that they stay one file there. */
export function joinHardLinks({ inventory, tasks }: Draft): void {
  const byInode = new Map<string, Item[]>();
  for (const { folder, items } of inventory.folders) {
    for (const item of items)
      if (item.details?.linked && folder.stableInodes) addTo(byInode, `${folder.device}:${item.inode}`, item);
  }
  const rootsOf = (placement: Placement): readonly Placement["root"][] =>
    (placement.more?.main ?? placement).more?.pool ?? [placement.root];
  for (const names of byInode.values()) {
    if (names.length < 2) continue;
    const moving = names.flatMap((item) => {
      const task = tasks.get(item);
      const isMove = task?.kind === "placement" && task.transfer === "move" && task.to === undefined;
      return isMove ? [task] : [];
    });
    const crossing = moving.filter((placement) =>
      rootsOf(placement).some(({ volume }) => volume.device !== placement.item.folder.device),
    );
    // What looks like a rename turns into a copy between two mounts of one device.
    const leaving = crossing.length > 0 ? crossing : moving;
    const leavers = new Set(leaving.map(({ item }) => item));
    const staying = names.find((item) => !leavers.has(item));
    // Each operation lists only the names before and after it. Listing all would grow with the square of their number.
    for (const [index, placement] of leaving.entries()) {
      const neighbours = [leaving[index - 1], leaving[index + 1]].filter((each) => each !== undefined);
      moreOf(placement).otherNames = staying ? [...neighbours, staying] : neighbours;
    }
    const isFree = (placement: Placement): boolean =>
      !placement.more?.main &&
      !placement.more?.companions &&
      rootsOf(placement).every(({ volume }) => volume.hardlinks && volume.device !== placement.item.folder.device);
    const byTarget = groupBy(leaving.filter(isFree), (placement) => String(rootsOf(placement).map(({ path }) => path)));
    for (const row of byTarget.values()) {
      for (const [index, placement] of row.entries()) {
        const previous = row[index - 1];
        if (!previous) continue;
        moreOf(placement).firstName = row[0];
        moreOf(placement).otherNames?.push(previous);
        moreOf(previous).otherNames?.push(placement);
      }
    }
  }
}

/** The paths that a file's other names have before and after the plan. */
export function otherNamesOf({ more }: Placement): string[] | undefined {
  const paths = more?.otherNames?.flatMap((other) =>
    "kind" in other ? [pathOf(other.item), other.to ?? []].flat() : pathOf(other),
  );
  return paths && [...new Set(paths)];
}
