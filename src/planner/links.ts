import { bulkOf } from "../decide/decisions.js";
import { UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { innermostRoot, isWithin, parentOf, pathBelow, printable } from "../model/paths.js";
import { relativePath } from "../model/system-paths.js";
import { traitsAt } from "../volumes/kinds.js";
import type { Draft } from "./draft.js";
import { type Removal, Placement } from "./tasks.js";

/** Relative, so that it holds when the library is mounted elsewhere. */
export function linkText(link: string, destination: string): string {
  // Clean paths below one top folder need none of the normalizing, which would take a quarter of the time for a view.
  for (let folder = parentOf(link), up = ""; folder.length > 1; folder = parentOf(folder), up += "../") {
    if (folder === destination) break;
    if (isWithin(destination, folder)) return up + pathBelow(folder, destination);
  }
  return relativePath(parentOf(link), destination);
}

/** Replaces each symlink that stands for a duplicate, if it or its keeper moves. Its record has the keeper's digest, too. */
export function mendSymlinks(draft: Draft, linkedTo: ReadonlyMap<Item, Item>): void {
  for (const [item, keeper] of linkedTo) {
    const placement = draft.tasks.get(item);
    const destination = draft.finalPath(keeper);
    if (placement?.kind !== "placement" || placement.to === undefined || destination === undefined) continue;
    const isRight = placement.to === pathOf(item) && linkText(placement.to, destination) === item.details?.link;
    if (isRight && !draft.rewritten.has(keeper)) continue;
    const label = { group: "duplicates", reason: `link to ${keeper.name}` };
    const replaces: Removal = draft.remove({ kind: "removal", item, label });
    const link = new Placement(item, placement.root, placement.wanted, "symlink", label, {
      ...placement.more,
      madeFrom: keeper,
      replaces,
    });
    [link.to, placement.to] = [placement.to, undefined];
    draft.derived.push(link);
  }
}

const ABILITIES = { hardlink: "hardlinks", symlink: "symlinks", reflink: "reflinks" } as const;

function alternatives({ more }: Placement): string {
  if (more?.view) return 'Give the view "as: copy" or "as: json". "views" in your config replace those of a pack.';
  return more?.madeFrom
    ? "Choose skip, trash, redirect or rename for duplicates.exact."
    : 'Give the source "transfer: copy" or "transfer: move".';
}

function withdraw(draft: Draft, placement: Placement, why: string, nextStep: string): void {
  const path = pathOf(placement.item);
  draft.notices.push({ level: "problem", message: `${printable(path)} is left as it is: ${why}.`, nextStep, path });
  placement.to = undefined;
  for (const companion of placement.more?.companions ?? []) companion.to = undefined;
  const { replaces } = placement.more ?? {};
  for (const { item } of replaces ? [replaces, ...(replaces.companions ?? [])] : []) draft.tasks.delete(item);
}

function checkUnit(draft: Draft, placement: Placement): void {
  const { symlinks, fixedFolders, device } = placement.root.volume;
  const bulk = bulkOf(placement.item, draft.decisions);
  const nextStep = "Give its rule another target, or pack it into an archive.";
  const whyNot = "it is a unit, and this kind of remote cannot rename a folder";
  if (fixedFolders) withdraw(draft, placement, whyNot, nextStep);
  else if (placement.transfer === "move" && placement.item.folder.root.volume.fixedFolders)
    withdraw(draft, placement, whyNot, 'Bring it in with "transfer: copy".');
  else if (!symlinks && bulk?.hasSymlinks)
    withdraw(draft, placement, "it is a unit with symlinks, which the target cannot hold", nextStep);
  else if (placement.transfer === "move" && placement.item.folder.device !== device && bulk?.hasSpecialFiles)
    withdraw(
      draft,
      placement,
      `it holds ${traitsAt(placement.item.folder.path).special}, which cannot go to another volume`,
      "`find DIR -type p,s,b,c` lists them. Remove them, or give its rule a target on the same volume.",
    );
}

/** Fails the plan if a volume cannot hold the links that the config asks for, and withdraws single files that do not fit. */
export function checkAgainstVolumes(draft: Draft, placements: readonly Placement[]): void {
  for (const placement of placements) {
    const { item, root, transfer, to, more } = placement;
    const { volume } = root;
    if (to === undefined || more?.isThere || (to === pathOf(item) && !more?.replaces)) continue;
    if (transfer === "copy" || transfer === "move") {
      if (item.type === "symlink" && !volume.symlinks)
        withdraw(draft, placement, "the target cannot hold symlinks", "Exclude it.");
      if (item.type === "file" && item.size > volume.largestFile)
        withdraw(draft, placement, "FAT32 holds no file of 4 GiB or more", "Give it another target.");
      if (item.type === "folder" && (item.folder.device !== volume.device || volume.fixedFolders))
        checkUnit(draft, placement);
      continue;
    }
    if (!volume[ABILITIES[transfer]]) {
      throw new UserError(
        `The volume of ${printable(root.path)} cannot hold ${ABILITIES[transfer]}.`,
        alternatives(placement),
      );
    }
    const original = more?.madeFrom ? draft.finalPath(more.madeFrom) : undefined;
    const originalRoot = original === undefined ? item.folder.root : innermostRoot(draft.inventory.roots, original);
    if (originalRoot?.volume.unlinkable) {
      const message = `No ${transfer} can lead to ${printable(original ?? pathOf(item))}, which is on a remote.`;
      throw new UserError(message, alternatives(placement));
    }
    if (transfer === "symlink") continue;
    const device = original === undefined ? item.folder.device : originalRoot?.volume.device;
    if (device === volume.device) continue;
    if (!more?.madeFrom) {
      throw new UserError(
        `A ${transfer} cannot lead from ${printable(item.folder.root.path)} to ${printable(root.path)}, which is on another volume.`,
        alternatives(placement),
      );
    }
    withdraw(
      draft,
      placement,
      `its keeper is on another volume, which no ${transfer} can reach`,
      alternatives(placement),
    );
  }
}
