import { createHash } from "node:crypto";
import type { Decisions } from "../decide/decisions.js";
import { originKey, wasEverEdited } from "../model/catalog.js";
import { BY_CHOICE } from "../model/choices.js";
import { addTo, groupBy } from "../model/collections.js";
import { itemsOf, placedAs } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentSize, isSameFile, pathOf, type Root } from "../model/item.js";
import { encodeLine } from "../model/json-line.js";
import { compareText, joinPath, parentOf } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import { relativePath } from "../model/system-paths.js";
import type { View } from "../rules/rule.js";
import type { Draft } from "./draft.js";
import { linkText } from "./links.js";
import { Placement } from "./tasks.js";

const GROUP = "views";

/** A file as a view lists it, with the path that its content has once the plan is done. */
interface Listed {
  item: Item;
  at: string;
  root: Root;
  view: number;
  path: string;
  label: string;
}

/** The target in which a file lies once the plan is done, if it is one of the library's own. */
function finalTargetOf(draft: Draft, item: Item): Root | undefined {
  const task = draft.tasks.get(item);
  if (task?.kind === "removal" || draft.decisions.statuses.isSkipped(item)) return undefined;
  // A companion that stays when its main file is overwritten is no part of the library any more.
  const main = draft.decisions.relations.following(item)?.main;
  if (main && draft.tasks.get(main)?.kind === "removal") return undefined;
  const placement = task?.to === undefined ? undefined : task;
  const role = placement ? (placement.more?.main ?? placement).more?.role : item.managed?.record.role;
  if (role === "redirected" || role === "link" || role === "quarantined") return undefined;
  if (!placement && draft.decisions.statuses.of(item) === "incoming") return undefined;
  const root = placement?.root ?? item.folder.root;
  return root.isTarget ? root : undefined;
}

function listFiles(draft: Draft): Listed[] {
  const { inventory, settings } = draft;
  const listed: Listed[] = [];
  for (const item of itemsOf(inventory)) {
    const entries = draft.decisions.views.get(item);
    if (!entries) continue;
    const [home, at] = [finalTargetOf(draft, item), draft.finalPath(item)];
    if (!home || at === undefined) continue;
    const pool = inventory.targets.get(settings.target) ?? [];
    for (const entry of entries) {
      // In a pool, each disk lists its own files, so that its links hold while the others are away.
      const isIndex = settings.views[entry.view]?.as === "json";
      listed.push({ item, at, root: (!isIndex && pool.includes(home) ? home : pool[0]) ?? home, ...entry });
    }
  }
  // Suffixes then go by the library, and not by where the files happen to lie now.
  return listed.sort((a, b) => compareText(a.at, b.at));
}

function indexText(listed: readonly Listed[], index: string): string {
  const lists = [...groupBy(listed, ({ label }) => label)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([label, files]) => [label, files.map(({ at }) => relativePath(parentOf(index), at))] as const);
  return encodeLine(Object.fromEntries(lists), 2);
}

function placementsFor(view: View, listed: readonly Listed[], relations: Relations): Placement[] {
  const { as: form, each } = view;
  if (form !== "json") {
    return listed.map(({ item, root, path, label }) => {
      const more = { role: "view", madeFrom: item, view: { form } } as const;
      const isChosen = each === "album" && relations.chosen.get(relations.mainOf(item))?.albums?.includes(label);
      const reason = `${each} ${label}${isChosen ? `, by ${BY_CHOICE}` : ""}`;
      return new Placement(item, root, path, form, { group: GROUP, reason }, more);
    });
  }
  return [...groupBy(listed, ({ root }) => root).values()].flatMap((files) =>
    files.slice(0, 1).map(({ item, root, path }) => {
      const text = indexText(files, joinPath(root.path, path));
      const label = { group: GROUP, reason: `index by ${each}` };
      return new Placement(item, root, path, "copy", label, { role: "view", view: { form, text } });
    }),
  );
}

function sharesOrigin(entry: Item, item: Item, { relations }: Decisions): boolean {
  const [origin] = entry.managed?.record.origins ?? [];
  return origin !== undefined && relations.originsOf(item).some((own) => originKey(own) === originKey(origin));
}

/** Whether a view's hard link or copy got the content that the file's record names. A similar file can take over origins. */
function gotContentOf(entry: Item, item: Item, { digestOf }: Decisions): boolean {
  const record = entry.managed?.record;
  const digest = item.managed ? item.managed.record.sha256 : digestOf(item);
  if (record?.sha256 !== undefined && digest !== undefined) return record.sha256 === digest;
  return record?.size === contentSize(item);
}

