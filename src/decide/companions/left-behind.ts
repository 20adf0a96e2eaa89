import { isShotName } from "../../formats/companion-names.js";
import { addTo } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import { extensionOf, foldText, printable, stemOf } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import { counted } from "../../model/quantities.js";
import { hasPlace, type Ruled } from "../decisions.js";

/** A file above this size is no mere description of another. */
const LARGEST_SIDECAR = 4 * 1024 * 1024;

/** The picture or video that a file is named after, and its name as `companions` would have it. */
function namedAfter({ name }: Item, byStem: ReadonlyMap<string, Item>): { main: Item; template: string } | undefined {
  for (let cut = name.length; cut > 0; cut--) {
    const main = byStem.get(foldText(name.slice(0, cut)));
    // IMG_10.txt is not named after IMG_1.jpg, nor is catalog.txt after cat.jpg.
    if (!main || /^(\d\d|\p{L}\p{L})/u.test(name.slice(cut - 1))) continue;
    const isWhole = foldText(name).startsWith(foldText(main.name));
    return { main, template: isWhole ? `{{name}}${name.slice(main.name.length)}` : `{{stem}}${name.slice(cut)}` };
  }
  return undefined;
}

/** Warns of the small files that stay behind while a picture or video that they are named after is placed. */
export function warnOfLeftBehind(ruled: Ruled): Notice[] {
  const { inventory, statuses, relations, verdicts } = ruled;
  const staysBehind = (item: Item): boolean =>
    verdicts.wantedBy(item) === undefined &&
    statuses.of(item) === "incoming" &&
    item.type === "file" &&
    item.size <= LARGEST_SIDECAR &&
    (verdicts.actionOf(item) ?? "ignore") === "ignore" &&
    !relations.following(item) &&
    !isShotName(item.name);
  const isPlaced = (item: Item): boolean =>
    statuses.of(item) === "incoming" && hasPlace(relations.mainOf(item), ruled) && isShotName(item.name);
  const byTemplate = new Map<string, { left: Item; main: Item }[]>();
  for (const { items } of inventory.folders) {
    const leftovers = items.filter(staysBehind);
    if (leftovers.length === 0) continue;
    const byStem = new Map(items.filter(isPlaced).map((item) => [foldText(stemOf(item.name)), item]));
    for (const left of byStem.size === 0 ? [] : leftovers) {
      const found = namedAfter(left, byStem);
      if (found) addTo(byTemplate, found.template, { left, main: found.main });
    }
  }
  return [...byTemplate].flatMap(([template, [first, ...more]]): Notice[] => {
    if (!first) return [];
    const path = pathOf(first.left);
    const others = more.length === 0 ? "" : `, like ${counted(more.length, "more such file")}`;
    const entry = `{ of: ${extensionOf(first.main.name)}, name: ${JSON.stringify(template)} }`;
    return [
      {
        level: "warning",
        message: `${printable(path)} is named after ${printable(first.main.name)}, but stays behind${others}.`,
        nextStep: `If it belongs to that file, add this to the config's "companions": ${printable(entry)}`,
        path,
      },
    ];
  });
}
