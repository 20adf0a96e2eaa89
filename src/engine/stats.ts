import type { Settings } from "../config/settings.js";
import { isCounted } from "../decide/decisions.js";
import { listTrash } from "../executor/purge.js";
import { calendarDate } from "../facts/calendar-date.js";
import { sum } from "../model/collections.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { distinctFiles, pathOf } from "../model/item.js";
import { joinPath, parentOf } from "../model/paths.js";
import { type Amount, Progress } from "../model/progress.js";
import { Cache } from "../store/cache.js";
import { statSync } from "../volumes/local/fs.js";
import { type Inspection, withInspection } from "./inspect.js";
import type { Session } from "./session.js";
import { type Share, Tally } from "./tally.js";

const BREAKDOWNS = ["kind", "extension", "year", "source", "rule"] as const;
const NONE = "(none)";
const LARGEST = 10;

export interface Stats extends Amount {
  by: Record<(typeof BREAKDOWNS)[number], Share[]>;
  largestFiles: { path: string; bytes: number }[];
  /** With all that lies below each. */
  largestFolders: (Amount & { path: string })[];
  duplicates: { groups: number; files: number; wastedBytes: number };
  trash: Amount;
  cache: { bytes: number };
}

const filesOf = (item: Item): number => item.details?.unit?.files ?? 1;

async function breakDown({ book, decisions }: Inspection, items: readonly Item[]): Promise<Stats["by"]> {
  const { relations, verdicts } = decisions;
  const by = { kind: new Tally(), extension: new Tally(), year: new Tally(), source: new Tally(), rule: new Tally() };
  await book.resolve(
    items,
    (item) => {
      const subject = book.subject(item, relations);
      return {
        kind: subject.facts("kind"),
        extension: item.type === "folder" ? undefined : subject.facts("ext"),
        year: calendarDate(book, item, relations).slice(0, 4),
        source: subject.facts("source"),
        rule: verdicts.ruleOf(relations.mainOf(item))?.name,
      };
    },
    (item, names) => BREAKDOWNS.forEach((key) => by[key].add(String(names[key] ?? NONE), item.size, filesOf(item))),
  );
  const { kind, extension, year, source, rule } = by;
  return {
    kind: kind.largestFirst("bytes"),
    extension: extension.largestFirst("bytes"),
    year: year.byName(),
    source: source.largestFirst("bytes"),
    rule: rule.largestFirst("bytes"),
  };
}

function largestFolders({ inventory, decisions }: Inspection): Stats["largestFolders"] {
  const tally = new Tally();
  for (const { folder, items } of inventory.folders) {
    const counted = items.filter((item) => isCounted(item, decisions));
    const bytes = sum(counted, ({ size }) => size);
    for (let dir = folder.dir; dir !== "" && counted.length > 0; dir = parentOf(dir))
      tally.add(joinPath(folder.root.path, dir), bytes, sum(counted, filesOf));
    for (const unit of counted) if (unit.type === "folder") tally.add(pathOf(unit), unit.size, filesOf(unit));
  }
  const all = tally.largestFirst("bytes");
  // A folder that holds nothing but one other would say the same twice.
  const filesIn = new Map(all.map(({ name, files }) => [name, files]));
  const mere = new Set(all.flatMap(({ name, files }) => (filesIn.get(parentOf(name)) === files ? parentOf(name) : [])));
  return all
    .filter(({ name }) => !mere.has(name))
    .slice(0, LARGEST)
    .map(({ name, files, bytes }) => ({ path: name, files, bytes }));
}

function countDuplicates({ decisions }: Inspection): Stats["duplicates"] {
  const sets = decisions.contents.sets
    .map((set) => set.filter(({ type, folder }) => type === "file" && folder.archive === undefined))
    .filter((set) => distinctFiles(set) > 1);
  return {
    groups: sets.length,
    files: sum(sets, (set) => set.length - 1),
    wastedBytes: sum(sets, (set) => (set[0]?.size ?? 0) * (distinctFiles(set) - 1)),
  };
}

function measureTrash({ settings, inventory, book }: Inspection): Amount {
  const roots = inventory.roots.filter(({ isArchive }) => !isArchive).map(({ path }) => path);
  const query = { roots, config: settings.file, profile: settings.profile, before: Infinity, openRuns: [] };
  const items = listTrash(book.reader.pool.disk, query, new Progress({}));
  return { files: items.length, bytes: sum(items, ({ size }) => size) };
}

/** Counts what a config's sources and targets hold. */
export async function gatherStats(settings: Settings, session: Session): Promise<Stats> {
  return withInspection(settings, session, { isLenient: true, copies: "targets" }, async (inspection) => {
    const items = [...itemsOf(inspection.inventory)].filter((item) => isCounted(item, inspection.decisions));
    const files = items.filter(({ type }) => type === "file");
    files.sort((a, b) => b.size - a.size);
    return {
      files: sum(items, filesOf),
      bytes: sum(items, ({ size }) => size),
      by: await breakDown(inspection, items),
      largestFiles: files.slice(0, LARGEST).map((item) => ({ path: pathOf(item), bytes: item.size })),
      largestFolders: largestFolders(inspection),
      duplicates: countDuplicates(inspection),
      trash: measureTrash(inspection),
      cache: { bytes: statSync(Cache.fileIn(settings.state), { throwIfNoEntry: false })?.size ?? 0 },
    };
  });
}