/** Whether an entry from an earlier run is what `placement` would make. */
function matches(draft: Draft, entry: Item, { item, more }: Placement): boolean {
  const { form, text = "" } = more?.view ?? {};
  if (!entry.managed || entry.managed.record.view !== form) return false;
  // Its record has the digest of the old bytes. One that may hold an edit of its own stays.
  const isOld = draft.rewritten.has(item) && form !== "json";
  if (
    isOld &&
    (form === "symlink" || isSameFile(entry, item) || !(entry.managed.edited || wasEverEdited(item.managed)))
  )
    return false;
  // A better copy has taken the place of the file that it led to.
  const newDigest = item.statusAtScan === "incoming" ? draft.decisions.digestOf(item) : undefined;
  if (form === "symlink" && newDigest !== undefined && newDigest !== (entry.managed.record.sha256 ?? newDigest))
    return false;
  if (form === "symlink") return entry.details?.link === linkText(pathOf(entry), draft.finalPath(item) ?? "");
  // The entry of an edited file can hold any of its versions, and the catalog does not know them all.
  if (form !== "json")
    return (
      isSameFile(entry, item) ||
      (sharesOrigin(entry, item, draft.decisions) &&
        (wasEverEdited(item.managed) || gotContentOf(entry, item, draft.decisions)))
    );
  return !entry.managed.edited && entry.managed.record.sha256 === createHash("sha256").update(text).digest("hex");
}

/** Removes an entry that no view has any more, unless it may hold content that the library lacks. */
function retire(draft: Draft, entry: Item, byOrigin: () => ReadonlyMap<string, Item[]>): boolean {
  const label = { group: GROUP, reason: "no longer in its view" };
  const [origin] = entry.managed?.record.origins ?? [];
  if (entry.type === "symlink" || !origin) return Boolean(draft.remove({ kind: "removal", item: entry, label }));
  const isIntact = (item: Item): boolean => entry.managed?.edited === false && !wasEverEdited(item.managed);
  const keeper = byOrigin()
    .get(originKey(origin))
    ?.find((item) => isSameFile(entry, item) || (isIntact(item) && gotContentOf(entry, item, draft.decisions)));
  if (!keeper) return false;
  // Where the file itself goes to the trash, its entry goes with it.
  const staysOn = draft.finalPath(keeper) !== undefined;
  const duplicate = staysOn ? ({ keeper, why: "in the library", mode: "trash" } as const) : undefined;
  return Boolean(draft.remove({ kind: "removal", item: entry, label, duplicate }));
}

function libraryByOrigin(draft: Draft): Map<string, Item[]> {
  const byOrigin = new Map<string, Item[]>();
  for (const item of itemsOf(draft.inventory)) {
    if (draft.decisions.statuses.isSkipped(item) || !(item.folder.root.isTarget || finalTargetOf(draft, item)))
      continue;
    for (const origin of draft.decisions.relations.originsOf(item)) addTo(byOrigin, originKey(origin), item);
  }
  return byOrigin;
}

/** A partial plan changes the entries of its own files, and of the keepers that they give albums to, and each index. */
function scopeOf({ decisions }: Draft): { isAtStake: (entry: Placement) => boolean; mayGo: (entry: Item) => boolean } {
  const { part, relations, duplicates } = decisions;
  if (!part) return { isAtStake: () => true, mayGo: () => true };
  const mains = new Set([...part, ...[...duplicates.losers.values()].map(({ keeper }) => keeper)]);
  const files = [...mains].flatMap((main) => [main, ...relations.companionsOf(main)]);
  const origins = new Set(files.flatMap((item) => relations.originsOf(item).map(originKey)));
  return {
    isAtStake: ({ item, more }) => more?.view?.form === "json" || mains.has(relations.mainOf(item)),
    mayGo: ({ managed }) =>
      managed?.record.view === "json" ||
      (managed?.record.origins.some((each) => origins.has(originKey(each))) ?? false),
  };
}

/**
 * Compares the views that the library calls for with the entries that earlier runs made. It gives the placements for
 * those that are missing, and hands those that must go to `release`. All files must have their places by now.
 */
export function planViews(draft: Draft, release: (entry: Item) => void): Placement[] {
  const existing = new Map<string, Item[]>();
  for (const item of placedAs("view", draft.inventory)) {
    const record = item.managed?.record;
    if (record) addTo(existing, joinPath(item.folder.root.path, record.wanted ?? record.path), item);
  }
  const { views } = draft.settings;
  const byView = groupBy(views.length === 0 ? [] : listFiles(draft), ({ view }) => view);
  const kept = new Set<Item>();
  const { isAtStake, mayGo } = scopeOf(draft);
  const missing = views
    .flatMap((view, index) => placementsFor(view, byView.get(index) ?? [], draft.decisions.relations))
    .filter((placement) => {
      const rivals = existing.get(joinPath(placement.root.path, placement.wanted));
      const entry = rivals?.find((each) => !kept.has(each) && matches(draft, each, placement));
      if (entry) kept.add(entry);
      return !entry && isAtStake(placement);
    });

  let byOrigin: Map<string, Item[]> | undefined;
  for (const entry of [...existing.values()].flat()) {
    if (!kept.has(entry) && mayGo(entry) && retire(draft, entry, () => (byOrigin ??= libraryByOrigin(draft))))
      release(entry);
  }
  return missing;
}
