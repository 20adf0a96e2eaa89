import { groupBy, sum } from "../../model/collections.js";
import { compareText, nameOf, parentOf, printable } from "../../model/paths.js";
import { counted, formatCount, formatSize } from "../../model/quantities.js";
import { CONCERNS, type Review, type ReviewedFile } from "../../engine/review/reviewed.js";
import type { Share } from "../../engine/tally.js";
import { pathLabeller } from "../labels.js";
import { CONCERN_WORDS, isPlaced, isShot, type Overview, overviewOf, placeOf, titleOf } from "../overview.js";
import { DATE_SOURCE_WORDS } from "../page/date-words.js";
import { timeInWords } from "../words.js";

const MOST_BARS = 10;
const MOST_NOTICES = 200;
const MOST_PICTURES = 8;
const PICTURES_TO_CHOOSE_FROM = 200;
const MONTHS = "January February March April May June July August September October November December".split(" ");

type ThumbnailOf = (file: ReviewedFile) => string | undefined;

const link = (page: string, filters: Record<string, string>): string =>
  `#${page}?${new URLSearchParams(filters).toString()}`;
const mostFiles = (shares: readonly Share[]): number => shares.reduce((most, { files }) => Math.max(most, files), 1);

function bars(shares: readonly Share[], filter: string, show: string, words: Record<string, string> = {}): object {
  const all = shares.map(({ name, files, bytes }) => ({
    name: printable(Object.hasOwn(words, name) ? (words[name] ?? name) : name),
    files: formatCount(files),
    size: formatSize(bytes),
    percent: ((100 * files) / mostFiles(shares)).toFixed(1),
    link: link("files", { show, [filter]: printable(name) }),
  }));
  return { first: all.slice(0, MOST_BARS), rest: all.slice(MOST_BARS) };
}

/** Years without a file are left out, so that one stray date does not squeeze the rest. */
function years({ byMonth, counts }: Overview): object[] {
  return Array.from(
    groupBy(byMonth, ({ name }) => name.slice(0, 4)),
    ([year, shares]) => ({
      year,
      link: link("files", { show: counts, month: year }),
      months: MONTHS.map((month, index) => {
        const share = shares.find(({ name }) => Number(name.slice(5)) === index + 1);
        return {
          label: share && `${month} ${year}: ${counted(share.files, "file")}, ${formatSize(share.bytes)}`,
          percent: ((100 * (share?.files ?? 0)) / mostFiles(byMonth)).toFixed(1),
          link: link("files", { show: counts, month: share?.name ?? "" }),
        };
      }),
    }),
  );
}

function tiles({ totals, run, files }: Review, { duplicates }: Overview): object[] {
  const [add, move, trash] = run ? ["added", "moved", "removed"] : ["to add", "to move", "to trash"];
  const copied = `${formatSize(totals.bytesToCopy)} ${run ? "copied" : "to copy"}`;
  const inViews = sum(files, ({ fate, countedAs }) => Number(fate === "view" && countedAs === "toAdd"));
  const updated = { tone: "update", value: formatCount(totals.toUpdate), label: run ? "updated" : "to update" };
  const show = (fate: string): string => link("files", { show: fate });
  return [
    {
      tone: "add",
      value: formatCount(totals.toAdd),
      label: add,
      note: copied + (inViews > 0 ? `, ${formatCount(inViews)} in views` : ""),
      link: show("add"),
    },
    { tone: "move", value: formatCount(totals.toMove), label: move, note: "", link: show("move") },
    ...(totals.toUpdate > 0 ? [{ ...updated, note: "", link: show("update") }] : []),
    { tone: "remove", value: formatCount(totals.toRemove), label: trash, note: "", link: show("remove") },
    {
      tone: "plain",
      value: formatSize(totals.bytesFreed),
      label: "freed",
      note: "after a purge",
      link: show("remove"),
    },
    {
      tone: "plain",
      value: formatCount(duplicates.files),
      label: duplicates.files === 1 ? "duplicate" : "duplicates",
      note: `${formatSize(duplicates.savedBytes)} in ${counted(duplicates.groups, "group")}`,
      link: "#duplicates",
    },
  ];
}

function spread<Value>(values: readonly Value[], most: number): Value[] {
  const count = Math.min(most, values.length);
  return Array.from({ length: count }, (_, index) => values[Math.floor((index * values.length) / count)] as Value);
}

/** A few pictures from all through the years, each leading to its folder. */
function pictures(review: Review, thumbnailOf: ThumbnailOf): object[] {
  const label = pathLabeller(review.roots);
  const fits = (file: ReviewedFile): boolean =>
    isShot(file) && (isPlaced(file) || file.fate === "stay") && !file.main && file.about.damage === undefined;
  const some = spread(review.files.filter(fits), PICTURES_TO_CHOOSE_FROM).filter(thumbnailOf);
  some.sort((a, b) => compareText(a.about.month ?? "", b.about.month ?? ""));
  return spread(some, MOST_PICTURES).map((file) => {
    const path = printable(parentOf(label(placeOf(file))));
    return { thumbnail: thumbnailOf(file), path, link: link("folders", { path }) };
  });
}

function headline({ run, totals }: Review): string {
  if (totals.operations === 0) return run ? "Nothing was changed" : "No changes";
  return `${counted(totals.operations, "change")} ${run ? "made" : "to review"}`;
}

/** The values of templates/report/dashboard.hbs. */
export function dashboard(review: Review, thumbnailOf: ThumbnailOf): object {
  const overview = overviewOf(review);
  const { run, config, profile, notices, roots } = review;
  const noticesOf = (level: string, title: string): object[] => {
    const all = notices.filter((notice) => notice.level === level);
    const more = all.length > MOST_NOTICES ? formatCount(all.length - MOST_NOTICES) : undefined;
    return all.length === 0
      ? []
      : [{ level, title: counted(all.length, title), lines: all.slice(0, MOST_NOTICES), more }];
  };
  const namesOf = (some: Review["roots"]): string =>
    printable([...new Set(some.map(({ path }) => nameOf(path)))].slice(0, 6).join(", "));
  return {
    title: printable(titleOf(review)),
    headline: headline(review),
    status: run?.status,
    when: `${run ? "begun" : "made"} ${timeInWords(review.made)}`,
    config: printable(nameOf(config) + (profile === undefined ? "" : `, profile ${profile}`)),
    sources: namesOf(roots.filter(({ source }) => source !== undefined)),
    targets: namesOf(roots.filter(({ target }) => target)),
    pictures: pictures(review, thumbnailOf),
    tiles: tiles(review, overview),
    concerns: CONCERNS.filter((concern) => overview.concerns[concern].length > 0).map((concern) => ({
      ...CONCERN_WORDS[concern],
      files: formatCount(overview.concerns[concern].length),
      link: link("files", { concern }),
    })),
    notices: [...noticesOf("problem", "error"), ...noticesOf("warning", "warning")],
    years: years(overview),
    busiestMonth: counted(mostFiles(overview.byMonth), "file"),
    charts: [
      { title: "By kind", ...bars(overview.byKind, "kind", overview.counts) },
      { title: "By rule", ...bars(overview.byRule, "rule", "changes") },
      {
        title: "Where the dates came from",
        ...bars(overview.byDateSource, "dates", overview.counts, DATE_SOURCE_WORDS),
      },
    ],
  };
}
