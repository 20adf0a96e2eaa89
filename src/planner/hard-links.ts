import { addTo, groupBy } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import type { Agenda } from "./agenda.js";
import { moreOf, type Wish } from "./tasks.js";

/** Notes the other names of each hard link that moves to another volume, so that they stay one file there. */
export function joinHardLinks({ inventory, tasks }: Agenda): void {
  const byInode = new Map<string, Item[]>();
  for (const { folder, items } of inventory.folders) {
    for (const item of items)
      if (item.details?.linked && folder.stableInodes) addTo(byInode, `${folder.device}:${item.inode}`, item);
  }
  const rootsOf = (wish: Wish): readonly Wish["root"][] => (wish.more?.leader ?? wish).more?.pool ?? [wish.root];
  for (const names of byInode.values()) {
    if (names.length < 2) continue;
    const moving = names.flatMap((item) => {
      const task = tasks.get(item);
      const isMove = task?.kind === "wish" && task.transfer === "move" && task.to === undefined;
      return isMove ? [task] : [];
    });
    const crossing = moving.filter((wish) =>
      rootsOf(wish).some(({ volume }) => volume.device !== wish.item.folder.device),
    );
    // What looks like a rename turns into a copy between two mounts of one device.
    const leaving = crossing.length > 0 ? crossing : moving;
    const leavers = new Set(leaving.map(({ item }) => item));
    const staying = names.find((item) => !leavers.has(item));
    // Each knows only its neighbours in the plan, or a file with many names would fill it.
    for (const [index, wish] of leaving.entries()) {
      const neighbours = [leaving[index - 1], leaving[index + 1]].filter((each) => each !== undefined);
      moreOf(wish).otherNames = staying ? [...neighbours, staying] : neighbours;
    }
    const isFree = (wish: Wish): boolean =>
      !wish.more?.leader &&
      !wish.more?.followers &&
      rootsOf(wish).every(({ volume }) => volume.hardlinks && volume.device !== wish.item.folder.device);
    const byTarget = groupBy(leaving.filter(isFree), (wish) => String(rootsOf(wish).map(({ path }) => path)));
    for (const row of byTarget.values()) {
      for (const [index, wish] of row.entries()) {
        const previous = row[index - 1];
        if (!previous) continue;
        moreOf(wish).firstName = row[0];
        moreOf(wish).otherNames?.push(previous);
        moreOf(previous).otherNames?.push(wish);
      }
    }
  }
}

/** The paths that a file's other names have before and after the plan. */
export function otherNamesOf({ more }: Wish): string[] | undefined {
  const paths = more?.otherNames?.flatMap((other) =>
    "kind" in other ? [pathOf(other.item), other.to ?? []].flat() : pathOf(other),
  );
  return paths && [...new Set(paths)];
}
