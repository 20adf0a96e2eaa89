import { sum } from "../../model/collections.js";
import { counted, formatCount, formatSize } from "../../model/quantities.js";
import { choose, isDecidable } from "./choices.js";
import type { PageFile } from "./data.js";
import { differences } from "./differences.js";
import { action, button, element } from "./dom.js";
import { comparedFacts } from "./fact-table.js";
import { type Group, library } from "./library.js";
import { type Listing, nothingHere, openFile, pageHeading, paged } from "./lists.js";
import { pictureOf } from "./pictures.js";
import { capitalized, fatePill } from "./words.js";

const GROUPS_ON_A_PAGE = 30;
const MOST_SIDE_BY_SIDE = 4;
const MOST_DIFFERENCES = 3;

/** What the keeper has over these files. */
export function whyKept({ others }: Group, shown: readonly PageFile[]): string {
  const lost = others.filter(([id]) => shown.some((file) => file.id === id));
  const reasons = [...new Set(lost.map(([, lostBy]) => lostBy))].filter(Boolean);
  return capitalized(reasons.slice(0, 3).join("; "));
}

export const keeperPill = (): HTMLElement => element("span.pill.keep", {}, "✓ Keeper");

function head(file: PageFile, number: number, group: Group, shown: readonly PageFile[]): HTMLElement {
  const isKeeper = file.id === group.keeper;
  return element(
    isKeeper ? "th.keeper" : "th",
    { scope: "col" },
    button(
      "button.frame",
      { "aria-label": `Open ${file.name}` },
      () => openFile(file),
      pictureOf(file),
      element("span.number", {}, String(number)),
    ),
    isKeeper ? keeperPill() : fatePill(file),
    isKeeper && element("span.why", {}, whyKept(group, shown)),
    !isKeeper && isDecidable(file) && action("Keep this one", undefined, () => void choose([file], "keep")),
  );
}

function comparison(group: Group): HTMLElement {
  const { kind, savedBytes, keeper } = group;
  const members = library.withIds(group.members);
  const room = MOST_SIDE_BY_SIDE - Number(group.members.indexOf(keeper) >= MOST_SIDE_BY_SIDE);
  const shown = members.filter(({ id }, index) => index < room || id === keeper);
  const [first, second] = members;
  const said = first && second && kind === "similar" ? differences([first, 1], [second, 2], false) : [];
  const heads = shown.map((file) => head(file, members.indexOf(file) + 1, group, shown));
  return element(
    "section.card.group",
    {},
    element(
      "div.title",
      {},
      element(
        "h2",
        {},
        `${formatCount(members.length)} ${kind === "exact" ? "identical" : "similar"} files`,
        element("span.muted", {}, `saves ${formatSize(savedBytes)}`),
      ),
      first &&
        action(
          members.length > shown.length ? `Compare all ${formatCount(members.length)}` : "Compare",
          undefined,
          () => openFile(first),
        ),
      members.some(isDecidable) && action("Keep all", undefined, () => void choose(members, "keep-all")),
    ),
    said.length > 0 && element("p.said", {}, said.slice(0, MOST_DIFFERENCES).join(" ")),
    element(
      "div.scroller",
      {},
      element(
        "table",
        {},
        element("thead", {}, element("tr", {}, element("td"), ...heads)),
        comparedFacts(shown, keeper),
      ),
    ),
  );
}

export function duplicatesPage(passing: readonly PageFile[]): Listing {
  const ids = passing.length < library.files.length ? new Set(passing.map(({ id }) => id)) : undefined;
  const fitting = ({ members }: Group): number => (ids ? members.filter((id) => ids.has(id)) : members).length;
  const groups = library.groups.filter(fitting);
  const saved = formatSize(sum(groups, ({ savedBytes }) => savedBytes));
  const copies = counted(
    sum(groups, ({ others }) => others.length),
    "duplicate",
  );
  const nothing =
    library.groups.length === 0 ? "There are no duplicates." : "No group fits the search and the filters.";
  const [first] = library.withIds(groups[0]?.members ?? []);
  const heading = pageHeading(
    "Duplicates",
    `${copies} in ${counted(groups.length, "group")} · ${saved} · the largest saving first`,
    first !== undefined && action("Go through them", undefined, () => openFile(first)),
  );
  return {
    elements: [
      heading,
      ...(first ? paged("div.groups", groups, GROUPS_ON_A_PAGE, comparison) : [nothingHere(nothing)]),
    ],
    found: sum(groups, fitting),
    slides: () => groups.map(({ members }) => members),
  };
}
