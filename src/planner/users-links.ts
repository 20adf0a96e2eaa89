import { posix } from "node:path";
import { itemAt } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { linkDestination, pathOf } from "../model/item.js";
import { innermostRoot, parentOf, printable, withFoldersAbove } from "../model/paths.js";
import type { Operation } from "../operations/operation.js";
import type { Draft } from "./draft.js";
import { linkText } from "./links.js";
import { Moves } from "./moves.js";

const textOf = (link: Item): string => link.details?.link ?? "";
const endOf = (link: Item): string => link.details?.leadsTo ?? "";

/** The paths on which a symlink depends: its own, the one that it leads to, and that which its text spells. */
const pathsOf = (link: Item): string[] => [pathOf(link), endOf(link), linkDestination(link)];

/** A quick test, which spares most plans a further pass over their operations. */
function mayBreak(link: Item, { inventory, tasks }: Draft): boolean {
  const hasTask = (path: string): boolean => {
    const item = itemAt(inventory, path);
    return item !== undefined && tasks.has(item);
  };
  return inventory.foldersByPath.has(endOf(link)) || pathsOf(link).flatMap(withFoldersAbove).some(hasTask);
}

/** Whether the text that it has still leads to `end` from its own new place. */
function stillWorks(link: Item, at: string, end: string, moves: Moves): boolean {
  const spelled = linkDestination(link);
  const now = posix.resolve(parentOf(at), textOf(link));
  if (spelled === endOf(link)) return now === end;
  // It leads through another symlink, which must stay where it is.
  return now === spelled && end === endOf(link) && moves.endOf(spelled) === spelled;
}

/** Why Refinery may not give it another text, if it may not. */
function whyFixed(link: Item, at: string, end: string, { inventory, decisions }: Draft): string | undefined {
  const { statuses, relations, verdicts, inUse } = decisions;
  const action = verdicts.actionOf(relations.mainOf(link));
  if (statuses.isSkipped(link) || inUse.uses.has(link)) return "it is skipped";
  if (action === "protect" || action === "ignore") return "it is to be left as it is";
  if (statuses.of(link) === "incoming" && !statuses.isMovable(link)) return "its source is read-only";
  return [at, end].some((path) => innermostRoot(inventory.roots, path)?.volume.unlinkable)
    ? "no link can lead to a remote"
    : undefined;
}

/**
 * Points the users' own symlinks at the new places of their files, and warns of those that will dangle. These
 * operations come last, when all has its place.
 */
export function repointLinks(draft: Draft, operations: Iterable<Operation>): Operation[][] {
  const links = draft.inventory.links.filter((link) => link.details?.leadsTo !== undefined && mayBreak(link, draft));
  if (links.length === 0) return [];
  const moves = new Moves(operations, links.flatMap(pathsOf), draft.inventory);
  return links.flatMap((link) => {
    const [path, at, end] = [pathOf(link), moves.endOf(pathOf(link)), moves.endOf(endOf(link))];
    if (at === undefined || moves.isRetired(path) || (end !== undefined && stillWorks(link, at, end, moves))) return [];
    const why = end === undefined ? undefined : whyFixed(link, at, end, draft);
    if (end === undefined || why !== undefined) {
      const message = `The symlink ${printable(at)} will dangle: it leads to ${printable(endOf(link))}, ${
        end === undefined ? "which will be gone" : `which moves to ${printable(end)}, and ${why ?? ""}`
      }.`;
      draft.notices.push({
        level: "warning",
        message,
        nextStep: "Change the link after the apply, or have a rule protect what it leads to.",
        path,
      });
      return [];
    }
    const common = { reason: end === endOf(link) ? "the link moves" : "what it leads to moves", group: "links" };
    const text = textOf(link).startsWith("/") ? end : linkText(at, end) || ".";
    return [
      [
        { op: "unlink", from: at, ...common, link: textOf(link) },
        { op: "relink", from: end, to: at, ...common, link: text, modified: link.mtime },
      ] satisfies Operation[],
    ];
  });
}
