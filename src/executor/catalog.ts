import { type CatalogRecord, isUnchanged, originKey, ownOrigin, type Remembered } from "../model/catalog.js";
import { innermostRoot, pathBelow } from "../model/paths.js";
import { rootKey } from "../model/plan.js";
import { comesFromBackup, destinationOf, sourceOf, tagsWrittenBy, wholeRecordOf } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import type { Context } from "./context.js";
import { asFound, idPlacedAt, withWrittenTags } from "./tagged-records.js";

function recordOf({ journal }: Context, { change }: JournalEntry): CatalogRecord | undefined {
  return change.id === undefined ? undefined : journal.record(change.id);
}

function isUnedited(record: CatalogRecord, { was, change }: JournalEntry): boolean {
  if (!was) return false;
  // Until a unit has been measured, the plan's digest of its tree is used.
  return isUnchanged(
    record,
    was.type === "folder" && "tree" in change ? { ...was, tree: was.tree ?? change.tree } : was,
  );
}

/** The digest that a managed file came in with, unless it has been edited. A new one would hide any damage since. */
export function knownDigest(context: Context, entry: JournalEntry): string | undefined {
  const record = recordOf(context, entry);
  return record && isUnedited(record, entry) ? record.sha256 : undefined;
}

/** A new record matches the edited file, so it must say that there was an edit. A link's operation has no time. */
function timeOfEdit(previous: CatalogRecord, entry: JournalEntry): number | undefined {
  const time = "mtime" in entry.change && previous.type !== "symlink" ? entry.change.mtime : undefined;
  return time === undefined || isUnedited(previous, entry) ? previous.editedAt : time;
}

function indexOfOwnOrigin(previous: CatalogRecord, { origins }: Remembered): number | undefined {
  const own = ownOrigin(previous);
  const index = own ? origins.findIndex((origin) => originKey(origin) === originKey(own)) : -1;
  return index > 0 ? index : undefined;
}

function newRecord(
  context: Context,
  entry: JournalEntry,
  previous: CatalogRecord | undefined,
): CatalogRecord | undefined {
  const { change, placed } = entry;
  if (!change.record) {
    // A sidecar that goes with its file may be restored with it.
    const isOutdated = previous?.written?.isOwn === true && !change.set;
    if (!previous || previous.role === "view" || isOutdated) return undefined;
    return { ...previous, editedAt: timeOfEdit(previous, entry), gone: true };
  }
  const path = destinationOf(change) ?? sourceOf(change) ?? "";
  const root = innermostRoot(context.run.roots, path);
  if (!root || !placed) return previous;
  const sha256 = (previous && isUnedited(previous, entry) ? previous.sha256 : undefined) ?? entry.sha256;
  const wasEdited = previous?.sha256 !== undefined && previous.sha256 !== sha256;
  // A digest of bytes that are not those of the record would hide their damage.
  const bare =
    (previous?.sha256 === sha256 ? previous?.bare : undefined) ?? (entry.sha256 === sha256 ? entry.bare : undefined);
  // Object.assign, as spreading objects of many shapes is several times slower.
  return Object.assign({}, change.record, placed, {
    root: rootKey(root),
    path: pathBelow(root.path, path),
    sha256,
    bare: placed.type === undefined ? bare : undefined,
    unaccepted: previous?.unaccepted,
    passedOver: previous?.passedOver,
    written: change.record.written ?? previous?.written,
    original:
      previous?.original ??
      (wasEdited ? { size: previous.size, sha256: previous.sha256 ?? "", bare: previous.bare } : undefined),
    editedAt: previous && timeOfEdit(previous, entry),
    broughtFrom: previous && indexOfOwnOrigin(previous, change.record),
    arrived: previous?.arrived ?? Date.now(),
  });
}

/** What the entries that were done change in the catalog. Each notes what it replaced, for undo. */
export function catalogChanges(
  context: Context,
  entries: readonly JournalEntry[],
): Map<number, CatalogRecord | undefined> {
  const { journal } = context;
  const records = new Map<number, CatalogRecord | undefined>();
  for (const entry of entries) {
    const { change, catalog } = entry;
    const whole = wholeRecordOf(change);
    const root = whole && innermostRoot(context.run.roots, sourceOf(change) ?? "");
    if (root) {
      entry.wrote = { id: journal.newRecordId() };
      records.set(entry.wrote.id, {
        ...whole,
        root: rootKey(root),
        path: pathBelow(root.path, sourceOf(change) ?? ""),
      });
    } else if (catalog) {
      entry.wrote = { id: catalog.id, record: journal.record(catalog.id) };
      records.set(catalog.id, catalog.record && afterReturn(catalog.record, entry));
    } else if (comesFromBackup(change) && !change.record) {
      const id = change.id ?? idPlacedAt(context, destinationOf(change) ?? "");
      const previous = id === undefined ? undefined : journal.record(id);
      if (id === undefined || !previous) continue;
      entry.wrote = { id, record: previous };
      records.set(id, withWrittenTags(asFound(previous, entry), entry));
    } else if (change.record || change.id !== undefined) {
      const previous = recordOf(context, entry);
      const id = previous && change.id !== undefined ? change.id : journal.newRecordId();
      entry.wrote = { id, record: previous };
      // A file that gives way to its link has two entries, and the second builds on the first.
      const record = newRecord(context, entry, records.get(id) ?? previous);
      records.set(id, record && tagsWrittenBy(change) ? withWrittenTags(record, entry) : record);
    }
  }
  return records;
}

/** A managed file that is rebuilt, or comes back over a volume with other times, is still unedited. */
function afterReturn(record: CatalogRecord, { staged, placed, sha256 }: JournalEntry): CatalogRecord {
  return staged && placed && sha256 === record.sha256 ? { ...record, ...placed } : record;
}
