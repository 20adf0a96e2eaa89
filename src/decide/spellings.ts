import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { foldText, joinPath, nameOf, parentOf } from "../model/paths.js";
import type { Ruled } from "./decisions.js";
import { type Verdicts, VerdictsDraft } from "./verdicts.js";

/**
 * Gives the folders of albums that differ only in letter case one spelling: that of placed files, or else that of a
 * folder in the target, or else the first that is not all in lower case.
 */
export function unifySpellings({ settings, inventory, verdicts }: Ruled): Verdicts {
  if (!settings.rules.some(({ layout }) => layout?.isByAlbum)) return verdicts;
  const items = [...itemsOf(inventory)].filter((item) => verdicts.ruleOf(item)?.layout?.isByAlbum);
  // A unit is a folder itself.
  const dirOf = (item: Item, path = ""): string => (item.type === "folder" ? path : parentOf(path));
  const wanted = items.map((item) => dirOf(item, verdicts.wantedBy(item)));
  const names = new Map<string, string>();
  const learn = (dir: string, isWorthy: (name: string) => boolean = () => true): void => {
    for (let at = dir; at !== ""; at = parentOf(at))
      if (!names.has(foldText(at)) && isWorthy(nameOf(at))) names.set(foldText(at), nameOf(at));
  };
  const placed = items.flatMap((item) =>
    item.managed ? dirOf(item, item.managed.record.wanted ?? item.managed.record.path) : [],
  );
  const present = inventory.folders.flatMap(({ folder }) =>
    folder.root.isTarget && !folder.root.source ? folder.dir : [],
  );
  for (const dir of [...placed.sort(), ...present]) learn(dir);
  for (const dir of wanted) learn(dir, (name) => name !== name.toLowerCase());
  for (const dir of wanted) learn(dir);
  const spelled = (dir: string): string =>
    dir === "" ? "" : joinPath(spelled(parentOf(dir)), names.get(foldText(dir)) ?? nameOf(dir));
  const draft = new VerdictsDraft(verdicts);
  for (const [index, item] of items.entries()) {
    const [dir = "", path = ""] = [wanted[index], verdicts.wantedBy(item)];
    draft.respell(item, spelled(dir) + path.slice(dir.length));
  }
  return draft;
}
