import { createHash } from "node:crypto";
import { posix } from "node:path";
import type { Decisions } from "../decide/decisions.js";
import { originKey, wasEverEdited } from "../model/catalog.js";
import { addTo, groupBy } from "../model/collections.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentSize, isSameFile, pathOf, type Root } from "../model/item.js";
import { encodeLine } from "../model/json-line.js";
import { compareText, joinPath, parentOf } from "../model/paths.js";
import type { View } from "../rules/rule.js";
import type { Agenda } from "./agenda.js";
import { linkText } from "./links.js";
import { Wish } from "./tasks.js";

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
function homeOf(agenda: Agenda, item: Item): Root | undefined {
  const task = agenda.tasks.get(item);
  if (task?.kind === "discard" || agenda.decisions.statuses.isSkipped(item)) return undefined;
  // A companion that stays when its main file is overwritten is no part of the library any more.
  const main = agenda.decisions.relations.following(item)?.main;
  if (main && agenda.tasks.get(main)?.kind === "discard") return undefined;
  const wish = task?.to === undefined ? undefined : task;
  const role = wish ? (wish.more?.leader ?? wish).more?.role : item.managed?.record.role;
  if (role === "redirected" || role === "link" || role === "quarantined") return undefined;
  if (!wish && agenda.decisions.statuses.of(item) === "incoming") return undefined;
  const root = wish?.root ?? item.folder.root;
  return root.isTarget ? root : undefined;
}

function listFiles(agenda: Agenda): Listed[] {
  const { inventory, settings } = agenda;
  const listed: Listed[] = [];
  for (const item of itemsOf(inventory)) {
    const entries = agenda.decisions.views.get(item);
    const [home, at] = entries ? [homeOf(agenda, item), agenda.finalPath(item)] : [];
    if (!entries || !home || at === undefined) continue;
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
    .map(([label, files]) => [label, files.map(({ at }) => posix.relative(parentOf(index), at))] as const);
  return encodeLine(Object.fromEntries(lists), 2);
}

function wishesFor(view: View, listed: readonly Listed[]): Wish[] {
  const { as: form, each } = view;
  if (form !== "json") {
    return listed.map(({ item, root, path, label }) => {
      const more = { role: "view", madeFrom: item, view: { form } } as const;
      return new Wish(item, root, path, form, { group: GROUP, reason: `${each} ${label}` }, more);
    });
  }
  return [...groupBy(listed, ({ root }) => root).values()].flatMap((files) =>
    files.slice(0, 1).map(({ item, root, path }) => {
      const text = indexText(files, joinPath(root.path, path));
      const label = { group: GROUP, reason: `index by ${each}` };
      return new Wish(item, root, path, "copy", label, { role: "view", view: { form, text } });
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

/** Whether an entry from an earlier run is what `wish` would make. */
function fulfils(agenda: Agenda, entry: Item, { item, more }: Wish): boolean {
  const { form, text = "" } = more?.view ?? {};
  if (!entry.managed || entry.managed.record.view !== form) return false;
  if (form === "symlink") return entry.details?.link === linkText(pathOf(entry), agenda.finalPath(item) ?? "");
  // The entry of an edited file can hold any of its versions, and the catalog does not know them all.
  if (form !== "json")
    return (
      isSameFile(entry, item) ||
      (sharesOrigin(entry, item, agenda.decisions) &&
        (wasEverEdited(item.managed) || gotContentOf(entry, item, agenda.decisions)))
    );
  return !entry.managed.edited && entry.managed.record.sha256 === createHash("sha256").update(text).digest("hex");
}

/** Sends an entry that no view has any more on its way, unless it may hold content that the library lacks. */
function retire(agenda: Agenda, entry: Item, byOrigin: () => ReadonlyMap<string, Item[]>): boolean {
  const label = { group: GROUP, reason: "no longer in its view" };
  const [origin] = entry.managed?.record.origins ?? [];
  if (entry.type === "symlink" || !origin) return Boolean(agenda.discard({ kind: "discard", item: entry, label }));
  const isIntact = (item: Item): boolean => entry.managed?.edited === false && !wasEverEdited(item.managed);
  const keeper = byOrigin()
    .get(originKey(origin))
    ?.find((item) => isSameFile(entry, item) || (isIntact(item) && gotContentOf(entry, item, agenda.decisions)));
  if (!keeper) return false;
  // Where the file itself goes to the trash, its entry goes with it.
  const staysOn = agenda.finalPath(keeper) !== undefined;
  const duplicate = staysOn ? ({ keeper, why: "in the library", mode: "trash" } as const) : undefined;
  return Boolean(agenda.discard({ kind: "discard", item: entry, label, duplicate }));
}

function libraryByOrigin(agenda: Agenda): Map<string, Item[]> {
  const byOrigin = new Map<string, Item[]>();
  for (const item of itemsOf(agenda.inventory)) {
    if (agenda.decisions.statuses.isSkipped(item) || !(item.folder.root.isTarget || homeOf(agenda, item))) continue;
    for (const origin of agenda.decisions.relations.originsOf(item)) addTo(byOrigin, originKey(origin), item);
  }
  return byOrigin;
}

/**
 * Compares the views that the library calls for with the entries that earlier runs made. It gives the wishes for
 * those that are missing, and hands those that must go to `release`. All files must have their places by now.
 */
export function planViews(agenda: Agenda, release: (entry: Item) => void): Wish[] {
  const existing = new Map<string, Item[]>();
  for (const item of itemsOf(agenda.inventory)) {
    const record = item.managed?.record;
    if (record?.role === "view") addTo(existing, joinPath(item.folder.root.path, record.wanted ?? record.path), item);
  }
  const { views } = agenda.settings;
  const byView = groupBy(views.length === 0 ? [] : listFiles(agenda), ({ view }) => view);
  const kept = new Set<Item>();
  const missing = views
    .flatMap((view, index) => wishesFor(view, byView.get(index) ?? []))
    .filter((wish) => {
      const rivals = existing.get(joinPath(wish.root.path, wish.wanted));
      const entry = rivals?.find((each) => !kept.has(each) && fulfils(agenda, each, wish));
      if (entry) kept.add(entry);
      return !entry;
    });

  let byOrigin: Map<string, Item[]> | undefined;
  for (const entry of [...existing.values()].flat()) {
    if (!kept.has(entry) && retire(agenda, entry, () => (byOrigin ??= libraryByOrigin(agenda)))) release(entry);
  }
  return missing;
}
