import { formatSize } from "../../model/quantities.js";
import { choiceButtons, isDecidable } from "./choices.js";
import type { PageChoice, PageFile } from "./data.js";
import { type Copy, differences } from "./differences.js";
import { action, element } from "./dom.js";
import { keeperPill, whyKept } from "./duplicates.js";
import { comparedFacts } from "./fact-table.js";
import { confirmRestore, isInTrash } from "./history.js";
import { library } from "./library.js";
import { linkToOriginal } from "./original.js";
import { capitalized, FACTS, fatePill, markPills, placeOfFile, sourceOfFile } from "./words.js";

// What the viewer says beside the pictures.

type Choose = (files: PageFile[], choice: PageChoice) => void;
type Parts = (HTMLElement | false | undefined)[];

function factList(file: PageFile): HTMLElement {
  const isRelocated = file.fromName !== undefined;
  const rows: [string, string | undefined][] = [
    ["Broken", file.damage && capitalized(file.damage)],
    ["Your choice", file.choices?.replace(/^/gm, "It ")],
    ["From", isRelocated ? sourceOfFile(file) : undefined],
    [isRelocated ? "To" : file.now ? "Was at" : "Path", placeOfFile(file)],
    ["Now", file.now],
    ["Why", file.reason],
    ["Came from", file.origin],
    ["Follows", library.withIds(file.main === undefined ? [] : [file.main])[0]?.name],
    [
      "With it",
      library
        .companionsOf(file)
        .map(({ name }) => name)
        .join("\n") || undefined,
    ],
    ["Size", formatSize(file.size)],
    ["Type", file.mime],
    ...FACTS.map(([label, textOf]): [string, string | undefined] => [label, textOf(file)]),
  ];
  return element(
    "dl",
    {},
    ...rows.flatMap(([label, text]) => (text === undefined ? [] : [element("dt", {}, label), element("dd", {}, text)])),
  );
}

export function aboutFile(file: PageFile, choose: Choose, compare: () => void): Parts {
  const group = library.groupOf(file);
  return [
    element("div.pills", {}, group?.keeper === file.id && keeperPill(), fatePill(file), ...markPills(file)),
    element(
      "div.buttons",
      {},
      group && action("Compare copies", "C", compare),
      ...choiceButtons([file], (choice) => choose([file], choice)),
      isInTrash(file) && action("Restore…", undefined, () => confirmRestore([file]), ".primary"),
      linkToOriginal(file),
    ),
    factList(file),
  ];
}

const isKeeper = (file: PageFile): boolean => library.groupOf(file)?.keeper === file.id;

export function caption([file, number]: Copy, choose: Choose): Parts {
  const canKeep = isDecidable(file) && library.groupOf(file) !== undefined;
  return [
    element(
      "div.who",
      {},
      element("span.number", {}, String(number)),
      element("span.name", { title: sourceOfFile(file) }, file.fromName ?? file.name),
      isKeeper(file) ? keeperPill() : fatePill(file),
    ),
    canKeep && action("Keep this one", number < 10 ? String(number) : undefined, () => choose([file], "keep")),
  ];
}

/** The files of a group that a choice is for, where it is not made for one copy by name. */
export function subjectsInGroup(
  members: PageFile[],
  [first, second]: readonly [PageFile, PageFile],
  choice: PageChoice,
): PageFile[] {
  if (choice === "keep-all" || choice === "forget") return members;
  const other = isKeeper(second) ? first : second;
  return [choice === "leave" || choice === "keep" ? other : (members.find(isKeeper) ?? first)];
}

export function aboutCopies(members: PageFile[], one: Copy, other: Copy, choose: Choose): Parts {
  const pair = [one[0], other[0]] as const;
  const group = library.groupOf(other[0]) ?? library.groupOf(one[0]);
  const keeperNumber = members.findIndex(({ id }) => id === group?.keeper) + 1;
  const why = group && whyKept(group, pair);
  const buttons = (choices: PageChoice[]): HTMLElement[] =>
    choices.flatMap((choice) => {
      const files = subjectsInGroup(members, pair, choice);
      return choiceButtons(choice === "keep-all" ? files.slice(0, 1) : files, () => choose(files, choice), [choice]);
    });
  const [leave] = buttons(["leave"]);
  leave?.firstChild?.replaceWith(`Leave copy ${isKeeper(other[0]) ? one[1] : other[1]}`);
  const heads = [one, other].map(([file, number]) =>
    element(isKeeper(file) ? "th.keeper" : "th", { scope: "col" }, `Copy ${number}`),
  );
  const said = differences(one, other, group?.kind === "exact");
  return [
    element(
      "p.verdict",
      {},
      ...(group && keeperNumber > 0
        ? [element("strong", {}, `Copy ${keeperNumber} is kept. `), why && `${why}.`]
        : ["They no longer count as duplicates."]),
    ),
    element("ul.said", {}, ...said.map((sentence) => element("li", {}, sentence))),
    element("div.buttons", {}, ...buttons(["keep-all"]), leave, ...buttons(["to", "taken", "album", "forget"])),
    element(
      "table",
      {},
      element("thead", {}, element("tr", {}, element("td"), ...heads)),
      comparedFacts(pair, group?.keeper),
    ),
    element(
      "div.buttons",
      {},
      ...[one, other].map(([file, number]) => {
        const link = linkToOriginal(file);
        link?.append(` ${number}`);
        return link;
      }),
    ),
  ];
}
