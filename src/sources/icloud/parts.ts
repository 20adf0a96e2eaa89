import { groupBy } from "../../model/collections.js";
import { pathOf } from "../../model/item.js";
import { foldText, nameOf, parentOf, printable } from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { someOf } from "../lists.js";
import type { FoundParts } from "../source-type.js";

/** "iCloud Photos Part 2 of 6", "iCloud-bilder Del 2 av 6": the words follow the account's language. */
export const PART = /^(icloud\D+)(\d{1,3})([\s_-]*\p{L}+[\s_-]*)(\d{1,3})(?!\d)/iu;
export const SHARED_ALBUMS = /\/icloud[ -](shared albums|geteilte alben|albums partagés)/i;
export const ALBUMS = /^(albums|alben|álbumes|álbuns|album)$/i;
export const RECENTLY_DELETED =
  /^(recently deleted|zuletzt gelöscht|supprimés récemment|eliminado recientemente|eliminati di recente|recent verwijderd)$/i;
export const PHOTOS = /^(ph|f)otos?$/i;

/** One download of an export. */
export interface Part {
  /** Its innermost folder that is named like a part, or else the one that holds `Photos`. */
  path: string;
  numbered?: {
    /** The same for all parts of an export. */
    series: string;
    number: number;
    count: number;
    /** The folder in which it was put. */
    home: string;
    nameOf(number: number): string;
  };
}

/** The part that a folder lies in. A zip and the folder at its top have the same name. */
export function partOf(folder: string): Part {
  const names = folder.split("/");
  const inner = names.findLastIndex((name) => PART.test(name));
  const [, start = "", number, between = "", count] = PART.exec(names[inner] ?? "") ?? [];
  if (Number(number) <= Number(count)) {
    const outer = PART.test(names[inner - 1] ?? "") ? inner - 1 : inner;
    return {
      path: names.slice(0, inner + 1).join("/"),
      numbered: {
        series: foldText(`${start}/${count}`),
        number: Number(number),
        count: Number(count),
        home: names.slice(0, outer).join("/"),
        nameOf: (other) => `${start}${other}${between}${count}`,
      },
    };
  }
  const isBelowTop = [PHOTOS, ALBUMS, RECENTLY_DELETED].some((known) => known.test(nameOf(folder)));
  return { path: isBelowTop ? parentOf(folder) : folder };
}

/** Gives a key that is the same for the parts of one export. Two with as many parts are told apart by their folders. */
export function exportKeys(parts: readonly Part[]): (part: Part) => string {
  const numbered = parts.flatMap((part) => part.numbered ?? []);
  const twice = [...groupBy(numbered, ({ series, number }) => `${series}/${number}`).values()]
    .filter((same) => new Set(same.map(({ home }) => home)).size > 1)
    .map(([first]) => first?.series);
  return ({ numbered: own }) => (!own ? "" : twice.includes(own.series) ? `${own.series}/${own.home}` : own.series);
}

/** Warns of the parts that are missing. Each has the details of its own photos, so the others can come in. */
export function checkParts({ parts, folders }: FoundParts, progress: Progress): void {
  const found = [...parts.map(pathOf), ...folders.map(({ folder }) => folder.path)].map(partOf);
  for (const own of groupBy(found, exportKeys(found)).values()) {
    const first = own[0]?.numbered;
    if (!first) continue;
    const present = new Set(own.map(({ numbered }) => numbered?.number));
    const missing = Array.from({ length: first.count }, (_, index) => index + 1).filter((each) => !present.has(each));
    if (missing.length === 0) continue;
    progress.warnOfUnchecked(
      `The export in ${printable(first.home)} lacks ${someOf(missing.map((number) => first.nameOf(number)))}.`,
      "The other parts come in. Download what is missing, and keep the first part, as it lists the albums of all.",
    );
  }
}
