import { entriesInEffect, undoOf } from "../executor/run-state.js";
import { originKey } from "../model/catalog.js";
import { addTo, groupBy } from "../model/collections.js";
import type { Source } from "../model/config.js";
import type { AbsentCopy } from "../model/duplicates.js";
import { describeError } from "../model/errors.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, presentOrigin, type Root } from "../model/item.js";
import { joinPath, pathBelow, printable } from "../model/paths.js";
import { removesSource, sourceOf } from "../operations/effects.js";
import { Journal } from "../store/journal.js";
import { type LastScan, listLastScans, readLastScan, saveLastScan, type ScannedFile } from "../store/last-scans.js";
import { using } from "./session.js";
import type { Survey } from "./survey.js";

/** Up to here, a digest of the whole costs no more than a sample. */
const HASHED_ANYWAY = 64 * 1024;

function warnOfDamage({ book }: Survey): (file: string) => void {
  return (file) =>
    book.reader.progress.warn(
      `The last scan of an optional source is damaged: ${printable(file)}.`,
      "The next scan with that disk plugged in replaces it.",
    );
}

/** An unplugged disk can leave its mount point behind, as an empty folder on another volume. */
function isLeftBehind(root: Root, scan: LastScan, { inventory }: Survey): boolean {
  return root.volume.mount !== scan.mount && inventory.foldersByPath.get(root.path)?.entries === 0;
}

/** The digests that the catalog has of what was copied from the sources. */
function digestsByOrigin({ inventory }: Survey): Map<string, string | undefined> {
  return new Map(
    inventory.catalog.flatMap(({ record }) =>
      record.origins.slice(0, 1).map((origin) => [originKey(origin), (record.original ?? record).sha256] as const),
    ),
  );
}

async function saveScanOf(root: Root, files: Item[], survey: Survey): Promise<void> {
  const { settings, book, lastRun } = survey;
  const { reader } = book;
  const placed = digestsByOrigin(survey);
  const digestOf = (item: Item): string | undefined =>
    reader.known(item, "sha256") ?? placed.get(originKey(presentOrigin(item)));
  const unknown = groupBy(
    files.filter((item) => digestOf(item) === undefined),
    ({ size }) => (size <= HASHED_ANYWAY ? "sha256" : "sample"),
  );
  for (const [name, items] of unknown) await reader.read(items, name);
  function* lines(): Generator<ScannedFile> {
    for (const item of files) {
      const digests = [reader.known(item, "sample") ?? null, digestOf(item) ?? null] as const;
      yield [pathBelow(root.path, pathOf(item)), item.size, item.mtime, ...digests];
    }
  }
  const scan = { written: root.source?.path ?? "", root: root.path, mount: root.volume.mount, after: lastRun };
  try {
    saveLastScan(settings.state, { ...scan, scanned: book.clock.wallTime(book.clock.now).slice(0, 10) }, lines());
  } catch (error) {
    const message = `Cannot note what ${printable(root.path)} holds: ${describeError(error)}.`;
    reader.progress.warn(message, "While it is away, it is known only from an earlier scan.");
  }
}

/** Runs `use`, and then notes what each optional source holds, with the digests that are known by then. */
export async function notingOptionalSources<Result>(
  survey: Survey,
  use: (survey: Survey) => Promise<Result>,
): Promise<Result> {
  const { settings, inventory } = survey;
  const folders = inventory.folders.filter(({ folder }) => folder.root.source?.optional && !folder.archive);
  const files = groupBy(
    [...itemsOf({ folders })].filter(({ type, size, skippedAtScan }) => type === "file" && size > 0 && !skippedAtScan),
    ({ folder }) => folder.root,
  );
  const result = await use(survey);
  const earlier = await listLastScans(settings.state, () => undefined);
  for (const root of inventory.roots.filter(({ source, isArchive }) => source?.optional && !isArchive)) {
    if (earlier.some((scan) => scan.root === root.path && isLeftBehind(root, scan, survey))) continue;
    await saveScanOf(root, files.get(root) ?? [], survey);
  }
  return result;
}

/** The paths that runs have taken files from since a scan. */
function takenSince({ after }: LastScan, { settings }: Survey): Promise<Set<string | undefined>> {
  return Journal.openIfPresent(settings.state).then((opened) =>
    using(opened, (journal) => {
      const taken = new Set<string | undefined>();
      const runs = journal?.runs() ?? [];
      for (const run of runs.filter(({ id, kind }) => id > after && kind === "apply")) {
        for (const [, { change }] of journal ? entriesInEffect(journal, run, undoOf(runs, run)) : [])
          if (removesSource(change)) taken.add(sourceOf(change));
      }
      return taken;
    }),
  );
}

async function copiesIn(
  scan: LastScan,
  source: Source,
  items: readonly Item[],
  survey: Survey,
): Promise<[Item, AbsentCopy][]> {
  const { reader } = survey.book;
  const sizes = new Set(items.map(({ size }) => size));
  const taken = source.transfer === "move" ? await takenSince(scan, survey) : undefined;
  const placed = digestsByOrigin(survey);
  const bySize = new Map<number, ScannedFile[]>();
  const byDigest = new Map<string, string[]>();
  for (const file of await readLastScan(survey.settings.state, scan, sizes, warnOfDamage(survey))) {
    const [path, size, mtime, sample] = file;
    if (taken?.has(joinPath(scan.root, path))) continue;
    // A run since the scan has read all of what it copied.
    const sha256 = (file[4] ??= placed.get(originKey({ source: source.name, path, size, mtime })) ?? null);
    addTo(bySize, size, file);
    addTo(byDigest, sha256 ?? `${size} ${sample}`, joinPath(scan.root, path));
  }

  const suspects = items.filter(({ size }) => bySize.has(size));
  const sizesWith = (test: (file: ScannedFile) => boolean): Set<number> =>
    new Set([...bySize].filter(([, files]) => files.some(test)).map(([size]) => size));
  const [sampled, hashed] = [
    sizesWith(([, , , , sha256]) => sha256 === null),
    sizesWith(([, , , , sha256]) => sha256 !== null),
  ];
  await reader.read(
    suspects.filter(({ size }) => sampled.has(size)),
    "sample",
  );
  await reader.read(
    suspects.filter(({ size }) => hashed.has(size)),
    "sha256",
  );
  return suspects.flatMap((item) => {
    const [same] = byDigest.get(reader.known(item, "sha256") ?? "") ?? [];
    const path = same ?? byDigest.get(`${item.size} ${reader.known(item, "sample")}`)?.[0];
    const copy = path && { source: source.name, path, scanned: scan.scanned, certain: same !== undefined };
    return copy ? [[item, copy] as [Item, AbsentCopy]] : [];
  });
}

/** Finds, for each of these files, one copy on each source that is away. It informs; no plan ever rests on it. */
export async function findAbsentCopies(survey: Survey, items: readonly Item[]): Promise<Map<Item, AbsentCopy[]>> {
  const { settings, inventory } = survey;
  const found = new Map<Item, AbsentCopy[]>();
  const files = items.filter(({ type, size }) => type === "file" && size > 0);
  for (const scan of await listLastScans(settings.state, warnOfDamage(survey))) {
    const source = settings.sources.find(({ path, optional }) => optional && path === scan.written);
    const root = inventory.roots.find(({ path }) => path === scan.root);
    if (!source || (root && !isLeftBehind(root, scan, survey))) continue;
    for (const [item, copy] of await copiesIn(scan, source, files, survey)) addTo(found, item, copy);
  }
  return found;
}
