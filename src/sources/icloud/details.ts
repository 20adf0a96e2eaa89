import type { Reader } from "../../facts/reader.js";
import { DAY_MS } from "../../formats/calendar.js";
import type { Row } from "../../formats/exports/list.js";
import { withoutGaps } from "../../formats/exports/values.js";
import type { Carried } from "../../model/catalog.js";
import { groupBy } from "../../model/collections.js";
import { timeOf } from "../../model/moment.js";
import { foldText, nameOf, parentOf, printable, stemOf } from "../../model/paths.js";
import type { ExportFile } from "../lists.js";
import type { SidecarTools } from "../source-type.js";
import { RECENTLY_DELETED } from "./parts.js";

export const isDeleted = ({ path }: ExportFile): boolean => RECENTLY_DELETED.test(nameOf(parentOf(path)));

/** Where two files of a part have one name, Apple calls the second `IMG_0861-1.MOV`. */
export const firstStem = (name: string): string => foldText(stemOf(name).replace(/-\d\d?$/, ""));
export const firstName = (name: string): string => firstStem(name) + foldText(name.slice(stemOf(name).length));

/** Rows and files that have the same name. */
interface Namesakes {
  rows: Row[];
  files: ExportFile[];
}

function millisecondsApart({ item }: ExportFile, { carried }: Row, reader: Reader): number {
  const [own] = (item && (reader.known(item, "media") || undefined))?.dates ?? [];
  return own === undefined || carried?.taken === undefined ? Infinity : Math.abs(timeOf(own) - timeOf(carried.taken));
}

/** What holds whichever of these rows is a file's. A photo that may be hidden is hidden. */
function sharedFacts(rows: readonly Row[]): Carried {
  const [first = {}, ...others] = rows.map(({ carried }) => carried ?? {});
  const agreed = Object.entries(first).filter(([key, value]) =>
    others.every((other) => other[key as keyof Carried] === value),
  );
  return withoutGaps({
    ...Object.fromEntries(agreed),
    hidden: rows.some(({ carried }) => carried?.hidden) || undefined,
  });
}

/** The rows come in no order, so only the dates in the files tell which is whose. */
async function matchByDates({ rows, files }: Namesakes, { reader, joiner }: SidecarTools): Promise<void> {
  await reader.read(
    files.flatMap(({ item }) => item ?? []),
    "media",
  );
  const [openRows, openFiles] = [new Set(rows), new Set(files)];
  const pairs = files.flatMap((file) => rows.map((row) => ({ file, row, gap: millisecondsApart(file, row, reader) })));
  for (const { file, row } of pairs.filter(({ gap }) => gap <= DAY_MS).sort((a, b) => a.gap - b.gap)) {
    if (!openFiles.has(file) || !openRows.delete(row)) continue;
    openFiles.delete(file);
    file.carried = row.carried;
  }
  for (const file of openFiles) {
    file.carried = sharedFacts([...openRows]);
    if (openRows.size > 1 && file.carried.taken === undefined && file.item && joiner.isNew(file.item))
      joiner.warn(
        `${printable(file.path)} is given no date from its details: several rows have its name.`,
        "Its date comes from its content or its name. Check where it goes.",
        file.item,
      );
  }
}

/** No library has this many files of one name in a part, and matching them takes their square. */
const MOST_NAMESAKES = 100;

async function match({ rows, files }: Namesakes, tools: SidecarTools): Promise<void> {
  const distinct = [...new Map(rows.map((row) => [JSON.stringify(row.carried), row])).values()];
  if (distinct.length > 1 && distinct.length <= MOST_NAMESAKES) return matchByDates({ rows: distinct, files }, tools);
  for (const file of files) file.carried = sharedFacts(distinct);
}

/** Gives the files of one part what its `Photo Details` say. Returns the rows that have no file. */
export async function joinDetails(
  rows: readonly Row[],
  files: readonly ExportFile[],
  tools: SidecarTools,
): Promise<Row[]> {
  const rowsByName = groupBy(rows, ({ name }) => foldText(name));
  // A numbered file without a row of its own can be listed under the name that it had.
  const filesByName = groupBy(files, ({ name }) =>
    rowsByName.has(foldText(name)) || (rowsByName.get(firstName(name))?.length ?? 0) < 2
      ? foldText(name)
      : firstName(name),
  );
  const missing: Row[] = [];
  for (const [name, all] of rowsByName) {
    const named = filesByName.get(name) ?? [];
    if (named.length === 0) missing.push(...all.slice(0, 1));
    const byFate = groupBy(all, ({ carried }) => carried?.trashed === true);
    const places = groupBy(named, isDeleted);
    for (const [deleted, own] of places) {
      const fitting = byFate.get(deleted) ?? (places.size === 1 && !deleted ? all : []);
      if (fitting.length > 0) await match({ rows: fitting, files: own }, tools);
    }
  }
  return missing;
}
