import { isShotName } from "../../formats/companion-names.js";
import type { CompanionRule } from "../../formats/companion-table.js";
import type { Item } from "../../model/item-table.js";
import { nameOf } from "../../model/paths.js";
import { NameMatcher } from "./by-name.js";

/** Gives the test of whether a file's main file may lie in another folder, or may have left its own. */
export function mayFollowFromAfar(rules: readonly CompanionRule[]): (item: Item) => boolean {
  const { hints } = new NameMatcher(rules, () => []);
  const ownFolders = new RegExp(`^(?:${rules.flatMap(({ folders }) => folders?.at(-1) ?? []).join("|")})$`, "is");
  return ({ name, folder }) =>
    ownFolders.test(nameOf(folder.path).normalize("NFC")) || (!isShotName(name) && hints.test(name));
}
