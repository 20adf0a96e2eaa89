import type { CatalogRecord } from "../model/catalog.js";
import type { Amendment } from "../model/drift.js";
import { innermostRoot, pathBelow } from "../model/paths.js";
import { type PlanHeader, type PlanRoot, rootKey } from "../model/plan.js";
import { differenceOf, withVersion } from "../model/versions.js";
import type { Journal } from "../store/journal.js";

const RECORDS_PER_COMMIT = 10_000;

/**
 * Changes records outside any run, as no file changes. The caller holds the writer's lock.
 * A record is left as it is if it is no longer as `was` says, as a run has then come in between.
 */
export function amendCatalog<Change extends Pick<Amendment, "id" | "was">>(
  journal: Journal,
  changes: readonly Change[],
  amend: (record: CatalogRecord, change: Change) => CatalogRecord,
): void {
  for (let start = 0; start < changes.length; start += RECORDS_PER_COMMIT) {
    const records = new Map<number, CatalogRecord>();
    for (const change of changes.slice(start, start + RECORDS_PER_COMMIT)) {
      const [{ id, was }, record] = [change, records.get(change.id) ?? journal.record(change.id)];
      if (record?.path === was.path && record.size === was.size && record.mtime === was.mtime && !record.gone)
        records.set(id, amend(record, change));
    }
    if (records.size > 0) journal.amend(records);
  }
}

function afterMove(record: CatalogRecord, to: string, roots: readonly PlanRoot[]): CatalogRecord {
  const root = innermostRoot(roots, to);
  if (!root) return record;
  const role = record.role === "quarantined" ? undefined : record.role;
  return { ...record, root: rootKey(root), path: pathBelow(root.path, to), wanted: undefined, role, pinned: true };
}

function afterDrift(
  record: CatalogRecord,
  { to, now, missing, passedOver }: Amendment,
  roots: readonly PlanRoot[],
): CatalogRecord {
  if (passedOver) return { ...record, passedOver: [...new Set([...(record.passedOver ?? []), ...passedOver])] };
  const found = { ...(to === undefined ? record : afterMove(record, to, roots)), missing };
  if (!now) return found;
  // A unit is not read for a plan, so its record must keep the digest that it has.
  if (now.type === "folder") return { ...found, seen: now };
  // Photo programs are meant to change a sidecar that was written in the library.
  const isEdit = differenceOf(record, now) === "edited" && !(record.written && record.origins.length === 0);
  return { ...withVersion(found, now), unaccepted: isEdit ? true : record.unaccepted };
}

/** Notes in the catalog what a plan has found done by hand. */
export function recordDrift(journal: Journal, { drift, roots }: PlanHeader): void {
  if (!drift) return;
  amendCatalog(journal, drift.amendments, (record, amendment) => afterDrift(record, amendment, roots));
  if (drift.addedUpTo !== undefined) journal.noteAddedUpTo(drift.addedUpTo);
}
