import type { Reader } from "../facts/reader.js";
import { obtain } from "../model/collections.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { filesWithContent } from "./copies.js";
import type { Ruled } from "./decisions.js";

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

/** Finds the files of read-only sources whose content was placed once, and has been deleted or edited by hand. */
export async function findDeleted(ruled: Ruled, reader: Reader): Promise<Item[]> {
  const { inventory, statuses, verdicts } = ruled;
  const former = formerContents(inventory.catalog);
  if (former.size === 0) return [];
  const suspects = filesWithContent(
    ruled,
    "needed",
    (item) =>
      statuses.of(item) === "incoming" &&
      item.size > 0 &&
      former.has(item.size) &&
      !statuses.isMovable(item) &&
      !verdicts.isProtected(item),
  );
  await reader.read(suspects, "sha256");
  return suspects.filter((item) => former.get(item.size)?.has(reader.known(item, "sha256") ?? ""));
}
