import { sum } from "../model/collections.js";
import { nameOf } from "../model/paths.js";
import { type Concern, CONCERNS, type Review, type ReviewedFile } from "../engine/review/reviewed.js";
import { type Share, Tally } from "../engine/tally.js";

/** The figures that all formats share. */
export interface Overview {
  /** What the kinds, months and dates are of: the files that get a place, or if there are none those that have one. */
  counts: "placed" | "stay";
  byKind: Share[];
  byMonth: Share[];
  /** Of photos and videos. "none" are the undated. */
  byDateSource: Share[];
  /** Of all operations. */
  byRule: Share[];
  concerns: Record<Concern, ReviewedFile[]>;
  duplicates: { groups: number; files: number; savedBytes: number };
}

export const CONCERN_WORDS: Record<Concern, { title: string; about: string }> = {
  broken: { title: "Broken", about: "cut short, or not what their names say" },
  conflict: { title: "Conflicts", about: "bound for a name that another file has" },
  "in-use": { title: "In use", about: "being written or edited, and left where they are" },
  undated: { title: "Undated", about: "photos and videos with no date of their own" },
  unmatched: { title: "Unmatched", about: "taken by no rule, and left where they are" },
  orphan: { title: "Lone sidecars", about: "with no main file to follow, and left where they are" },
};

export const isPlaced = ({ fate }: ReviewedFile): boolean => fate === "add" || fate === "move";
export const isShot = ({ about: { kind } }: ReviewedFile): boolean => kind === "image" || kind === "video";

export function titleOf({ run, planFile }: Review): string {
  if (run) return `Run ${run.id}${run.kind === "undo" ? ", an undo" : ""}`;
  return planFile === undefined ? "Plan" : `Plan ${nameOf(planFile)}`;
}

export function overviewOf({ files, groups }: Review): Overview {
  const counts = files.some(isPlaced) ? "placed" : "stay";
  const [kinds, months, dateSources, rules] = [new Tally(), new Tally(), new Tally(), new Tally()];
  const concerns = Object.fromEntries(CONCERNS.map((each) => [each, [] as ReviewedFile[]])) as Overview["concerns"];
  for (const file of files) {
    const { size, about } = file;
    for (const concern of file.concerns) concerns[concern].push(file);
    if (file.op !== "none") rules.add(file.rule ?? "other", size);
    if (counts === "placed" ? !isPlaced(file) : file.fate !== "stay") continue;
    kinds.add(about.kind, size);
    if (about.month) months.add(about.month, size);
    if (isShot(file)) dateSources.add(about.dateSource ?? "none", size);
  }
  return {
    counts,
    byKind: kinds.largestFirst("files"),
    byMonth: months.byName(),
    byDateSource: dateSources.largestFirst("files"),
    byRule: rules.largestFirst("files"),
    concerns,
    duplicates: {
      groups: groups.length,
      files: sum(groups, ({ others }) => others.length),
      savedBytes: sum(groups, ({ savedBytes }) => savedBytes),
    },
  };
}

/** Where a file lies in the end. One in the trash goes by the place that it left. */
export function placeOf({ fate, from = "", to }: ReviewedFile): string {
  return fate === "remove" ? from : (to ?? from);
}
