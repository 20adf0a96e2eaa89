import type { FactBook } from "../facts/book.js";
import { type CatalogRecord, originKey } from "../model/catalog.js";
import { obtain } from "../model/collections.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { presentOrigin } from "../model/item.js";
import { originalOf } from "../model/versions.js";
import { filesWithContent } from "./copies.js";
import { hasPlace, type Ruled } from "./decisions.js";
import type { Imported } from "./imported.js";

/** The digests of what was placed and is no longer there as it was, by size. */
function formerContents(catalog: readonly Placed[]): Map<number, Set<string>> {
  const bySize = new Map<number, Set<string>>();
  const add = (size: number, sha256: string | undefined): void => {
    if (sha256 !== undefined) obtain(bySize, size, () => new Set<string>()).add(sha256);
  };
  for (const { record, item } of catalog) {
    if (record.role === "view") continue;
    if (record.original) add(record.original.size, record.original.sha256);
    if (item?.managed?.edited === false && record.role !== "quarantined") continue;
    // The content between two edits is forgotten at the next change of the record, so it never counts.
    if (item?.managed?.edited && record.original) continue;
    add(record.type === "symlink" ? (record.origins[0]?.size ?? 0) : record.size, record.sha256);
  }
  return bySize;
}

/** The records of the deleted files of which no other placed copy is left. */
function deletedRecords(catalog: readonly Placed[]): CatalogRecord[] {
  const deleted = catalog.filter(({ item, record }) => !item && !record.gone && record.role === undefined);
  const sizes = new Set(deleted.map(({ record }) => originalOf(record).size));
  const copies = catalog.filter(
    ({ item, record }) => item && record.role !== "view" && sizes.has(originalOf(record).size),
  );
  const held = new Set(copies.flatMap(({ record }) => originalOf(record).sha256 ?? []));
  return deleted.map(({ record }) => record).filter((record) => !held.has(originalOf(record).sha256 ?? ""));
}

/** The places of the similar copies that were passed over for a file. */
export function passedOverFor(record: CatalogRecord): string[] {
  const others = record.origins.filter(({ size }) => size !== originalOf(record).size);
  return [...others.map(originKey), ...(record.passedOver ?? [])];
}

/** Finds those of `files` that would lose to a deleted picture or video, as long as its source still has that. */
async function findWorseCopies(
  deleted: readonly Item[],
  files: readonly Item[],
  ruled: Ruled,
  book: FactBook,
): Promise<Item[]> {
  const { settings, relations } = ruled;
  const gone = new Set(
    deleted.filter(
      (item) => item.type === "file" && (item.folder.archive === undefined || book.reader.canUnpack(item)),
    ),
  );
  const newcomers = files.filter((item) => !gone.has(item) && !relations.following(item) && hasPlace(item, ruled));
  if (gone.size === 0 || newcomers.length === 0) return [];
  const { findSimilar } = await import("../duplicates/similar/find.js");
  const groups = await findSimilar(
    [...gone, ...newcomers].map((item) => [item] as const),
    book,
    {
      relations,
      keep: settings.keep,
      strictness: settings.duplicates,
      isProtected: () => false,
      matters: ({ copies }) => gone.has(copies[0]),
    },
  );
  return groups
    .filter(({ keeper }) => gone.has(keeper.copies[0]))
    .flatMap(({ others }) => others.flatMap(({ shot, has }) => (has.length > 0 ? [] : shot.copies)))
    .filter((item) => !gone.has(item));
}

/**
 * Finds the files of read-only sources whose content was placed once, and has been deleted or edited by hand.
 * The worse copies of a deleted picture count as deleted with it.
 */
export async function findDeleted(ruled: Ruled & { imported: Imported }, book: FactBook): Promise<Item[]> {
  const { settings, inventory, statuses, verdicts, imported } = ruled;
  const { reader } = book;
  const former = formerContents(inventory.catalog);
  if (former.size === 0) return [];
  const files = filesWithContent(ruled, "needed").filter(
    (item) =>
      statuses.of(item) === "incoming" && item.size > 0 && !statuses.isMovable(item) && !verdicts.isProtected(item),
  );
  const suspects = files.filter((item) => former.has(item.size));
  await reader.read(suspects, "sha256");
  const same = suspects.filter((item) => former.get(item.size)?.has(reader.known(item, "sha256") ?? ""));
  const mode = settings.duplicates.similar;
  if (mode !== "skip" && mode !== "trash" && mode !== "ask") return same;
  const records = deletedRecords(inventory.catalog);
  const places = new Set(records.flatMap(passedOverFor));
  const known = places.size === 0 ? [] : files.filter((item) => places.has(originKey(presentOrigin(item))));
  const digests = new Set(records.map((record) => originalOf(record).sha256));
  const digestOf = (item: Item): string | undefined => {
    const record = imported.records.get(item)?.record;
    return record ? originalOf(record).sha256 : reader.known(item, "sha256");
  };
  const best = [...imported.deleted, ...same].filter((item) => digests.has(digestOf(item)));
  const found = mode === "ask" ? [] : await findWorseCopies(best, files, ruled, book);
  return [...new Set([...same, ...known, ...found])];
}
