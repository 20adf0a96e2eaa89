import type { Settings } from "../config/settings.js";
import { Albums } from "../facts/albums/albums.js";
import type { FactBook } from "../facts/book.js";
import { datesSetIn } from "../facts/written.js";
import type { Inventory, Listed, Placed } from "../model/inventory.js";
import type { Item, ItemTable } from "../model/item-table.js";
import type { Root, ScannedFolder } from "../model/item.js";
import { listBelow } from "../scan/everything.js";
import { isVersionControlData } from "../scan/known-names.js";
import { followLink } from "../scan/links.js";
import { followMoved } from "../scan/moved.js";
import { holdNamesakes } from "../scan/placeholders.js";
import { recognizeManaged } from "../scan/recognize.js";
import type { Session } from "./session.js";
import type { Survey } from "./survey.js";

/** What the roots hold, before any file has been matched with a record. */
export interface Scan
  extends
    Pick<Survey, "lastRun" | "lastLook" | "inDoubt">,
    Pick<Inventory, "links" | "nested">,
    Pick<Session, "holdsBack"> {
  settings: Settings;
  book: FactBook;
  found: Pick<Inventory, "roots" | "targets">;
  /** The roots in which files may have been placed. */
  holders: readonly Root[];
  listed: Listed;
}

/** A file that waits keeps its namesakes waiting, as they may be its companions. */
function holdBack(folders: readonly ScannedFolder[], holdsBack: (item: Item) => boolean, table: ItemTable): void {
  for (const { items } of folders) {
    const waiting = items.filter((item) => item.statusAtScan === "incoming" && holdsBack(item));
    holdNamesakes(items, waiting, "changing", table);
  }
}

/** Matches the files of a scan with their records, and ends the scan. `unmatched` are those that no earlier call has had. */
export async function completeSurvey(
  { settings, book, found, listed, links, nested, holdsBack, lastRun, lastLook, inDoubt }: Scan,
  catalog: readonly Placed[],
  unmatched = catalog,
): Promise<Survey> {
  const { reader } = book;
  const { table } = reader;
  recognizeManaged(unmatched, listed, table);
  await followMoved(catalog, listed, reader);
  for (const link of links) followLink(link, table);
  if (holdsBack) holdBack(listed.folders, holdsBack, table);
  table.finish();
  book.albums = new Albums(
    listed,
    reader,
    async (tops) => (await listBelow(tops, { reader, skips: (_, name) => isVersionControlData(name) })).items,
  );
  if (book.setFacts.has("taken")) book.datesSet = datesSetIn(catalog);
  return { settings, inventory: { ...found, ...listed, catalog, links, nested }, book, lastRun, lastLook, inDoubt };
}
