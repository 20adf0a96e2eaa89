import { isMediaName } from "../formats/companion-names.js";
import type { FactBook } from "../facts/book.js";
import type { Subject } from "../facts/table.js";
import { Column } from "../model/column.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { hasUnitContent, standsForFile } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import type { View } from "../rules/rule.js";
import type { Duplicates, Ruled, ViewEntry } from "./decisions.js";
import { Remembered, type Topic } from "./remembered.js";

/** What a view lists the item under, each with what the view's layout sees of it there. */
function listingsOf(item: Item, { each }: View, relations: Relations, book: FactBook): [label: string, Subject][] {
  if (each === "origin") {
    // An origin without a source is the place of a user's own file in the target.
    const origins = relations.originsOf(item).filter(({ source }) => source !== "");
    const byPlace = new Map(origins.map((origin) => [joinPath(origin.source, origin.path), origin]));
    return [...byPlace].map(([place, origin]) => [place, book.subject(item, relations, origin)]);
  }
  const main = relations.mainOf(item);
  if ((main !== item && (!isMediaName(item.name) || item.name.startsWith("._"))) || relations.carriedBy(main)?.hidden)
    return [];
  const albums = book.subject(main, relations).facts("albums");
  return (typeof albums === "object" ? albums : []).map((album) => {
    const subject = book.subject(item, relations);
    subject.extras.album = album;
    return [album, subject];
  });
}

function entriesOf(item: Item, views: readonly View[], relations: Relations, book: FactBook): ViewEntry[] {
  return views.flatMap((view, index) => {
    // A unit is linked to or listed, but never made a second time.
    if (hasUnitContent(item) && (view.as === "hardlink" || view.as === "copy")) return [];
    return listingsOf(item, view, relations, book).flatMap(([label, subject]) => {
      const path = view.layout.render(subject);
      return path === undefined ? [] : [{ view: index, path, label }];
    });
  });
}

const VIEWS: Topic<ViewEntry[], ViewEntry[] | null> = {
  name: "views",
  pack: (entries) => (entries.length > 0 ? entries : null),
  unpack: (kept) => kept ?? [],
};

/** Gives each file that may end up in the library its paths in the views. */
export async function renderViews(ruled: Ruled, { losers }: Duplicates, book: FactBook): Promise<Column<ViewEntry[]>> {
  const { settings, inventory, statuses, relations, verdicts } = ruled;
  const views = new Column<ViewEntry[]>();
  const isListed = (item: Item): boolean => {
    const main = relations.mainOf(item);
    if (statuses.isSkipped(item) || (item.type === "symlink" && !standsForFile(item))) return false;
    return statuses.of(main) !== "incoming" || (verdicts.wantedBy(main) !== undefined && !losers.has(main));
  };
  const remembered = new Remembered(VIEWS, ruled, book);
  const render = (item: Item): ViewEntry[] => entriesOf(item, settings.views, relations, book);
  await book.resolve(
    settings.views.length === 0 ? [] : itemsOf(inventory),
    (item) => (isListed(item) ? remembered.get(item, render) : []),
    (item, entries) => views.set(item, entries.length > 0 ? entries : undefined),
    settings.views.length === 0 ? undefined : "Laying out the views",
  );
  remembered.save();
  return views;
}
