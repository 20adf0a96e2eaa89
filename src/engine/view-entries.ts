import { isMediaName } from "../decide/companions/kinds.js";
import type { FactBook } from "../facts/book.js";
import type { Subject } from "../facts/table.js";
import type { View } from "../model/config.js";
import type { Duplicates } from "../model/duplicates.js";
import { itemsOf } from "../model/inventory.js";
import { carriedBy, type Details, detailsOf, type Item, originsOf, standsForFile } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import type { Survey } from "./survey.js";

/** What a view lists the item under, each with what the view's layout sees of it there. */
function listingsOf(item: Item, { each }: View, book: FactBook): [label: string, Subject][] {
  if (each === "origin") {
    // An origin without a source is the place of a user's own file in the target.
    const origins = originsOf(item).filter(({ source }) => source !== "");
    const byPlace = new Map(origins.map((origin) => [joinPath(origin.source, origin.path), origin]));
    return [...byPlace].map(([place, origin]) => [place, book.subject(item, origin)]);
  }
  const main = item.details?.companionOf?.main;
  if (main && !isMediaName(item.name)) return [];
  return (carriedBy(main ?? item)?.albums ?? []).map((album) => {
    const subject = book.subject(item);
    subject.extras.album = album;
    return [album, subject];
  });
}

function entriesOf(item: Item, views: readonly View[], book: FactBook): NonNullable<Details["views"]> {
  return views.flatMap((view, index) => {
    // A unit is linked to or listed, but never made a second time.
    if (item.type === "folder" && (view.as === "hardlink" || view.as === "copy")) return [];
    return listingsOf(item, view, book).flatMap(([label, subject]) => {
      const path = view.layout.render(subject);
      return path === undefined ? [] : [{ view: index, path, label }];
    });
  });
}

/** Gives each file that may end up in the library its paths in the views. Keepers must have inherited by now. */
export async function renderViews({ settings, inventory, book }: Survey, { losers }: Duplicates): Promise<void> {
  if (settings.views.length === 0) return;
  const isListed = (item: Item): boolean => {
    const main = item.details?.companionOf?.main ?? item;
    if (item.standing === "bystander" || (item.type === "symlink" && !standsForFile(item))) return false;
    return main.standing !== "incoming" || (main.wanted !== undefined && !losers.has(main));
  };
  await book.resolve(
    itemsOf(inventory),
    (item) => (isListed(item) ? entriesOf(item, settings.views, book) : []),
    (item, entries) => {
      if (entries.length > 0) detailsOf(item).views = entries;
    },
  );
}
