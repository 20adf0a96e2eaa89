import { type CatalogRecord, isUnchanged } from "../model/catalog.js";
import { withVersion } from "../model/versions.js";
import { destinationOf, tagsWrittenBy } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import type { Context } from "./context.js";

const placedByRun = new WeakMap<Context, { batches: number; ids: Map<string, number> }>();

/** The record of a file that an earlier line of this run has placed. The plan could not know its number. */
export function idPlacedAt(context: Context, path: string): number | undefined {
  const { journal, run } = context;
  let known = placedByRun.get(context);
  if (!known || (!known.ids.has(path) && known.batches !== run.batches)) {
    placedByRun.set(context, (known = { batches: run.batches, ids: new Map<string, number>() }));
    for (const { entries } of journal.batches(run)) {
      for (const { change, wrote } of entries)
        if (wrote && change.record) known.ids.set(destinationOf(change) ?? "", wrote.id);
    }
  }
  return known.ids.get(path);
}

/** The record of a file as it was before an entry wrote it anew. It may have an edit that the catalog lacks. */
export function asFound(record: CatalogRecord, { was, untagged, sha256, bare }: JournalEntry): CatalogRecord {
  if (!was || isUnchanged(record, was)) return record;
  return withVersion(record, { size: was.size, mtime: was.mtime, ...(untagged ?? { sha256, bare }) });
}

/** A file's record once an entry has given it tags, or has found that it takes none. */
export function withWrittenTags(record: CatalogRecord, entry: JournalEntry): CatalogRecord {
  const { change, placed, sha256, bare, untagged } = entry;
  const now = { ...record, ...placed, sha256, bare: bare ?? record.bare, seen: undefined };
  if (!untagged) return { ...now, written: { tags: {}, ...record.written, refused: sha256 } };
  return { ...now, original: record.original ?? untagged, written: tagsWrittenBy(change)?.written };
}
