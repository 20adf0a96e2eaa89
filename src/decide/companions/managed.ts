import { isOwnSidecar, isPinned, type Origin, originKey } from "../../model/catalog.js";
import { groupBy, obtain } from "../../model/collections.js";
import type { Head, Naming } from "../../model/companions.js";
import type { Inventory } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { parentOf, stemOf } from "../../model/paths.js";
import type { Relations } from "../../model/relations.js";
import type { Joiner } from "./joiner.js";

/** A name, and each start of it that ends before a dot, the longest first. */
function stemsOf(name: string): string[] {
  return stemOf(name) === name ? [name] : [name, ...stemsOf(stemOf(name))];
}

/** The stems that the main file of a companion with this name can have. */
function mainStemsOf(name: string, { tail, head }: Naming): string[] {
  const [between = ""] = tail.split(".");
  const [from, to] = head?.swap ?? ["", ""];
  return stemsOf(name.slice(head?.prefix?.length))
    .filter((stem) => stem.endsWith(between))
    .map((stem) => stem.slice(0, stem.length - between.length).replace(to, () => from));
}

/** The folder of the main file, unless the companion's folder is one beside that. */
function homeOf({ folder }: Item, head: Head | undefined): string {
  const below = head?.folder?.startsWith("..") === false ? head.folder.split("/") : [];
  return below.reduce(parentOf, folder.path);
}

/** By the origins that have given each its name. One that it only inherited leads to the companions of another file. */
function indexOrigins(mains: readonly Item[], relations: Relations): Map<string, Item> {
  const namingOrigins = (main: Item): Origin[] =>
    relations.originsOf(main).slice(0, 1 + (main.managed?.record.broughtFrom ?? 0));
  const laidOut = mains.filter(({ managed }) => !isPinned(managed));
  return new Map(laidOut.flatMap((main) => namingOrigins(main).map((origin) => [originKey(origin), main] as const)));
}

const isMain = (item: Item, joiner: Joiner): boolean =>
  joiner.statusOf(item) !== "skipped" && !item.managed?.record.companion;

function rejoinWithin(
  items: readonly Item[],
  joiner: Joiner,
  findAnywhere: (origin: string) => Item | undefined,
  itemsAt: (path: string) => readonly Item[],
): void {
  const { relations } = joiner;
  const companions = items.filter(
    ({ statusAtScan, managed }) =>
      (statusAtScan === "managed" || isPinned(managed)) && managed?.record.companion && !isOwnSidecar(managed),
  );
  if (companions.length === 0) return;
  const mains = items.filter((item) => isMain(item, joiner));
  const indexes = new Map<string, Map<string, Item[]>>();
  const byStemAt = (path: string): Map<string, Item[]> =>
    obtain(indexes, path, () =>
      groupBy(
        itemsAt(path).filter((item) => isMain(item, joiner)),
        ({ name }) => stemOf(name),
      ),
    );
  let byOrigin: Map<string, Item> | undefined;
  for (const companion of companions) {
    const { of = "", tail = "", head, isPart } = companion.managed?.record.companion ?? {};
    const hasOrigin = (main: Item): boolean => relations.originsOf(main).some((origin) => originKey(origin) === of);
    // The origin of a file that was never placed changes with each edit.
    const isUnplaced = ({ managed, name }: Item): boolean =>
      !managed && (head !== undefined || stemOf(name) + tail === companion.name);
    const byStem = byStemAt(homeOf(companion, head));
    const named = mainStemsOf(companion.name, { tail, head }).flatMap((stem) => byStem.get(stem) ?? []);
    if (isPinned(companion.managed)) {
      // It cannot follow a file that may still move.
      const main = named.find((each) => isPinned(each.managed) && hasOrigin(each));
      if (main) relations.attach(main, companion, tail, { head, isPart });
      continue;
    }
    const main =
      named.find(hasOrigin) ??
      named.find(isUnplaced) ??
      (byOrigin ??= indexOrigins(mains, relations)).get(of) ??
      (head?.folder === undefined ? undefined : findAnywhere(of));
    if (main) relations.attach(main, companion, tail, { head, isPart });
    else joiner.skipped.set(companion, "mainFileGone");
  }
}

/**
 * Joins the managed companions to their main files, as the catalog remembers them.
 * One whose main file the user has moved or deleted stays where it is.
 */
export function rejoinManaged(inventory: Inventory, joiner: Joiner): void {
  let byOrigin: Map<string, Item> | undefined;
  const placedMains = (): Item[] =>
    inventory.catalog.flatMap(({ item }) => (item?.statusAtScan === "managed" && isMain(item, joiner) ? item : []));
  const findAnywhere = (origin: string): Item | undefined =>
    (byOrigin ??= indexOrigins(placedMains(), joiner.relations)).get(origin);
  const itemsAt = (path: string): readonly Item[] => inventory.foldersByPath.get(path)?.items ?? [];
  for (const { items } of inventory.folders) rejoinWithin(items, joiner, findAnywhere, itemsAt);
}
