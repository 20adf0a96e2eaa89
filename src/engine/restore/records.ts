import { type CatalogRecord, isSameTime, isUnchanged } from "../../model/catalog.js";
import { groupBy } from "../../model/collections.js";
import type { Root } from "../../model/item.js";
import { joinPath } from "../../model/paths.js";
import { rootKey } from "../../model/plan.js";
import { destinationOf } from "../../operations/effects.js";
import type { Journal } from "../../store/journal.js";
import type { ListedFile } from "../trash.js";
import type { Restoring } from "./choices.js";

/** The records that the trashed files had, by their paths in the trash. */
export function findRecords(
  files: readonly ListedFile[],
  journal: Journal | undefined,
): Map<string, Restoring["managed"]> {
  const [places, runs] = [new Set(files.map(({ at }) => at)), new Set(files.map(({ run }) => run))];
  const records = new Map<string, Restoring["managed"]>();
  for (const run of journal?.runs().filter(({ id }) => runs.has(id)) ?? []) {
    for (const { entries } of journal?.batches(run) ?? []) {
      for (const { change, wrote } of entries) {
        const at = destinationOf(change) ?? "";
        const record = wrote && places.has(at) ? journal?.record(wrote.id) : undefined;
        // A link that took the file's place has its record now.
        if (wrote && record?.gone) records.set(at, { id: wrote.id, record });
      }
    }
  }
  return records;
}

function isRecordOf(record: CatalogRecord, { sha256, found }: Restoring): boolean {
  const wasEditedTo = record.editedAt !== undefined && isSameTime(record.editedAt, found.mtime);
  return (sha256 !== undefined && sha256 === record.sha256) || isUnchanged(record, found) || wasEditedTo;
}

/** Gives the files that another computer has trashed their records. No run tells of those, so their old paths must. */
export async function addRecordsOfOthers(
  files: readonly Restoring[],
  journal: Journal | undefined,
  roots: readonly Root[],
): Promise<void> {
  const byPath = groupBy(
    files.filter(({ run }) => run === undefined),
    ({ path }) => path,
  );
  if (byPath.size === 0) return;
  await journal?.eachRecord((id, record) => {
    const root = record.gone && roots.find((each) => rootKey(each) === record.root || each.path === record.root);
    for (const file of (root && byPath.get(joinPath(root.path, record.path))) ?? [])
      if (isRecordOf(record, file)) file.managed = { id, record };
  });
}
