import { sum } from "../../model/collections.js";
import { counted, formatCount, formatSize } from "../../model/quantities.js";
import type { PageFile, PageGroup } from "./data.js";
import { button, element } from "./dom.js";
import { pageHeading } from "./galleries.js";
import { nothingHere, paged, viewing } from "./lists.js";
import type { Library } from "./load.js";
import { pictureOf } from "./pictures.js";
import { FACT_LABELS, FATE_WORDS } from "./words.js";

const GROUPS_ON_A_PAGE = 30;
const MOST_SIDE_BY_SIDE = 12;

const COMPARED: [label: string, textOf: (file: PageFile) => string | undefined][] = [
  ["Name", (file) => file.fromName ?? file.name],
  ["Folder", (file) => file.fromFolder ?? file.folder],
  ["Size", (file) => formatSize(file.size)],
  ...FACT_LABELS.map(([fact, label]): (typeof COMPARED)[number] => [label, (file) => file[fact]?.toString()]),
];

/** The text with the words marked in which it differs from the keeper's. */
function marked(text: string, keepers: string): (string | HTMLElement)[] {
  if (text === keepers) return [text];
  const [words = [], others = []] = [text, keepers].map((each) => each.match(/[\p{L}\p{M}\p{N}]+|./gsu) ?? []);
  const shorter = Math.min(words.length, others.length);
  let [start, end] = [0, 0];
  while (start < shorter && words[start] === others[start]) start++;
  while (start + end < shorter && words.at(-1 - end) === others.at(-1 - end)) end++;
  // Where it only lacks something, there is no part to point at.
  if (start + end === words.length) [start, end] = [0, 0];
  const piece = (from: number, to?: number): string => words.slice(from, to).join("");
  return [piece(0, start), element("mark", {}, piece(start, words.length - end)), piece(words.length - end)];
}

function comparison({ kind, savedBytes, keeper, others }: PageGroup, all: readonly PageFile[]): HTMLElement {
  const members = [keeper, ...others.map(([place]) => place)].flatMap((place) => all[place] ?? []);
  const shown = members.slice(0, MOST_SIDE_BY_SIDE);
  const reasons = [...new Set(others.map(([, lostBy]) => lostBy))].filter(Boolean).slice(0, 3).join("; ");
  const heads = shown.map((file, index) =>
    element(
      index === 0 ? "th.keeper" : "th",
      { scope: "col" },
      button("button.frame", { "aria-label": `Open ${file.name}` }, viewing(members, index), pictureOf(file)),
      index === 0
        ? element("span.pill.keep", {}, "✓ Keeper")
        : element(`span.pill.${file.fate}`, {}, FATE_WORDS[file.fate]),
      index === 0 && element("span.why", {}, reasons),
    ),
  );
  const rows = COMPARED.flatMap(([label, textOf], row) => {
    const texts = shown.map((file) => textOf(file) ?? "none");
    if (row > 2 && texts.every((text) => text === texts[0])) return [];
    const cells = texts.map((text, index) =>
      element(index === 0 ? "td.keeper" : "td", {}, ...marked(text, texts[0] ?? "")),
    );
    return [element("tr", {}, element("th", { scope: "row" }, label), ...cells)];
  });
  const hidden = members.length - shown.length;
  return element(
    "section.card.group",
    {},
    element(
      "h2",
      {},
      `${formatCount(members.length)} ${kind === "exact" ? "identical" : "similar"} files`,
      element("span.muted", {}, `saves ${formatSize(savedBytes)}`),
    ),
    element(
      "div.scroller",
      {},
      element(
        "table",
        {},
        element("thead", {}, element("tr", {}, element("td"), ...heads)),
        element("tbody", {}, ...rows),
      ),
    ),
    hidden > 0 &&
      button("button.button", {}, viewing(members, shown.length), `Show the other ${counted(hidden, "file")}`),
  );
}

export function duplicatesPage({ files, groups }: Library, passes: (file: PageFile) => boolean): HTMLElement[] {
  const fits = (place: number): boolean => files[place] !== undefined && passes(files[place]);
  const found = groups.filter(({ keeper, others }) => fits(keeper) || others.some(([place]) => fits(place)));
  const saved = formatSize(sum(found, ({ savedBytes }) => savedBytes));
  const nothing = groups.length === 0 ? "There are no duplicates." : "No group fits the search and the filters.";
  return [
    pageHeading("Duplicates", `${counted(found.length, "group")} · ${saved} · the largest saving first`),
    ...(found.length === 0
      ? nothingHere(nothing)
      : paged("div.groups", found, GROUPS_ON_A_PAGE, (group) => comparison(group, files))),
  ];
}
